import type { BaseSettings } from "../fitting/model-options.js";
import type { Model } from "../model/model.js";
import type { ModelKind } from "../model/read-state.js";
import { BALANCED_KIND } from "./balanced/index.js";
import { BISECTING_KIND } from "./bisecting/index.js";
import { CORESET_KIND } from "./coreset/index.js";
import { KMEANS_KIND } from "./generalized-kmeans/index.js";
import { MEDOIDS_KIND } from "./medoids/index.js";
import { MINI_BATCH_KIND } from "./mini-batch/index.js";
import { SOFT_KIND } from "./soft/index.js";
import { STREAMING_KIND } from "./streaming/model.js";
import { X_MEANS_KIND } from "./x-means/index.js";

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
