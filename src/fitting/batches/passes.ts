import { KMeansError } from "../../core/errors.js";
import { type Matrix, sum } from "../../core/matrix.js";
import { divergenceOf, type Space, type SpaceSettings } from "../../data/space.js";
import type { Dataset } from "../../engine/dataset.js";
import type { Execution } from "../../engine/engine.js";
import { candidatesFor, distinctRows } from "../empty-clusters.js";
import { type Assigner, type Clustering, iterate, type LloydOptions } from "../lloyd.js";
import { updateMeans } from "../update-centers.js";
import { totalsOf } from "./cluster-sums.js";
import type { PartStatistics } from "./statistics.js";
import type { Step } from "./step.js";
import type { Sums, Sweep } from "./sums.js";

/** A clustering whose labels, if any are kept, are kept by its passes. */
export interface PassClustering extends Omit<Clustering, "labels"> {
  readonly clusterSizes: number[];
  readonly execution: Execution;
}

/** With the sums of the last pass. */
export interface LloydOutcome extends PassClustering {
  readonly sums: Sums;
}

/** Rows that are never all at hand, but can be passed over: a batch source, or parts on other machines. */
export interface Passes {
  readonly space: Space;
  readonly statistics: PartStatistics;
  /** The sums of all the rows. */
  pass(sweep: Sweep): Promise<Sums>;
  /** Loads a bounded, weighted sample that stands for all the rows. */
  withSample<Result>(work: (sample: Dataset) => Promise<Result>): Promise<Result>;
}

/** Parts on other machines, which can run any step. */
export interface Parts extends Passes {
  /** The merged result of all the rows. */
  run<Request, Result>(step: Step<Request, Result>, request: Request): Promise<Result>;
}

/** All that Lloyd's algorithm needs of them. */
type Summable = Pick<Passes, "space" | "pass">;

export function requireMeans(settings: SpaceSettings): void {
  if (divergenceOf(settings).centerRule !== "median") return;
  throw new KMeansError(
    "UNSUPPORTED",
    'The medians of divergence "l1" need all rows at once. Fit a sample or a coreset in memory, and then predict on ' +
      "the batches, or use StreamingKMeans.",
  );
}

/** Up to `count` different rows, from those farthest from their centres. */
export async function worstServedInPass(data: Summable, centers: Matrix, count: number): Promise<Float64Array[]> {
  const { worst } = await data.pass({ centers, worstRows: candidatesFor(count) });
  return distinctRows(worst, ({ row }) => Float64Array.from(row), count);
}

/** Keeps nothing for each row, so every assignment is a whole pass, and so is a search for the worst-served rows. */
class PassAssigner implements Assigner {
  sums!: Sums;
  readonly #data: Summable;

  constructor(data: Summable) {
    this.#data = data;
  }

  get totals(): Assigner["totals"] {
    return { sizes: Float64Array.from(this.sums.sizes), cost: sum(this.sums.costs) };
  }

  async assign(centers: Matrix): Promise<boolean> {
    const before: Sums | undefined = this.sums;
    this.sums = await this.#data.pass({ centers, worstRows: 0 });
    const { labelChecksum, sizes } = this.sums;
    return before?.labelChecksum !== labelChecksum || before.sizes.join() !== sizes.join();
  }

  worstServedRows(centers: Matrix, count: number): Promise<Float64Array[]> {
    return worstServedInPass(this.#data, centers, count);
  }

  async nextCenters(centers: Matrix): Promise<Matrix> {
    return updateMeans(totalsOf(this.sums, this.#data.space.divergence), centers);
  }
}

/** What the last pass says of the clusters. */
export function clusteringOf(sums: Sums): Omit<PassClustering, "centers" | "costHistory" | "converged"> {
  const { sizes, weightlessSizes, weights, costs, execution } = sums;
  return {
    cost: sum(costs),
    weights: Float64Array.from(weights),
    costs: Float64Array.from(costs),
    clusterSizes: Array.from(sizes, (size, cluster) => size + weightlessSizes[cluster]),
    execution: execution as Execution,
  };
}

/** Lloyd's algorithm. With `maxIter` 0 it only assigns the rows. */
export async function lloydInPasses(data: Summable, start: Matrix, options: LloydOptions): Promise<LloydOutcome> {
  const assigner = new PassAssigner(data);
  const outcome = await iterate(assigner, start, options);
  return { ...outcome, ...clusteringOf(assigner.sums), sums: assigner.sums };
}
