import { type Matrix, rowOf, sameValues } from "../core/matrix.js";
import type { Divergence } from "../divergences/divergence.js";
import type { Tally } from "../engine/cpu/labelling.js";
import { findMedians } from "../engine/medians.js";
import type { Partition } from "../engine/partition.js";
import type { Totals } from "../engine/totals.js";
import { membersByLabel } from "./members.js";

/** The members of each cluster when its median was last found. */
const settledMembers = new WeakMap<Partition, Int32Array[]>();

function differsByRounding(a: Float64Array, b: Float64Array, start: number, end: number): boolean {
  for (let at = start; at < end; at++) if (!(Math.abs(a[at] - b[at]) <= 1e-9 * Math.abs(a[at]))) return false;
  return true;
}

/** Each cluster's mean, or its direction. One that has none keeps its centre. Totals of soft memberships have no costs. */
export function updateMeans(totals: Totals, centers: Matrix, { hasCosts = true } = {}): Matrix {
  const { points, masses } = totals.means();
  const { rows, cols, data: previous } = centers;
  const data = points.data.slice();
  for (let cluster = 0, start = 0; cluster < rows; cluster++, start += cols) {
    // A centre on copies of one row is exact, which their mean might not be.
    const isExact = hasCosts && totals.costs[cluster] === 0 && differsByRounding(data, previous, start, start + cols);
    if (isExact || !(masses[cluster] > 0)) data.set(rowOf(centers, cluster), start);
  }
  return { data, rows, cols };
}

/** What a partition must add up for `updateCenters`. */
export function tallyFor({ centerRule }: Divergence): Tally {
  return centerRule === "median" ? "costs" : "sums";
}

/** Each cluster's best centre, by the divergence's rule. */
export async function updateCenters(partition: Partition, centers: Matrix): Promise<Matrix> {
  const { data, totals } = partition;
  if (data.divergence.centerRule !== "median") return updateMeans(totals, centers);

  const updated = { ...centers, data: centers.data.slice() };
  const members = membersByLabel(await partition.labels(), centers.rows);
  const settled = settledMembers.get(partition);
  const groups = members.flatMap((positions, cluster) => {
    const stays = totals.costs[cluster] === 0 || (settled && sameValues(settled[cluster], positions));
    return stays || positions.length === 0 ? [] : [{ positions, center: rowOf(updated, cluster) }];
  });
  await findMedians(data, groups);
  settledMembers.set(partition, members);
  return updated;
}
