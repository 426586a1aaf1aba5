import { runSliced } from "../core/pacing.js";
import { withWarnings } from "../core/warnings.js";
import { type Input, readInput } from "../data/input.js";
import type { Data } from "../data/read-data.js";
import { UsedColumns } from "../data/used-columns.js";
import { redoneIfMisled } from "../engine/acceleration.js";
import type { Workload } from "../engine/choose-backend.js";
import { type Dataset, withDataset } from "../engine/dataset.js";
import type { Execution } from "../engine/engine.js";
import { RUN_RULES, type RunOptions } from "../engine/run-options.js";
import { BatchData } from "../fitting/batches/batch-data.js";
import type { Parts, PassClustering } from "../fitting/batches/passes.js";
import type { Clustering } from "../fitting/lloyd.js";
import { type BaseSettings, type CenterSettings, resolveSettings } from "../fitting/model-options.js";
import { type Training, trainingFor, widening } from "../fitting/training.js";
import { BaseEstimator } from "./base-estimator.js";
import type { EstimatorDescription } from "./description.js";
import { fittedModel } from "./fitted-model.js";
import { type Fitted, Model, type ModelState } from "./model.js";
import { stateOf } from "./summarize.js";

/** An estimator that trains on all its rows. This reads and loads them, and turns the clustering into a model. */
export abstract class Estimator<
  Settings extends BaseSettings,
  M extends Model,
  Outcome extends Clustering = Clustering,
> extends BaseEstimator<Settings, M> {
  readonly #description: EstimatorDescription<Settings, M>;

  protected constructor(description: EstimatorDescription<Settings, M>, options: unknown) {
    super(resolveSettings<Settings>(options, description.options));
    this.#description = description;
  }

  async fit(data: Data, runOptions?: RunOptions): Promise<Fitted<M>> {
    const run = this.resolveRun(runOptions, RUN_RULES);
    return redoneIfMisled(() => this.#fit(data, run));
  }

  async #fit(data: Data, run: RunOptions): Promise<Fitted<M>> {
    const settings = this.options;
    const training = trainingFor(settings.seed, run);
    if (typeof data === "function" && this.fitBatches) {
      const job = { source: data, settings, run, workload: this.workload(), random: training.random };
      const batches = await BatchData.open(job);
      const state = stateOf(batches, settings, await this.fitBatches(batches, training));
      const summary = withWarnings(state.summary, batches.warningsFor(state.centers));
      return this.build({ ...state, summary, labels: batches.labels }) as Fitted<M>;
    }
    const input = await runSliced(
      readInput(data, { settings, weighting: "required", weights: run.weights }),
      run.signal,
    );
    const columns = this.usedColumns(input);
    const [outcome, execution] = await (columns
      ? this.#trainNarrowed(input, columns, training, run)
      : this.#loadAndTrain(input, training, run));
    return fittedModel({ settings, input, run, outcome, execution }, (state) => this.build(state, outcome, input));
  }

  #loadAndTrain(input: Input, training: Training, run: RunOptions): Promise<[Outcome, Execution]> {
    return withDataset(input, input.space.divergence, run, this.workload(), async (rows) => [
      await this.train(rows, training, input),
      rows.engine.describe(),
    ]);
  }

  async #trainNarrowed(
    input: Input,
    columns: UsedColumns,
    training: Training,
    run: RunOptions,
  ): Promise<[Outcome, Execution]> {
    const narrowed = (rows: Input): Input => ({
      ...rows,
      source: columns.narrowRows(rows.source),
      weightless: rows.weightless && narrowed(rows.weightless),
    });
    const initialCenters = this.#initialCenters?.map((center) => columns.narrow(center));
    const twin = initialCenters ? (this.#description.create({ ...this.options, initialCenters }) as this) : this;
    const [outcome, execution] = await twin.#loadAndTrain(narrowed(input), widening(training, columns), run);
    return [this.widened(outcome, columns), execution];
  }

  get #initialCenters(): CenterSettings["initialCenters"] {
    return (this.options as Partial<CenterSettings>).initialCenters;
  }

  /** The columns of sparse rows that `train` is to get, unless it gets them all. @internal */
  protected usedColumns({ source, weightless, space }: Input): UsedColumns | undefined {
    return UsedColumns.of(weightless ? [source, weightless.source] : [source], space.divergence, this.#initialCenters);
  }

  /** Override it if the outcome has points other than its centres. @internal */
  protected widened(outcome: Outcome, columns: UsedColumns): Outcome {
    return { ...outcome, centers: columns.widenAll(outcome.centers) };
  }

  /** Fits rows that are on other machines. Undefined if this estimator needs its rows at hand. @internal */
  async fitParts(data: Parts): Promise<M | undefined> {
    if (!this.trainOnParts || (data.space.divergence.centerRule === "median" && !this.takesMedianParts))
      return undefined;
    const outcome = await this.trainOnParts(data, trainingFor(this.options.seed, {}));
    return this.build(stateOf(data, this.options, outcome), outcome as unknown as Outcome);
  }

  /** @internal */
  protected abstract workload(): Workload;

  /** The algorithm. The rows are valid, and their weights positive. @internal */
  protected abstract train(data: Dataset, training: Training, input: Input): Promise<Outcome>;

  /** Override it to make a subclass of `Model`, or to add to the summary. @internal */
  protected build(state: ModelState<Settings>, _outcome?: Outcome, _input?: Input): M {
    return new Model(this.#description.name, state) as M;
  }

  /**
   * The algorithm for a batch source: an estimator without this refuses one. The labels are those of its last pass, so
   * it ends with `lloydInPasses`, if only for 0 iterations. `build` then gets the state alone. @internal
   */
  protected fitBatches?(data: BatchData, training: Training): Promise<PassClustering>;

  /** The algorithm for rows in parts. It gives `build` all of an `Outcome` but the labels. @internal */
  protected trainOnParts?(data: Parts, training: Training): Promise<PassClustering>;

  /** Medians do not merge, so `trainOnParts` is not asked for them unless this is set. @internal */
  protected readonly takesMedianParts: boolean = false;
}
