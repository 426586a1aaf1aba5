import { resolveOptions } from "../core/options.js";
import { runSliced } from "../core/pacing.js";
import { type Input, readInput, restoreRows } from "../data/input.js";
import type { Data } from "../data/read-data.js";
import type { Workload } from "../engine/choose-backend.js";
import { type Dataset, withDataset } from "../engine/dataset.js";
import { RUN_RULES, type RunOptions } from "../engine/run-options.js";
import { BatchData } from "../fitting/batches/batch-data.js";
import type { Clustering } from "../fitting/lloyd.js";
import type { BaseSettings } from "../fitting/model-options.js";
import { type Training, trainingFor } from "../fitting/training.js";
import type { Model, ModelState } from "./model.js";
import { summarize } from "./summarize.js";

/** A model as `fit` returns it, with the label of each training row: −1 for one that was skipped. */
export type Fitted<M extends Model> = M & { readonly labels: Int32Array };

/** What every estimator shares: reading and loading the data, and turning a clustering into a model. */
export abstract class Estimator<
  Settings extends BaseSettings,
  M extends Model,
  Outcome extends Clustering = Clustering,
> {
  /** The options, with their defaults filled in. */
  readonly options: Settings;

  protected constructor(settings: Settings) {
    this.options = settings;
  }

  async fit(data: Data, runOptions?: RunOptions): Promise<Fitted<M>> {
    const settings = this.options;
    const run = resolveOptions(runOptions, RUN_RULES, (name) =>
      Object.hasOwn(settings, name) ? "It is a model option: pass it to the constructor." : undefined,
    );
    const training = trainingFor(settings.seed, run);
    if (typeof data === "function" && this.fitBatches) {
      const job = { source: data, settings, run, workload: this.workload(), random: training.random };
      return (await this.fitBatches(await BatchData.open(job), training)) as Fitted<M>;
    }
    const input = await runSliced(
      readInput(data, { settings, weighting: "required", weights: run.weights }),
      run.signal,
    );
    const { space } = input;
    const [outcome, execution] = await withDataset(input, space.divergence, run, this.workload(), async (rows) => {
      return [await this.train(rows, training, input), rows.engine.describe()] as const;
    });

    const labels = restoreRows(input, outcome.labels, -1);
    const build = (): M => {
      const sizes = new Array<number>(outcome.centers.rows).fill(0);
      for (let row = 0; row < labels.length; row++) if (labels[row] >= 0) sizes[labels[row]]++;
      const summary = summarize(settings, outcome, sizes, input.skipped, execution);
      return this.build({ settings, space, centers: outcome.centers, summary, labels }, outcome, input);
    };
    const { weightless } = input;
    if (weightless?.kept) {
      const guesses = await build().label(weightless, run);
      for (const [index, row] of weightless.kept.entries()) labels[row] = guesses[index];
    }
    return build() as Fitted<M>;
  }

  /** @internal */
  protected abstract workload(): Workload;

  /** The algorithm. The rows are valid, and their weights positive. @internal */
  protected abstract train(data: Dataset, training: Training, input: Input): Promise<Outcome>;

  /** @internal */
  protected abstract build(state: ModelState<Settings>, outcome: Outcome, input: Input): M;

  /**
   * Fits a batch source: an estimator without this refuses one. It ends with `lloydInPasses`, if only for 0 iterations,
   * and builds its model from `data.stateOf` that outcome. @internal
   */
  protected fitBatches?(data: BatchData<Settings>, training: Training): Promise<M>;
}
