import { concatenate } from "../core/concatenate.js";
import { KMeansError, throwIfAborted } from "../core/errors.js";
import { type Matrix, sum, toArrays } from "../core/matrix.js";
import { resolveOptions } from "../core/options.js";
import { paceBriefly, runSliced, runToEnd, type Sliced } from "../core/pacing.js";
import type { ArqueroData } from "../data/arquero.js";
import type { ArrowData } from "../data/arrow-types.js";
import { fromRow, openBatches } from "../data/batches.js";
import { forEachChunk } from "../data/chunks.js";
import {
  checkShape,
  columnChoice,
  type Input,
  type InputRequest,
  inputOf,
  readInput,
  restoreRows,
} from "../data/input.js";
import { type Batch, type BatchSource, type Data, readData, type WeightedData } from "../data/read-data.js";
import { invalidData } from "../data/row-source.js";
import type { AddedColumn, ColumnChoice, Table } from "../data/table.js";
import { invertTransform } from "../data/transforms.js";
import { redoneIfMisled } from "../engine/acceleration.js";
import { kernelsCanRun } from "../engine/cpu/compile.js";
import type { Nearest } from "../engine/cpu/nearest-centers.js";
import { type Dataset, withDataset } from "../engine/dataset.js";
import { labelPoints } from "../engine/direct/points.js";
import { nearestCenters } from "../engine/nearest.js";
import { withNearest } from "../engine/partition.js";
import { RUN_RULES, type RunOptions } from "../engine/run-options.js";
import type { BaseSettings } from "../fitting/model-options.js";
import { type SavedModel, saveState } from "./format.js";
import { type LabelRule, nearestCenterRule } from "./label-rule.js";
import { checkCount, checkMatrixSize, joinParts, type NearestCenters, Representatives } from "./rankings.js";
import type { ModelState } from "./state.js";
import type { Summary } from "./summary.js";

export type { ModelState };

/** A model as `fit` returns it, with the label of each training row: −1 for one that was skipped. */
export type Fitted<M extends Model> = M & { readonly labels: Int32Array };

/** An Arrow table or batch that has more columns than its type lists. */
export type Transformed<Arrow extends ArrowData> = Arrow & { getChild(name: string): ReturnType<Arrow["getChildAt"]> };

const DEFAULT_RUN: RunOptions = resolveOptions(undefined, RUN_RULES);

/** In terms of a squared distance: the engine's set-up, its set-up for each value of a centre, and a logarithm. */
const FIXED_SETUP = 1e5;
const CENTER_SETUP = 8;
const LOGARITHM_COST = 8;
const MOST_DIRECT_ROWS = 32;

function asksForGpu({ backend, device }: RunOptions): boolean {
  return backend === "webgpu" || (device !== undefined && backend !== "cpu");
}

/** Fitted centres, and what it takes to measure new rows against them. */
export class Model {
  /** The name of the estimator that made it. */
  readonly estimator: string;
  /** In the transformed space, if there is an `inputTransform`. */
  readonly centers: number[][];
  /** The label of each training row. A loaded model has none. */
  readonly labels: Int32Array | undefined;
  /** A name for each column of the centres, if the training data had names. */
  readonly columns: string[] | undefined;
  readonly summary: Summary;
  /** The estimator's options, with their defaults filled in. */
  readonly options: BaseSettings;
  readonly #state: ModelState;
  #labelRule: LabelRule | undefined;
  #columnChoice: ColumnChoice | undefined;

  /** @internal */
  constructor(estimator: string, state: ModelState) {
    this.estimator = estimator;
    this.centers = toArrays(state.centers);
    this.labels = state.labels;
    this.columns = state.space.columns && [...state.space.columns];
    this.summary = state.summary;
    this.options = state.settings;
    this.#state = state;
  }

  /** @internal */
  get state(): ModelState {
    return this.#state;
  }

