export { type ErrorCode, type ErrorData, KMeansError } from "./core/errors.js";
export type { Matrix } from "./core/matrix.js";
export {
  type Details,
  formatMessage,
  type Mention,
  type Message,
  type MessagePart,
  type Suggestion,
} from "./core/message.js";
export type { DenseData } from "./data/arrays.js";
export type { ArrowData } from "./data/arrow-types.js";
export type { CsrData } from "./data/csr.js";
export type { Batch, BatchSource, Data, WeightedData } from "./data/read-data.js";
export type { CustomDivergence } from "./divergences/custom.js";
export { type DivergenceName, defineDivergence } from "./divergences/index.js";
export type { Plan } from "./engine/engine.js";
export type { Progress, RunOptions } from "./engine/run-options.js";
export { BalancedKMeans, type BalancedKMeansOptions } from "./estimators/balanced/index.js";
export { BisectingKMeans, type BisectingKMeansOptions } from "./estimators/bisecting/index.js";
export type { BisectingModel } from "./estimators/bisecting/model.js";
export type { TreeNode } from "./estimators/bisecting/tree.js";
export { buildCoreset, type CoresetOptions, mergeCoresets } from "./estimators/coreset/build.js";
export { CoresetKMeans, type CoresetKMeansOptions } from "./estimators/coreset/index.js";
export type { Coreset } from "./estimators/coreset/plain-rows.js";
export { DPMeans, type DPMeansOptions } from "./estimators/dp-means/index.js";
export { GeneralizedKMeans, type GeneralizedKMeansOptions, kmeans } from "./estimators/generalized-kmeans/index.js";
export { loadModel } from "./estimators/load-model.js";
export { type DistanceFunction, KMedoids, type KMedoidsOptions } from "./estimators/medoids/index.js";
export type { MedoidsModel } from "./estimators/medoids/model.js";
export { MiniBatchKMeans, type MiniBatchKMeansOptions } from "./estimators/mini-batch/index.js";
export { SoftKMeans, type SoftKMeansOptions } from "./estimators/soft/index.js";
export type { SoftModel } from "./estimators/soft/model.js";
export type { StreamItem } from "./estimators/streaming/batching.js";
export { StreamingKMeans, type StreamOptions } from "./estimators/streaming/index.js";
export type { StreamingKMeansModel } from "./estimators/streaming/model.js";
export type { StreamingKMeansOptions } from "./estimators/streaming/options.js";
export { TrimmedKMeans, type TrimmedKMeansOptions } from "./estimators/trimmed/index.js";
export type { TrimmedModel } from "./estimators/trimmed/model.js";
export { XMeans, type XMeansOptions } from "./estimators/x-means/index.js";
export type { KScore, XMeansModel, XMeansSummary } from "./estimators/x-means/model.js";
export { adjustedRandIndex } from "./metrics/adjusted-rand-index.js";
export { calinskiHarabasz, daviesBouldin } from "./metrics/dispersion.js";
export { type Elbow, type ElbowOptions, type ElbowScore, elbow } from "./metrics/elbow.js";
export type { MetricOptions } from "./metrics/labelled-rows.js";
export type { Labels } from "./metrics/labels.js";
export { type SilhouetteOptions, silhouette } from "./metrics/silhouette.js";
export type { SavedModel } from "./model/format.js";
export type { Fitted, Model } from "./model/model.js";
export type { NearestCenters } from "./model/rankings.js";
export type { LoadOptions } from "./model/read-state.js";
export type { Summary } from "./model/summary.js";
