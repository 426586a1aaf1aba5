// A fit, as the driver directs it.
import { show } from "../../src/core/errors.js";
import { sum } from "../../src/core/matrix.js";
import { mention, say } from "../../src/core/message.js";
import { integer, invalidOption, resolveOptions } from "../../src/core/options.js";
import { runSliced } from "../../src/core/pacing.js";
import { readInput } from "../../src/data/input.js";
import type { Batch } from "../../src/data/read-data.js";
import { invalidData } from "../../src/data/row-source.js";
import type { Space, SpaceSettings } from "../../src/data/space.js";
import { type Dataset, withDataset } from "../../src/engine/dataset.js";
import { ESTIMATORS } from "../../src/estimators/index.js";
import { StreamingKMeans } from "../../src/estimators/streaming/index.js";
import type { Parts } from "../../src/fitting/batches/passes.js";
import { spaceOf } from "../../src/fitting/batches/statistics.js";
import { requireCoverage, type Step } from "../../src/fitting/batches/step.js";
import { SUMS, type Sums, type Sweep } from "../../src/fitting/batches/sums.js";
import { BASE_RULES, type BaseSettings } from "../../src/fitting/model-options.js";
import type { BaseEstimator } from "../../src/model/base-estimator.js";
import { Estimator } from "../../src/model/estimator.js";
import { toSaved } from "../../src/model/field.js";
import type { SavedModel } from "../../src/model/format.js";
import type { Model } from "../../src/model/model.js";
import { summarize } from "../../src/model/summarize.js";
import { type Block, batchOf, joinBlocks } from "./batches.js";
import { overPartitions } from "./driver.js";
import { compact } from "./models.js";
import { COLLECT, DESCRIBE, type Description, SAMPLE, TALLY, taskOf } from "./tasks.js";

export interface FitRequest {
  readonly estimator: string;
  readonly options: object;
  readonly coresetSize: number | null;
}

type Settings = BaseSettings & { readonly k?: number; readonly maxK?: number; readonly initialCenters?: unknown };

const ROWS_PER_CENTER = 200;
const LEAST_ROWS = 16_384;
/** Wide rows get a smaller coreset, but never fewer than a few rows for each centre. */
const MOST_BYTES = 2 ** 27;
const LEAST_ROWS_PER_CENTER = 8;
/** The rough clustering that steers the sampling costs a pass with this many centres. */
const MOST_ROUGH_CENTERS = 32;

const mostCenters = ({ k, maxK }: Settings): number => k ?? maxK ?? 1;

/** The options that say how rows are read and measured. The rows come with their weights, and without names. */
function readingOptions(settings: Settings): SpaceSettings {
  const names = Object.keys(BASE_RULES).filter((name) => !["features", "exclude", "weightCol"].includes(name));
  return Object.fromEntries(names.map((name) => [name, Object(settings)[name]])) as SpaceSettings;
}

/** A DataFrame's partitions. */
class Partitions implements Parts {
  readonly statistics: Description;
  readonly coresetSize: number;
  readonly #settings: Settings;
  #space: Space | undefined;

  constructor(statistics: Description, settings: Settings, coresetSize: number | undefined) {
    const k = mostCenters(settings);
    const affordable = Math.floor((MOST_BYTES * statistics.rows) / statistics.bytes);
    const usual = Math.min(Math.max(LEAST_ROWS, ROWS_PER_CENTER * k), affordable);
    this.coresetSize = coresetSize ?? Math.max(LEAST_ROWS_PER_CENTER * k, usual);
    this.statistics = statistics;
    this.#settings = settings;
  }

  get space(): Space {
    this.#space ??= spaceOf(this.statistics, this.#settings);
    return this.#space;
  }

