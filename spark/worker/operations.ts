// What Python may ask for. Each operation reads its own input, and replies once unless it says otherwise.
import {
  BisectingKMeans,
  GeneralizedKMeans,
  type GeneralizedKMeansOptions,
  KMedoids,
  loadModel,
  type Model,
  type RunOptions,
  SoftKMeans,
  StreamingKMeans,
  XMeans,
} from "generalized-kmeans";
import {
  describePart,
  fitInSteps,
  mergeStatistics,
  mergeSums,
  type PartStatistics,
  type PartSums,
  type PassRequest,
  sumPart,
} from "generalized-kmeans/steps";
import { type Columns, coresetTable, joinTables } from "./coresets.js";
import { readJsonList, readTables, replyJson, replyTable } from "./frames.js";

const ESTIMATORS = { BisectingKMeans, GeneralizedKMeans, KMedoids, SoftKMeans, StreamingKMeans, XMeans };

/** Each operation uses only some of these. */
export interface Request {
  readonly operation: keyof typeof OPERATIONS;
  readonly estimator: keyof typeof ESTIMATORS;
  readonly options: GeneralizedKMeansOptions;
  readonly run: RunOptions;
  /** The names of a coreset's columns. */
  readonly columns: Columns;
  readonly coreset: { readonly size: number; readonly k: number; readonly seed: number };
  readonly pass: PassRequest;
  readonly statistics: readonly PartStatistics[];
  /** A saved model. */
  readonly model?: string;
  readonly path: string;
}

function estimatorOf({ estimator, options, model }: Request): InstanceType<(typeof ESTIMATORS)[Request["estimator"]]> {
  const start = model === undefined ? {} : { initialModel: loadModel(model) };
  return new ESTIMATORS[estimator]({ ...options, ...start } as never);
}

/** The options that say how rows are read and measured. */
function spaceOf(request: Request): Partial<GeneralizedKMeansOptions> {
  const { divergence, smoothing, inputTransform, shiftValue, handleInvalid } = estimatorOf(request).options;
  return { divergence, smoothing, inputTransform, shiftValue, handleInvalid };
}

/** The model, set to read one column of vectors by position, whatever its own columns were called. */
function modelFor({ model, options }: Request): Model {
  const { features: _features, columns: _columns, ...saved } = JSON.parse(model as string);
  return loadModel({ ...saved, options: { ...saved.options, distanceCol: undefined, ...options } });
}

export const OPERATIONS = {
  /** Validates the options before any job runs. */
  resolve(request: Request): void {
    const { k, maxK } = estimatorOf(request).options as { k?: number; maxK?: number };
    replyJson({ k: k ?? maxK, space: spaceOf(request) });
  },

  async describe({ options, run }: Request): Promise<void> {
    replyJson(await describePart(readTables, options, run));
  },

  async sum({ pass, options, run }: Request): Promise<void> {
    replyJson(await sumPart(readTables, pass, options, run));
  },

  async coreset({ options, coreset, columns, run }: Request): Promise<void> {
    replyTable(await coresetTable(readTables(), { ...options, ...coreset, ...run }, columns));
  },

  mergeStatistics: (): void => replyJson(readJsonList<PartStatistics>().reduce(mergeStatistics)),
  mergeSums: (): void => replyJson(readJsonList<PartSums>().reduce(mergeSums)),

  /** Reads coresets. Then it replies with `{ pass }` and reads the parts' sums, until it replies with `{ model }`. */
  async fitInSteps({ statistics, options, columns, run }: Request): Promise<void> {
    const sample = joinTables(readTables(), columns);
    const pass = (request: PassRequest): PartSums => {
      replyJson({ pass: request });
      return readJsonList<PartSums>().reduce(mergeSums);
    };
    const model = await fitInSteps({ statistics: statistics.reduce(mergeStatistics), pass, sample }, options, run);
    replyJson({ model: JSON.stringify(model) });
  },

  async fitCoreset(request: Request): Promise<void> {
    const { data, weights } = joinTables(readTables(), request.columns);
    const estimator = estimatorOf(request);
    const run = { ...request.run, weights };
    replyJson(await (estimator instanceof StreamingKMeans ? estimator.update(data, run) : estimator.fit(data, run)));
  },

  /** Replies to each table with the columns that the model adds to it. */
  async transform(request: Request): Promise<void> {
    const labelled = await modelFor(request).transform(readTables, request.run);
    for await (const table of labelled) replyTable(table.select(table.schema.names.slice(1)));
  },

  async cost(request: Request): Promise<void> {
    // As text, since JSON has no infinity.
    replyJson(String(await modelFor(request).cost(readTables, request.run)));
  },

  load: ({ model }: Request): void => replyJson(loadModel(model as string)),

  async readSparkModel({ path }: Request): Promise<void> {
    replyJson(await (await import("generalized-kmeans/node")).readSparkModel(path));
  },

  async writeSparkModel({ model, path }: Request): Promise<void> {
    await (await import("generalized-kmeans/node")).writeSparkModel(loadModel(model as string), path);
    replyJson(null);
  },
};
