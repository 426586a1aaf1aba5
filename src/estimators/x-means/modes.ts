// The default choice of k: one cluster for each group of rows that is apart from the others.

import { matrixFromRows } from "../../core/matrix.js";
import { runSliced } from "../../core/pacing.js";
import type { Random } from "../../core/random.js";
import type { Dataset } from "../../engine/dataset.js";
import { type FillingSettings, reseeding } from "../../fitting/filling.js";
import { type Clustering, lloyd } from "../../fitting/lloyd.js";
import { mergeClusters, observe } from "./merge.js";

/** Values repeat about equally often if the commonest is at most this many times as heavy as the rarest. */
const EVEN_RATIO = 3;
/** Iterations may move this fraction of the rows out of their groups, beyond those that the groups' own centres do. */
const MOST_STRAYS = 0.05;

/**
 * Whether the data is a few points, each repeated. Rounded values look the same, but they thin out towards the ends of
 * their range, or are consecutive whole numbers.
 */
function isRepeatedPoints({ centers, cost, weights }: Clustering, { count }: Dataset): boolean {
  if (cost > 0 || count < 2 * centers.rows) return false;
  if (centers.rows <= 2) return true;
  const values = new Set(centers.data);
  const isConsecutive = centers.data.some((value) => values.has(value + 1) && values.has(value + 2));
  return !isConsecutive && Math.max(...weights) <= EVEN_RATIO * Math.min(...weights);
}

/** Makes a function that merges a clustering into groups, and gives the positions in each. */
export async function grouperFor(
  data: Dataset,
  minK: number,
  random: Random,
): Promise<(clustering: Clustering) => Promise<Int32Array[]>> {
  const seen = await runSliced(observe(data, random), data.signal);
  return (clustering) => {
    const fewest = isRepeatedPoints(clustering, data) ? clustering.centers.rows : minK;
    return runSliced(mergeClusters(clustering, fewest, seen), data.signal);
  };
}

/** k-means from the groups' own centres, or just those centres if it would leave the groups, as it cuts across long ones. */
export async function clusterGroups(
  data: Dataset,
  groups: readonly Int32Array[],
  settings: FillingSettings,
): Promise<Clustering> {
  const centers: Float64Array[] = [];
  for (const members of groups) {
    const rows = data.subset(members);
    centers.push((await lloyd(rows, matrixFromRows([rows.point(0)]), reseeding({ maxIter: 1, tol: 0 }))).centers.data);
  }
  const start = matrixFromRows(centers);
  const strays = ({ labels }: Clustering): number =>
    groups.reduce(
      (total, members, group) => total + members.filter((position) => labels[position] !== group).length,
      0,
    );
  const unmoved = await lloyd(data, start, reseeding({ maxIter: 0, tol: 0 }));
  const settled = await lloyd(data, start, reseeding(settings));
  return strays(settled) <= strays(unmoved) + MOST_STRAYS * data.count ? settled : { ...unmoved, converged: true };
}
