import type { Warnings } from "../core/warnings.js";
import type { Execution } from "../engine/engine.js";
import type { Method } from "../fitting/lloyd.js";

/** How a fit went. */
export interface Summary extends Execution, Warnings {
  /** The weighted sum of each training row's divergence from its centre. */
  readonly cost: number;
  /** How k-means found its centres. Estimators that have only one way do not say. */
  readonly method?: Method;
  readonly iterations: number;
  /** False if it stopped at `maxIter`. */
  readonly converged: boolean;
  /** The cost after each iteration. */
  readonly costHistory: number[];
  /** The rows in each cluster, and their total weight. */
  readonly clusterSizes: number[];
  readonly clusterWeights: number[];
  /** Rows that `handleInvalid: "skip"` left out. */
  readonly skippedRows: number;
}
