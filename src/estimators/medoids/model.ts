import { dot, type Matrix } from "../../core/matrix.js";
import { runSliced } from "../../core/pacing.js";
import type { Input } from "../../data/input.js";
import type { Data } from "../../data/read-data.js";
import { type DistanceOption, isDivergence } from "../../divergences/distance-option.js";
import type { Dataset } from "../../engine/dataset.js";
import type { RunOptions } from "../../engine/run-options.js";
import { weightsOf } from "../../fitting/seeding/plus-plus.js";
import type { LabelRule } from "../../model/label-rule.js";
import { Model, type ModelState } from "../../model/model.js";
import { type Measure, measureOf, type Nearest } from "./measure.js";
import type { Medoids } from "./medoids.js";
import type { MedoidsSettings } from "./options.js";
import { checkNotNegative, nearestMedoid } from "./user-distances.js";

/** The kernels cannot run a function or read a matrix, so those need neither GPU nor workers. */
export function runOptionsFor(distance: DistanceOption, run: RunOptions): RunOptions {
  return isDivergence(distance) ? run : { ...run, backend: "cpu", threads: 1 };
}

/**
 * A model whose centres are training rows. It measures with its `distance`. If that is "precomputed", its methods take
 * a row for each item, which holds that item's distance from every training row.
 */
export class MedoidsModel extends Model {
  declare readonly options: MedoidsSettings;
  /** The row of the training data that each centre is, ascending. Skipped rows are counted. */
  readonly medoidIndices: number[];
  readonly #medoids: Medoids;
  readonly #measure: Measure;

  /** @internal */
  constructor(state: ModelState<MedoidsSettings>, indices: readonly number[]) {
    super("KMedoids", state);
    this.medoidIndices = [...indices];
    this.#medoids = { centers: state.centers, indices };
    this.#measure = measureOf(state.settings.distance);
  }

  /** The distance of each row from each medoid: NaN for a row that is skipped. */
  override distances(data: Data, runOptions?: RunOptions): Promise<Matrix> {
    return this.matrixOf(data, runOptions, (rows) => this.#measure.estimate(rows, this.#medoids));
  }

  /** @internal */
  protected override savedParts(): object {
    return { medoidIndices: this.#medoids.indices };
  }

  /** @internal */
  protected override labelRule(): LabelRule {
    const { distance } = this.options;
    return {
      assign: (rows) => this.#measure.nearest(rows, this.#medoids),
      labelOf: isDivergence(distance) ? super.labelRule().labelOf : nearestMedoid(this.#medoids, distance),
    };
  }

  /** @internal */
  protected override rank(rows: Dataset, width: number): Promise<Nearest> {
    return this.#measure.rank(rows, this.#medoids, width);
  }

  /** @internal */
  protected override async costOf(rows: Dataset): Promise<number> {
    return dot(weightsOf(rows), (await this.#measure.nearest(rows, this.#medoids)).distances);
  }

  /** @internal */
  protected override withRows<Result>(
    input: Input,
    run: RunOptions,
    work: (rows: Dataset) => Promise<Result>,
  ): Promise<Result | undefined> {
    const { distance } = this.options;
    return super.withRows(input, runOptionsFor(distance, run), async (rows) => {
      if (distance === "precomputed") await runSliced(checkNotNegative(rows), rows.signal);
      return work(rows);
    });
  }
}