  async run<Request, Result>(step: Step<Request, Result>, request: Request): Promise<Result> {
    const { transform, cols } = this.space;
    const resultBytes =
      step === (SAMPLE as Step) ? 0 : Float64Array.BYTES_PER_ELEMENT * cols * (mostCenters(this.#settings) + 2);
    const inSpace = { settings: readingOptions(this.#settings), transform, cols, request };
    const covered = overPartitions(taskOf(step), inSpace, resultBytes) ?? { rows: 0, checksum: 0 };
    requireCoverage(this.statistics, covered);
    return covered.result as Result;
  }

  pass(sweep: Sweep): Promise<Sums> {
    return this.run(SUMS, sweep);
  }

  /** Every row, as it came. */
  collect(): Batch {
    return batchOf(joinBlocks(overPartitions(COLLECT, { cols: this.statistics.cols }) as Block[]));
  }

  async coreset(): Promise<Batch> {
    const k = Math.min(mostCenters(this.#settings), MOST_ROUGH_CENTERS);
    const share = this.coresetSize / this.statistics.usedRows;
    return batchOf(joinBlocks(await this.run(SAMPLE, { share, k, seed: this.#settings.seed })));
  }

  async withSample<Result>(work: (sample: Dataset) => Promise<Result>): Promise<Result> {
    const { space } = this;
    const reading = readInput(await this.coreset(), { settings: this.#settings, space, weighting: "required" });
    const workload = { centers: mostCenters(this.#settings), passes: 50 };
    // The library chooses the backend, since the driver may lack the executors' GPUs.
    return withDataset(await runSliced(reading, undefined), space.divergence, {}, workload, work);
  }
}

/** A model of the coreset, with a summary of all the rows. */
function summarizeAll(model: Model, { statistics }: Partitions): SavedModel {
  const saved = compact(model.toJSON());
  const { sizes, weights, costs } = overPartitions(TALLY, { model: saved }) ?? {};
  if (!(sizes && weights && costs)) throw invalidData("The data has no rows.");
  const { summary, centers } = model.state;
  const cost = sum(costs);
  const outcome = { ...summary, centers, cost, costs, weights, costHistory: [...summary.costHistory].fill(cost, -1) };
  const { backend, plan } = summary;
  const all = summarize(model.options, outcome, Array.from(sizes), statistics.skippedRows, { backend, plan });
  const warnings = [...new Set([...summary.warnings, ...all.warnings])];
  return { ...saved, summary: toSaved({ ...summary, ...all, warnings }) };
}

/** It checks the options, before any job runs. */
function estimatorOf(
  { estimator, options, coresetSize }: FitRequest,
  initialModel: Model | undefined,
): [BaseEstimator<Settings, Model>, number | undefined] {
  const description = ESTIMATORS.find(({ name }) => name === estimator);
  if (!description) throw invalidOption(`There is no estimator ${show(estimator)}.`);
  const own = resolveOptions({ coresetSize: coresetSize ?? undefined }, { coresetSize: integer(1, undefined) });
  const created = description.create({
    ...options,
    ...("coresetSize" in description.options && own),
    ...(initialModel && { initialModel }),
  });
  const size = own.coresetSize;
  if (size !== undefined && size < ((created.options as Settings).k ?? 1)) {
    throw invalidOption(say`${mention.option("coresetSize")} is ${mention.value(size)}, but must be at least k.`);
  }
  return [created, size];
}

/** Undefined if a stream's batch has no row to learn from. */
export async function fit(request: FitRequest, initialModel: Model | undefined): Promise<SavedModel | undefined> {
  const [estimator, coresetSize] = estimatorOf(request, initialModel);
  const settings = estimator.options;
  const statistics = overPartitions(DESCRIBE, readingOptions(settings));
  const isStream = estimator instanceof StreamingKMeans;
  if (isStream && !statistics?.usedRows) return undefined;
  if (!statistics) throw invalidData("The data has no rows.");
  const data = new Partitions(statistics, settings, coresetSize);
  const fitOnDriver = (rows: Batch): Promise<Model> => (isStream ? estimator.update(rows) : estimator.fit(rows));

  // Rows that would all be in the coreset need no passes. With a given start there may be no coreset at all.
  const isSmall = statistics.usedRows > 0 && statistics.rows <= data.coresetSize;
  const inPasses = !isSmall || settings.initialCenters;
  const exact = inPasses && estimator instanceof Estimator ? await estimator.fitParts(data) : undefined;
  if (exact || isSmall) return compact((exact ?? (await fitOnDriver(data.collect()))).toJSON());
  return summarizeAll(await fitOnDriver(await data.coreset()), data);
}
