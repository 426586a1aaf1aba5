import { KMEANS_KIND } from "../estimators/generalized-kmeans.js";
import type { BaseSettings } from "../estimators/model-options.js";
import type { Model } from "../models/model.js";
import type { ModelKind } from "./read-state.js";

/** By the name of the estimator. A name, once here, stays. */
export const MODEL_KINDS: Readonly<Record<string, ModelKind<BaseSettings, Model>>> = {
  GeneralizedKMeans: KMEANS_KIND,
};
