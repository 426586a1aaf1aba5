import { type Matrix, matrixFromRows, rowOf, rowsOf } from "../core/matrix.js";
import type { Dataset } from "../engine/dataset.js";
import { Partition, type PartitionOptions } from "../engine/partition.js";
import type { Totals } from "../engine/totals.js";
import { emptyClusters, worstServedRows } from "./empty-clusters.js";
import { type LoopOptions, untilConverged } from "./iteration.js";
import { tallyFor, updateCenters } from "./update-centers.js";

export interface LloydSettings {
  readonly maxIter: number;
  /** Stop when an iteration lowers the cost by no more than this fraction of it. */
  readonly tol: number;
  readonly emptyClusterStrategy: "reseed" | "drop";
}

export interface LloydOptions extends LloydSettings, LoopOptions {
  /** Saves the last pass over the rows, and leaves costs that are right only to about 12 digits. */
  readonly rough?: boolean;
  /** Moves each iteration's centres to the nearest that are allowed. */
  readonly constrain?: (centers: Matrix) => Matrix;
}

/** The ways in which k-means can find its centres. Saved models hold these names. */
export const METHODS = ["lloyd", "splitTree", "oneColumn", "exhaustive", "hartigan"] as const;
export type Method = (typeof METHODS)[number];

/** Centres, with the clusters that they make. */
export interface Clustering {
  readonly centers: Matrix;
  readonly labels: Int32Array;
  readonly cost: number;
  /** For each cluster. */
  readonly weights: Float64Array;
  readonly costs: Float64Array;
  /** The cost after each iteration. */
  readonly costHistory: readonly number[];
  readonly converged: boolean;
  readonly method?: Method | undefined;
}

/** Rows that follow moving centres, whether they are loaded or can only be passed over. */
export interface Assigner {
  /** As of the last assignment. */
  readonly totals: { readonly sizes: Float64Array; readonly cost: number };
  /**
   * Gives each row its nearest centre, and says whether any label changed. With fewer centres than before, all did.
   * `reseeded`, if given, lists the only centres that have moved since the last assignment, which left them no rows.
   */
  assign(centers: Matrix, reseeded?: Int32Array): Promise<boolean>;
  /** These two take the centres of the last assignment. */
  worstServedRows(centers: Matrix, count: number): Promise<Float64Array[]>;
  nextCenters(centers: Matrix): Promise<Matrix>;
}

class LoadedAssigner implements Assigner {
  partition: Partition;
  readonly #options: PartitionOptions;

  constructor(data: Dataset, k: number, { maxIter }: LloydSettings) {
    const tally = maxIter === 0 ? "costs" : tallyFor(data.divergence);
    this.#options = { tally, iterative: maxIter > 1 };
    this.partition = new Partition(data, k, this.#options);
  }

  get totals(): Totals {
    return this.partition.totals;
  }

  async assign(centers: Matrix, reseeded?: Int32Array): Promise<boolean> {
    // Where there are no bounds to spare them a full pass, the rows need meet only the centres that moved.
    if (reseeded && !this.#options.iterative) {
      const lists = { kind: "common", width: reseeded.length, centers: reseeded } as const;
      return (await this.partition.assign(centers, undefined, { lists })) > 0;
    }
    if (centers.rows !== this.totals.k) {
      this.partition.close();
      this.partition = new Partition(this.partition.data, centers.rows, this.#options);
    }
    return (await this.partition.assign(centers)) > 0;
  }

  async worstServedRows(_: Matrix, count: number): Promise<Float64Array[]> {
    return worstServedRows(this.partition.data, await this.partition.distances(), count);
  }

  nextCenters(centers: Matrix): Promise<Matrix> {
    return updateCenters(this.partition, centers);
  }
}

interface Assigned {
  readonly centers: Matrix;
  readonly cost: number;
  readonly changed: boolean;
}

/** Assigns the rows, then moves or drops centres until no cluster is empty. Neither can raise the cost. */
async function assignAll(rows: Assigner, centers: Matrix, settings: LloydSettings): Promise<Assigned> {
  const changed = await rows.assign(centers);
  for (let empty = emptyClusters(rows.totals.sizes), round = 0; empty.length > 0; round++) {
    const seeds = settings.emptyClusterStrategy === "reseed" ? await rows.worstServedRows(centers, empty.length) : [];
    let moved = false;
    if (seeds.length > 0) {
      centers = { ...centers, data: centers.data.slice() };
      for (const [index, seed] of seeds.entries()) rowOf(centers, empty[index]).set(seed);
      moved = await rows.assign(centers, empty.subarray(0, seeds.length));
      empty = emptyClusters(rows.totals.sizes);
    }
    // Rows that differ only by rounding may refuse to leave, or trade places for ever.
    if (empty.length === 0 || (moved && round < 2 * centers.rows)) continue;
    const { sizes } = rows.totals;
    return assignAll(rows, matrixFromRows(rowsOf(centers).filter((_, cluster) => sizes[cluster] > 0)), settings);
  }
  return { centers, cost: rows.totals.cost, changed };
}

/** Lloyd's algorithm (Banerjee et al. 2005, for Bregman divergences). It ends on an assignment, with no cluster empty. */
export async function iterate(
  rows: Assigner,
  start: Matrix,
  options: LloydOptions,
): Promise<Pick<Clustering, "centers" | "costHistory" | "converged">> {
  const { tol, constrain = (centers) => centers } = options;
  const step = async (before: Assigned): Promise<[Assigned, boolean]> => {
    const after = await assignAll(rows, constrain(await rows.nextCenters(before.centers)), options);
    return [after, !after.changed || (tol > 0 && before.cost - after.cost <= tol * after.cost)];
  };
  return untilConverged(await assignAll(rows, start, options), step, options);
}

/** Lloyd's algorithm on loaded rows. */
export async function lloyd(data: Dataset, start: Matrix, options: LloydOptions): Promise<Clustering> {
  const rows = new LoadedAssigner(data, start.rows, options);
  const { centers, costHistory: history, converged } = await iterate(rows, start, options);
  const { partition } = rows;
  const running = partition.totals.cost;
  if (!options.rough && history.length > 0) await partition.recountCosts();
  const { cost, weights, costs } = partition.totals;
  const labels = await partition.labels();
  partition.close();
  // The running costs share the rounding that the recount has just revealed.
  const costHistory = history.map((value) => (value === running ? cost : cost + (value - running)));
  // Where rows agree to seven digits, a logarithm's rounding can exceed an iteration's gain, and would show as a rise.
  for (let step = history.length - 2; step >= 0; step--) {
    if (costHistory[step] < costHistory[step + 1]) costHistory[step] = costHistory[step + 1];
  }
  return { centers, labels, cost, weights, costs, costHistory, converged };
}
