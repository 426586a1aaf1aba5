import type { Dataset } from "../../engine/dataset.js";
import { withNearest } from "../../engine/partition.js";
import { type Matrix, matrixFromRows, rowOf } from "../../matrix.js";
import type { Random } from "../../random.js";
import type { Clustering, LloydOptions } from "../lloyd.js";
import { membersByLabel } from "../members.js";
import { updateCenters } from "../update-centers.js";
import { type Assignment, BalancedAssigner, MOST_REVISIONS } from "./assigner.js";
import type { Limits } from "./limits.js";

/** Rows meet every centre in one iteration of this many, and before the last. In the others they keep to their lists. */
const REVISION_PERIOD = 4;

/** Each cluster's best centre. The engine adds up rows by nearest centre, so each cluster is given only its own. */
async function nextCenters(data: Dataset, { centers, labels }: Assignment): Promise<Matrix> {
  const tally = data.divergence.centerRule === "median" ? "costs" : "sums";
  const updated: Float64Array[] = [];
  for (const [cluster, members] of membersByLabel(labels, centers.rows).entries()) {
    const center = matrixFromRows([rowOf(centers, cluster)]);
    const best = await withNearest(data.subset(members), center, tally, (rows) => updateCenters(rows, center));
    updated.push(best.data);
  }
  return matrixFromRows(updated);
}

/** Lloyd's algorithm with an assignment step that keeps to the limits, which must leave no cluster empty. */
export async function balancedLloyd(
  data: Dataset,
  start: Matrix,
  limits: Limits,
  { maxIter, tol, onIteration, random }: Omit<LloydOptions, "emptyClusterStrategy"> & { readonly random: Random },
): Promise<Clustering> {
  const rows = await BalancedAssigner.open(data, start, limits, random);
  let state = await rows.assign(start, maxIter === 0 ? MOST_REVISIONS : 1);
  const costHistory: number[] = [];
  let stalled = false;
  let converged = false;
  while (!converged && costHistory.length < maxIter) {
    const revises: boolean = stalled || costHistory.length % REVISION_PERIOD === 0;
    const next = await rows.assign(await nextCenters(data, state), revises ? 1 : 0);
    stalled = !(state.cost - next.cost > tol * next.cost);
    converged = stalled && revises;
    // Only rounding can raise the cost.
    if (next.cost <= state.cost) state = next;
    costHistory.push(state.cost);
    await onIteration?.(costHistory.length, state.cost, state.centers);
  }
  return { ...state, costHistory, converged };
}
