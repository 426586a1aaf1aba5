import { type Matrix, rowOf, sameValues } from "../core/matrix.js";
import { runSliced } from "../core/pacing.js";
import type { Partition } from "../engine/partition.js";
import type { Totals } from "../engine/totals.js";
import { columnMedians } from "./medians.js";
import { membersByLabel } from "./members.js";

/** The members of each cluster when its median was last found. */
const settledMembers = new WeakMap<Partition, Int32Array[]>();

function differsByRounding(a: Float64Array, b: Float64Array): boolean {
  return a.every((value, col) => Math.abs(value - b[col]) <= 1e-9 * Math.abs(value));
}

/** Each cluster's mean, or its direction. A cluster that has none keeps the centre it had. */
export function updateMeans(totals: Totals, centers: Matrix): Matrix {
  const updated = { ...centers, data: centers.data.slice() };
  for (let cluster = 0; cluster < centers.rows; cluster++) {
    const center = rowOf(updated, cluster);
    const previous = rowOf(centers, cluster);
    const hasMean = totals.mean(cluster, center) > 0;
    // A centre on copies of one row is exact, which their mean might not be.
    if (!hasMean || (totals.costs[cluster] === 0 && differsByRounding(center, previous))) center.set(previous);
  }
  return updated;
}

/** Each cluster's best centre, by the divergence's rule. */
export async function updateCenters(partition: Partition, centers: Matrix): Promise<Matrix> {
  const { data, totals } = partition;
  if (data.divergence.centerRule !== "median") return updateMeans(totals, centers);

  const updated = { ...centers, data: centers.data.slice() };
  const members = membersByLabel(await partition.labels(), centers.rows);
  const settled = settledMembers.get(partition);
  for (let cluster = 0; cluster < centers.rows; cluster++) {
    if (totals.costs[cluster] === 0 || (settled && sameValues(settled[cluster], members[cluster]))) continue;
    await runSliced(columnMedians(data, members[cluster], rowOf(updated, cluster)), data.signal);
  }
  settledMembers.set(partition, members);
  return updated;
}
