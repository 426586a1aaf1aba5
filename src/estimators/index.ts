import type { EstimatorDescription } from "../model/description.js";
import { BALANCED } from "./balanced/index.js";
import { BISECTING } from "./bisecting/index.js";
import { CORESET } from "./coreset/index.js";
import { DP_MEANS } from "./dp-means/index.js";
import { KMEANS } from "./generalized-kmeans/index.js";
import { MEDOIDS } from "./medoids/index.js";
import { MINI_BATCH } from "./mini-batch/index.js";
import { SOFT } from "./soft/index.js";
import { STREAMING } from "./streaming/index.js";
import { TRIMMED } from "./trimmed/index.js";
import { X_MEANS } from "./x-means/index.js";

/** Every estimator, described. `loadModel`, the command, the demo, the Spark worker and the tests know no other list. */
export const ESTIMATORS: readonly EstimatorDescription[] = [
  KMEANS,
  BISECTING,
  X_MEANS,
  SOFT,
  STREAMING,
  MINI_BATCH,
  MEDOIDS,
  CORESET,
  BALANCED,
  TRIMMED,
  DP_MEANS,
];
