import { KMeansError } from "../../core/errors.js";
import { type Matrix, matrixFromRows, sum } from "../../core/matrix.js";
import { invalidData } from "../../data/row-source.js";
import { divergenceOf, type Space, type SpaceSettings } from "../../data/space.js";
import type { Dataset } from "../../engine/dataset.js";
import type { Execution } from "../../engine/engine.js";
import { Totals } from "../../engine/totals.js";
import { candidatesFor, distinctRows } from "../empty-clusters.js";
import { type Assigner, type Clustering, iterate, type LloydOptions } from "../lloyd.js";
import { updateMeans } from "../update-centers.js";
import type { PartStatistics } from "./statistics.js";
import type { PartSums, Sweep } from "./sums.js";

/** A clustering whose labels, if any are kept, are kept by its passes. */
export interface PassClustering extends Omit<Clustering, "labels"> {
  readonly clusterSizes: number[];
  readonly execution: Execution;
}

/** Rows that are never all at hand, but can be passed over: a batch source, or parts on other machines. */
export interface Passes {
  readonly space: Space;
  readonly statistics: PartStatistics;
  /** The sums of all the rows. */
  pass(sweep: Sweep): Promise<PartSums>;
  /** Loads a bounded, weighted sample that stands for all the rows. */
  withSample<Result>(work: (sample: Dataset) => Promise<Result>): Promise<Result>;
}

export function requireMeans(settings: SpaceSettings): void {
  if (divergenceOf(settings).centerRule !== "median") return;
  throw new KMeansError(
    "UNSUPPORTED",
    'The medians of divergence "l1" need all rows at once. Fit a sample or a coreset in memory, and then predict on ' +
      "the batches, or use StreamingKMeans.",
  );
}

/** Keeps nothing for each row, so every assignment is a whole pass, and so is a search for the worst-served rows. */
class PassAssigner implements Assigner {
  sums!: PartSums;
  readonly #data: Passes;

  constructor(data: Passes) {
    this.#data = data;
  }

  get totals(): Assigner["totals"] {
    return { sizes: Float64Array.from(this.sums.sizes), cost: sum(this.sums.costs) };
  }

  async assign(centers: Matrix): Promise<boolean> {
    const before: PartSums | undefined = this.sums;
    this.sums = await this.#pass(centers, 0);
    const { labelChecksum, sizes } = this.sums;
    return before?.labelChecksum !== labelChecksum || before.sizes.join() !== sizes.join();
  }

  async worstServedRows(centers: Matrix, count: number): Promise<Float64Array[]> {
    const { worst } = await this.#pass(centers, candidatesFor(count));
    return distinctRows(worst, ({ row }) => Float64Array.from(row), count);
  }

  async nextCenters(centers: Matrix): Promise<Matrix> {
    const { sizes, weights, costs, sums, lows, highs } = this.sums;
    const extent = { lows: Float64Array.from(lows), highs: Float64Array.from(highs) };
    const totals = new Totals(centers.rows, centers.cols, this.#data.space.divergence, extent);
    totals.sizes.set(sizes);
    totals.weights.set(weights);
    totals.costs.set(costs);
    totals.sums.data.set(matrixFromRows(sums).data);
    return updateMeans(totals, centers);
  }

  async #pass(centers: Matrix, worstRows: number): Promise<PartSums> {
    const { space, statistics } = this.#data;
    const sums = await this.#data.pass({ space, centers, worstRows });
    if (sums.rows === statistics.rows && sums.checksum === statistics.checksum) return sums;
    const found = sums.rows === statistics.rows ? "other values" : `${sums.rows} rows`;
    throw invalidData(
      `The statistics describe ${statistics.rows} rows, but a pass covered ${found}. Every pass must merge every part once.`,
    );
  }
}

/** Lloyd's algorithm. With `maxIter` 0 it only assigns the rows. */
export async function lloydInPasses(data: Passes, start: Matrix, options: LloydOptions): Promise<PassClustering> {
  const assigner = new PassAssigner(data);
  const outcome = await iterate(assigner, start, options);
  const { sizes, weightlessSizes, weights, costs, execution } = assigner.sums;
  return {
    ...outcome,
    cost: sum(costs),
    weights: Float64Array.from(weights),
    costs: Float64Array.from(costs),
    clusterSizes: sizes.map((size, cluster) => size + weightlessSizes[cluster]),
    execution: execution as Execution,
  };
}
