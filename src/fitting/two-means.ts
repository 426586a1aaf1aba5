// Lloyd's algorithm with k = 2, on many groups of rows at once. Group g has the centres 2g and 2g + 1.

import { type Matrix, range, rowOf, sameValues } from "../core/matrix.js";
import type { Candidates } from "../engine/candidates.js";
import type { Dataset } from "../engine/dataset.js";
import { Partition } from "../engine/partition.js";
import { untilConverged } from "./iteration.js";
import { membersByLabel } from "./members.js";
import type { Split } from "./split-tree.js";
import { tallyFor, updateCenters } from "./update-centers.js";
import type { ZeroFloor } from "./zero-floor.js";

/** Some of a data set's rows, with their centre, their total weight and their cost about it. */
export interface Cluster {
  readonly positions: Int32Array;
  readonly center: Float64Array;
  readonly weight: number;
  readonly cost: number;
}

export interface TwoMeansOptions {
  readonly tol: number;
  readonly floor?: ZeroFloor | undefined;
}

export interface Group {
  readonly positions: Int32Array;
  readonly maxIter: number;
}

/** The rows of all the groups, each labelled with its group's number times `step`. */
export function joinGroups(
  data: Dataset,
  groups: readonly Pick<Group, "positions">[],
  step = 1,
): { rows: Dataset; positions: Int32Array; labels: Int32Array } {
  const labelAt = new Int32Array(data.count).fill(-1);
  let count = 0;
  for (const [group, { positions }] of groups.entries()) {
    for (let index = 0; index < positions.length; index++) labelAt[positions[index]] = group * step;
    count += positions.length;
  }
  if (count === data.count) return { rows: data, positions: range(0, count), labels: labelAt };
  const positions = new Int32Array(count);
  const labels = new Int32Array(count);
  for (let position = 0, at = 0; at < count; position++) {
    positions[at] = position;
    labels[at] = labelAt[position];
    at += Number(labelAt[position] >= 0);
  }
  return { rows: data.subset(positions), positions, labels };
}

/** Each group's halves, with rough costs. It ends on an assignment, and a half may be empty. */
export async function twoMeans(
  data: Dataset,
  groups: readonly Group[],
  start: Matrix,
  { tol, floor }: TwoMeansOptions,
): Promise<Split<Cluster>[]> {
  const { rows, positions, labels } = joinGroups(data, groups, 2);
  const partition = new Partition(rows, start.rows, { tally: tallyFor(data.divergence) });
  const { totals } = partition;
  const siblings = range(0, 2 * start.rows).map((entry) => 2 * (entry >> 2) + (entry & 1));
  const candidates = (): Candidates => ({ lists: { kind: "byCluster", width: 2, centers: siblings.slice() } });
  const converged = new Uint8Array(groups.length);
  const costOf = (group: number): number => totals.costs[2 * group] + totals.costs[2 * group + 1];
  const pairOf = ({ data, cols }: Matrix, group: number): Float64Array =>
    data.subarray(2 * group * cols, 2 * (group + 1) * cols);
  const isDue = (group: number, done: number): boolean => !converged[group] && done < groups[group].maxIter;

  const step = async ({ centers }: { centers: Matrix }, done: number): Promise<[typeof first, boolean]> => {
    const means = await updateCenters(partition, centers);
    const next = floor?.(means, (label) => groups[label >> 1].positions.length / 2) ?? means;
    const before = groups.map((_, group) => costOf(group));
    for (let group = 0; group < groups.length; group++) {
      if (isDue(group, done) && sameValues(pairOf(next, group), pairOf(centers, group))) converged[group] = 1;
      if (isDue(group, done)) continue;
      pairOf(next, group).set(pairOf(centers, group));
      siblings.fill(-1, 4 * group, 4 * group + 4);
    }
    const moved = await partition.assign(next, undefined, candidates());
    for (let group = 0; group < groups.length; group++) {
      const isSlow = tol > 0 && before[group] - costOf(group) <= tol * costOf(group);
      if (isDue(group, done) && (moved === 0 || isSlow)) converged[group] = 1;
    }
    return [{ centers: next, cost: totals.cost }, !groups.some((_, group) => isDue(group, done + 1))];
  };
  await partition.assign(start, labels, candidates());
  const first = { centers: start, cost: totals.cost };
  const maxIter = groups.reduce((most, group) => Math.max(most, group.maxIter), 0);
  const { centers } = await untilConverged(first, step, { maxIter });

  const members = membersByLabel(await partition.labels(), start.rows, positions);
  partition.close();
  const half = (label: number): Cluster => ({
    positions: members[label],
    center: rowOf(centers, label),
    weight: totals.weights[label],
    cost: totals.costs[label],
  });
  return groups.map((_, group) => ({
    halves: [half(2 * group), half(2 * group + 1)],
    converged: converged[group] === 1,
  }));
}
