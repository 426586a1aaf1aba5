import type { Matrix } from "../../core/matrix.js";
import type { Random } from "../../core/random.js";
import type { Dataset } from "../../engine/dataset.js";
import { Partition } from "../../engine/partition.js";
import { untilConverged } from "../../fitting/iteration.js";
import type { Clustering, LloydOptions } from "../../fitting/lloyd.js";
import { updateCenters } from "../../fitting/update-centers.js";
import { type Assignment, BalancedAssigner, MOST_REVISIONS } from "./assigner.js";
import type { Limits } from "./limits.js";

/** Rows meet every centre in one iteration of this many, and before the last. In the others they keep to their lists. */
const REVISION_PERIOD = 4;

async function nextCenters(data: Dataset, { centers, labels }: Assignment): Promise<Matrix> {
  const tally = data.divergence.centerRule === "median" ? "costs" : "sums";
  const partition = new Partition(data, centers.rows, { tally });
  await partition.assign(centers, labels);
  const updated = await updateCenters(partition, centers);
  partition.close();
  return updated;
}

/** Lloyd's algorithm with an assignment step that keeps to the limits, which must leave no cluster empty. */
export async function balancedLloyd(
  data: Dataset,
  start: Matrix,
  limits: Limits,
  { maxIter, tol, onIteration, random }: Omit<LloydOptions, "emptyClusterStrategy"> & { readonly random: Random },
): Promise<Clustering> {
  const rows = await BalancedAssigner.open(data, start, limits, random);
  let stalled = false;
  const step = async (before: Assignment, done: number): Promise<[Assignment, boolean]> => {
    const revises = stalled || done % REVISION_PERIOD === 0;
    const after = await rows.assign(await nextCenters(data, before), revises ? 1 : 0);
    stalled = !(before.cost - after.cost > tol * after.cost);
    // Only rounding can raise the cost.
    return [after.cost <= before.cost ? after : before, stalled && revises];
  };
  return untilConverged(await rows.assign(start, maxIter === 0 ? MOST_REVISIONS : 1), step, { maxIter, onIteration });
}
