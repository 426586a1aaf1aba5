import { type Matrix, rowOf, sameValues, zeroMatrix } from "../core/matrix.js";
import type { Divergence } from "../divergences/divergence.js";
import type { Tally } from "../engine/cpu/labelling.js";
import { findMedians } from "../engine/medians.js";
import type { Partition } from "../engine/partition.js";
import type { Totals } from "../engine/totals.js";
import { membersByLabel } from "./members.js";

/** The members of each cluster when its median was last found. */
const settledMembers = new WeakMap<Partition, Int32Array[]>();

function differsByRounding(a: Float64Array, b: Float64Array): boolean {
  return a.every((value, col) => Math.abs(value - b[col]) <= 1e-9 * Math.abs(value));
}

/**
 * Writes a cluster's mean, or its direction, and returns the mass of that as `Totals.mean` does. A
 * cluster that has none keeps its `previous` centre. Totals of soft memberships have no costs.
 */
export function updateMean(
  totals: Totals,
  cluster: number,
  previous: Float64Array,
  out: Float64Array,
  hasCosts = true,
): number {
  const mass = totals.mean(cluster, out);
  // A centre on copies of one row is exact, which their mean might not be.
  const isExact = hasCosts && totals.costs[cluster] === 0 && differsByRounding(out, previous);
  if (!(mass > 0) || isExact) out.set(previous);
  return mass;
}

export function updateMeans(totals: Totals, centers: Matrix, { hasCosts = true } = {}): Matrix {
  const updated = zeroMatrix(centers.rows, centers.cols);
  for (let cluster = 0; cluster < centers.rows; cluster++) {
    updateMean(totals, cluster, rowOf(centers, cluster), rowOf(updated, cluster), hasCosts);
  }
  return updated;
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