  /** The label of each row: −1 for one that `handleInvalid` skips. */
  async predict(data: Data, runOptions?: RunOptions): Promise<Int32Array> {
    const labelsOf = async (input: Input, run: RunOptions): Promise<Int32Array> =>
      restoreRows(input, await this.label(input, run), -1);
    if (typeof data === "function") {
      const parts = await this.#mapInputs(data, runOptions, "ignored", labelsOf);
      return parts.length > 0 ? concatenate(parts) : new Int32Array(0);
    }
    const run = runOptions === undefined ? DEFAULT_RUN : resolveOptions(runOptions, RUN_RULES);
    throwIfAborted(run.signal);
    const table = this.#readTable(data);
    if (!asksForGpu(run) && this.#isFew(table.source.count)) {
      return runSliced(this.#predictDirectly(table), run.signal, paceBriefly);
    }
    return labelsOf(await runSliced(this.#inputOf(table), run.signal), run);
  }

  /**
   * `predict` for data in memory, at once, in plain JavaScript: with no WebAssembly, worker or timer. It suits a few rows
   * at a time. For many, `predict` is quicker and does not block.
   */
  predictSync(data: Batch | WeightedData): Int32Array {
    if (typeof data === "function") {
      throw new KMeansError("UNSUPPORTED", "predictSync takes data in memory. For a batch source, call predict.");
    }
    return runToEnd(this.#predictDirectly(this.#readTable(data)));
  }

  /** The divergence of each row from each centre: NaN for a row that is skipped. */
  distances(data: Data, runOptions?: RunOptions): Promise<Matrix> {
    return this.matrixOf(data, runOptions, (rows) => rows.distances(this.state.centers));
  }

  /**
   * Each row's `m` nearest centres, or all if there are fewer: exactly, nearest first, with ties to the lowest index. A
   * row that is skipped gets −1 and NaN.
   */
  async nearest(data: Data, m: number, runOptions?: RunOptions): Promise<NearestCenters> {
    const cols = Math.min(checkCount(m, "m", "nearest", "centres"), this.state.centers.rows);
    const none = { labels: new Int32Array(0), distances: new Float64Array(0) };
    let rows = 0;
    const parts = await this.#mapInputs(data, runOptions, "ignored", async (input, run) => {
      rows += input.table.source.count;
      checkMatrixSize(rows, cols);
      const { labels, distances } = (await this.withRows(input, run, (loaded) => this.rank(loaded, cols))) ?? none;
      return {
        labels: restoreRows(input, labels, -1, cols),
        distances: restoreRows(input, distances, Number.NaN, cols),
      };
    });
    return { ...joinParts(parts), rows, cols };
  }

  /** For each cluster, the indexes of its `count` rows nearest the centre, nearest first. A small cluster has fewer. */
  async representatives(data: Data, count: number, runOptions?: RunOptions): Promise<number[][]> {
    const chosen = new Representatives(this.state.centers.rows, checkCount(count, "count", "representatives", "rows"));
    await this.#mapInputs(data, runOptions, "ignored", async (input, run) => {
      const assignment = await this.withRows(input, run, (rows) => this.#rule.assign(rows, true));
      const { labels = new Int32Array(0), distances = new Float64Array(0) } = assignment ?? {};
      await runSliced(chosen.offer(restoreRows(input, labels, -1), restoreRows(input, distances, 0)), run.signal);
    });
    return chosen.indexes();
  }

  /** The weighted sum of each row's divergence from its centre. */
  async cost(data: Data, runOptions?: RunOptions): Promise<number> {
    const costOf = async (input: Input, run: RunOptions): Promise<number> =>
      (await this.withRows(input, run, (rows) => this.costOf(rows))) ?? 0;
    return sum(await this.#mapInputs(data, runOptions, "optional", costOf));
  }

  /** A copy of the records or the table with `predictionCol` added, and `distanceCol` if the model has one. */
  transform<Row extends object>(
    table: readonly Row[],
    runOptions?: RunOptions,
  ): Promise<(Row & Record<string, unknown>)[]>;
  transform<Arrow extends ArrowData>(table: Arrow, runOptions?: RunOptions): Promise<Transformed<Arrow>>;
  transform<Arquero extends ArqueroData>(table: Arquero, runOptions?: RunOptions): Promise<Arquero>;
  /** The batches of a source, each transformed as it is reached. Every iteration makes a fresh pass. */
  transform<Row extends object>(
    source: BatchSource<readonly Row[]>,
    runOptions?: RunOptions,
  ): Promise<AsyncIterable<(Row & Record<string, unknown>)[]>>;
  transform<Arrow extends ArrowData>(
    source: BatchSource<Arrow>,
    runOptions?: RunOptions,
  ): Promise<AsyncIterable<Transformed<Arrow>>>;
  async transform(data: Data, runOptions?: RunOptions): Promise<unknown> {
    const run = resolveOptions(runOptions, RUN_RULES);
    const { settings, space } = this.state;
    const extend = async (batch: unknown, partial: boolean): Promise<[extended: unknown, rows: number]> => {
      const input = await runSliced(readInput(batch, { settings, space, weighting: "ignored", partial }), run.signal);
      const { table } = input;
      if (table.extend) return [table.extend(await this.addedColumns(input, run)), table.source.count];
      if (Array.isArray(batch) && batch.length === 0) return [[], 0];
      throw invalidData("transform adds columns to records or a table. For rows without column names, call predict.");
    };
    if (typeof data !== "function") return (await extend(data, false))[0];
    return {
      async *[Symbol.asyncIterator]() {
        let first = 0;
        for await (const batch of await openBatches(data)) {
          const [extended, rows] = await fromRow(first, () => extend(batch, first > 0));
          first += rows;
          yield extended;
        }
      },
    };
  }

  /** The centres in the data's own units. */
  originalCenters(): number[][] {
    const { centers, space } = this.state;
    return toArrays(centers).map((center) => invertTransform(center, space.transform));
  }

  /** What `JSON.stringify` writes, and `loadModel` reads. */
  toJSON(): SavedModel {
    return saveState(this.estimator, this.state, this.savedParts());
  }

  /** The saved fields that only this kind of model has. @internal */
  protected savedParts(): object {
    return {};
  }

  /** The labels of the rows that were kept. @internal */
  async label(input: Input, run: RunOptions): Promise<Int32Array> {
    if (!asksForGpu(run) && !(await kernelsCanRun())) {
      return runSliced(this.#labelDirectly(input), run.signal, paceBriefly);
    }
    const [source, rule] = this.#rule.narrowed?.(input.source) ?? [input.source, this.#rule];
    const assignment = await this.withRows({ ...input, source }, run, (rows) => rule.assign(rows, false));
    return assignment?.labels ?? new Int32Array(0);
  }

  /** Override this if a row's label is not simply its nearest centre. It is called once. @internal */
  protected labelRule(): LabelRule {
    return nearestCenterRule(this.state.centers, this.state.space.divergence);
  }

  /** Each row's `width` nearest centres, in order. @internal */
  protected rank(rows: Dataset, width: number): Promise<Nearest> {
    return nearestCenters(rows, this.state.centers, width, true);
  }

  /** @internal */
  protected costOf(rows: Dataset): Promise<number> {
    return withNearest(rows, this.state.centers, "costs", ({ totals }) => totals.cost);
  }

  /** @internal */
  async addedColumns(input: Input, run: RunOptions): Promise<Map<string, AddedColumn>> {
    const { predictionCol, distanceCol } = this.options;
    const assignment =
      distanceCol === undefined
        ? { labels: await this.label(input, run) }
        : await this.withRows(input, run, (rows) => this.#rule.assign(rows, true));
    const { labels = new Int32Array(0), distances = new Float64Array(0) } = assignment ?? {};
    const columns = new Map<string, AddedColumn>([[predictionCol, restoreRows(input, labels, -1)]]);
    return distanceCol === undefined ? columns : columns.set(distanceCol, restoreRows(input, distances, Number.NaN));
  }

  /** A value for each row and centre, from `compute`. @internal */
  protected async matrixOf(
    data: Data,
    runOptions: RunOptions | undefined,
    compute: (rows: Dataset) => Promise<Float64Array>,
  ): Promise<Matrix> {
    const [input, run] = await this.read(data, runOptions);
    const rows = input.table.source.count;
    const cols = this.centers.length;
    checkMatrixSize(rows, cols);
    const values = (await this.withRows(input, run, compute)) ?? new Float64Array(0);
    return { data: restoreRows(input, values, Number.NaN, cols), rows, cols };
  }

  /** @internal */
  protected async read(
    data: Data,
    runOptions: RunOptions | undefined,
    weighting: InputRequest["weighting"] = "ignored",
  ): Promise<[Input, RunOptions]> {
    const run = resolveOptions(runOptions, RUN_RULES);
    const { settings, space } = this.state;
    return [await runSliced(readInput(data, { settings, space, weighting, weights: run.weights }), run.signal), run];
  }

  /** Undefined if there are no rows. @internal */
  protected async withRows<Result>(
    input: Input,
    run: RunOptions,
    work: (rows: Dataset) => Promise<Result>,
  ): Promise<Result | undefined> {
    if (input.source.count === 0) return undefined;
    const workload = { centers: this.state.centers.rows, passes: 1 };
    return redoneIfMisled(() => withDataset(input, input.space.divergence, run, workload, work));
  }

  get #rule(): LabelRule {
    this.#labelRule ??= this.labelRule();
    return this.#labelRule;
  }

  /** Whether labelling these rows one by one is quicker than setting up the engine. */
  #isFew(rows: number): boolean {
    const { centers, space } = this.#state;
    const termCost = space.divergence.isQuadratic ? 1 : LOGARITHM_COST;
    return (
      rows <= 1 || (rows <= MOST_DIRECT_ROWS && (rows * termCost - CENTER_SETUP) * centers.data.length <= FIXED_SETUP)
    );
  }

  #readTable(data: unknown): Table {
    const { settings, space } = this.#state;
    const request = { settings, space, weighting: "ignored" } as const;
    this.#columnChoice ??= columnChoice(request);
    const table = readData(data, this.#columnChoice);
    checkShape(table, request);
    return table;
  }

  #inputOf(table: Table): Sliced<Input> {
    return inputOf(table, undefined, this.#state.settings, this.#state.space);
  }

  *#predictDirectly(table: Table): Sliced<Int32Array> {
    const input = yield* this.#inputOf(table);
    return restoreRows(input, yield* this.#labelDirectly(input), -1);
  }

  #labelDirectly(input: Input): Sliced<Int32Array> {
    return labelPoints(input, input.space.divergence, this.#rule.labelOf);
  }

  /** The result of `work` for the data, or for each chunk of a batch source. */
  async #mapInputs<Result>(
    data: Data,
    runOptions: RunOptions | undefined,
    weighting: InputRequest["weighting"],
    work: (input: Input, run: RunOptions) => Promise<Result>,
  ): Promise<Result[]> {
    if (typeof data !== "function") return [await work(...(await this.read(data, runOptions, weighting)))];
    const run = resolveOptions(runOptions, RUN_RULES);
    const { settings, space } = this.state;
    const results: Result[] = [];
    await forEachChunk(data, { settings, space, weighting, weights: run.weights }, run.signal, async (chunk) => {
      results.push(await work(await chunk.input(space), run));
    });
    return results;
  }
}
