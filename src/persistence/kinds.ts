import { BALANCED_KIND } from "../estimators/balanced/index.js";
import { BISECTING_KIND } from "../estimators/bisecting/index.js";
import { CORESET_KIND } from "../estimators/coreset/coreset-kmeans.js";
import { KMEANS_KIND } from "../estimators/generalized-kmeans.js";
import { MEDOIDS_KIND } from "../estimators/medoids/index.js";
import { MINI_BATCH_KIND } from "../estimators/mini-batch/mini-batch-kmeans.js";
import type { BaseSettings } from "../estimators/model-options.js";
import { SOFT_KIND } from "../estimators/soft.js";
import { X_MEANS_KIND } from "../estimators/x-means/index.js";
import type { Model } from "../models/model.js";
import { STREAMING_KIND } from "../models/streaming-model.js";
import type { ModelKind } from "./read-state.js";

/** By the name of the estimator. A name, once here, stays. */
export const MODEL_KINDS: Readonly<Record<string, ModelKind<BaseSettings, Model>>> = {
  GeneralizedKMeans: KMEANS_KIND,
  StreamingKMeans: STREAMING_KIND,
  MiniBatchKMeans: MINI_BATCH_KIND,
  CoresetKMeans: CORESET_KIND,
  SoftKMeans: SOFT_KIND,
  KMedoids: MEDOIDS_KIND,
  BalancedKMeans: BALANCED_KIND,
  BisectingKMeans: BISECTING_KIND,
  XMeans: X_MEANS_KIND,
};
