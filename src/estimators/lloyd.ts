import type { Dataset } from "../engine/dataset.js";
import { Partition } from "../engine/partition.js";
import { type Matrix, matrixFromRows, rowOf, rowsOf } from "../matrix.js";
import { emptyClusters, worstServedRows } from "./empty-clusters.js";
import { updateCenters } from "./update-centers.js";

export interface LloydSettings {
  readonly maxIter: number;
  /** Stop when an iteration lowers the cost by no more than this share of it. */
  readonly tol: number;
  readonly emptyClusterStrategy: "reseed" | "drop";
}

export interface LloydOptions extends LloydSettings {
  /** Saves the last pass over the rows, and leaves costs that are right only to about 12 digits. */
  readonly rough?: boolean;
  readonly onIteration?: ((iteration: number, cost: number, centers: Matrix) => unknown) | undefined;
}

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
}

interface State {
  readonly partition: Partition;
  readonly centers: Matrix;
  /** Whether any row changed label. */
  readonly changed: boolean;
}

function newPartition(data: Dataset, k: number, { maxIter }: LloydSettings): Partition {
  const tally = data.divergence.centerRule === "median" || maxIter === 0 ? "costs" : "sums";
  return new Partition(data, k, { tally, iterative: maxIter > 1 });
}

/** Assigns the rows, then moves or drops centres until no cluster is empty. Neither can raise the cost. */
async function assignAll(partition: Partition, centers: Matrix, settings: LloydSettings): Promise<State> {
  const { data, totals } = partition;
  const changed = (await partition.assign(centers)) > 0;
  for (let empty = emptyClusters(totals.sizes), round = 0; empty.length > 0; round++) {
    const seeds =
      settings.emptyClusterStrategy === "reseed"
        ? worstServedRows(data, await partition.distances(), empty.length)
        : [];
    let moved = 0;
    if (seeds.length > 0) {
      centers = { ...centers, data: centers.data.slice() };
      for (const [index, seed] of seeds.entries()) rowOf(centers, empty[index]).set(seed);
      moved = await partition.assign(centers);
      empty = emptyClusters(totals.sizes);
    }
    // Rows that differ only by rounding may refuse to leave, or trade places for ever.
    if (empty.length === 0 || (moved > 0 && round < 2 * centers.rows)) continue;
    const kept = matrixFromRows(rowsOf(centers).filter((_, cluster) => totals.sizes[cluster] > 0));
    await partition.close();
    return assignAll(newPartition(data, kept.rows, settings), kept, settings);
  }
  return { partition, centers, changed };
}

/** Lloyd's algorithm (Banerjee et al. 2005, for Bregman divergences). It ends on an assignment, with no cluster empty. */
export async function lloyd(data: Dataset, start: Matrix, options: LloydOptions): Promise<Clustering> {
  const { maxIter, tol, rough, onIteration } = options;
  let state = await assignAll(newPartition(data, start.rows, options), start, options);
  const history: number[] = [];
  let converged = false;
  while (!converged && history.length < maxIter) {
    const before = state.partition.totals.cost;
    state = await assignAll(state.partition, await updateCenters(state.partition, state.centers), options);
    const { cost } = state.partition.totals;
    history.push(cost);
    converged = !state.changed || (tol > 0 && before - cost <= tol * cost);
    await onIteration?.(history.length, cost, state.centers);
  }

  const { partition, centers } = state;
  const running = partition.totals.cost;
  if (!rough && history.length > 0) await partition.recountCosts();
  const { cost, weights, costs } = partition.totals;
  const labels = await partition.labels();
  await partition.close();
  // The running costs share the rounding that the recount has just revealed.
  const costHistory = history.map((value) => (value === running ? cost : cost + (value - running)));
  return { centers, labels, cost, weights, costs, costHistory, converged };
}
