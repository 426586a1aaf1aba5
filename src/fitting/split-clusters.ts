// Splits many clusters in two at once. A large one starts its 2-means on a sample.

import { type Matrix, matrixFromRows, rowOf } from "../core/matrix.js";
import type { Random } from "../core/random.js";
import type { Dataset } from "../engine/dataset.js";
import { reseeding } from "./filling.js";
import { lloyd } from "./lloyd.js";
import { membersByLabel } from "./members.js";
import { plusPlus } from "./seeding/plus-plus.js";
import type { Split } from "./split-tree.js";
import { type Cluster, type Group, type TwoMeansOptions, twoMeans } from "./two-means.js";

export interface SplitPlan extends TwoMeansOptions {
  readonly random: Random;
  readonly maxIter: number;
  /** The most iterations on all of a cluster's rows, if it started on a sample. */
  readonly maxIterAfterSample: number;
  /** A cluster of this many rows has passes of its own. Those screen rows in blocks, but each has a fixed price. */
  readonly rowsAlone: number;
  /** For each cluster, the rows to start on, or undefined for all. */
  sample(clusters: readonly Cluster[]): Promise<(Int32Array | undefined)[]>;
  /** Two centres for each cluster, as cut down to the rows that it starts on. */
  seed(clusters: readonly Cluster[]): Promise<Float64Array[][]>;
}

/** A 2-means on one group's rows, which reseeds an empty half. Undefined if the rows cannot be told apart. */
async function splitAlone(
  data: Dataset,
  { positions, maxIter }: Group,
  start: Matrix,
  tol: number,
): Promise<Split<Cluster> | undefined> {
  const options = { ...reseeding({ maxIter, tol }), rough: true };
  const { centers, labels, weights, costs, converged } = await lloyd(data.subset(positions), start, options);
  if (centers.rows < 2) return undefined;
  const [left, right] = membersByLabel(labels, 2, positions).map((members, side) => ({
    positions: members,
    center: rowOf(centers, side),
    weight: weights[side],
    cost: costs[side],
  }));
  return { halves: [left, right], converged };
}

/** A 2-means on each group, from its pair of centres. A half may be empty. */
async function splitGroups(
  data: Dataset,
  groups: readonly Group[],
  starts: readonly Float64Array[][],
  plan: SplitPlan,
): Promise<(Split<Cluster> | undefined)[]> {
  const splits = new Array<Split<Cluster> | undefined>(groups.length).fill(undefined);
  const small: number[] = [];
  for (const [index, group] of groups.entries()) {
    if (group.positions.length < plan.rowsAlone) small.push(index);
    else splits[index] = await splitAlone(data, group, matrixFromRows(starts[index]), plan.tol);
  }
  if (small.length === 0) return splits;
  const pairs = matrixFromRows(small.flatMap((index) => starts[index]));
  const together = await twoMeans(
    data,
    small.map((index) => groups[index]),
    pairs,
    plan,
  );
  for (const [at, index] of small.entries()) splits[index] = together[at];
  return splits;
}

/** The clusters share no rows, and their positions ascend. One whose rows cannot be told apart gets undefined. */
export async function splitClusters(
  data: Dataset,
  clusters: readonly Cluster[],
  plan: SplitPlan,
): Promise<(Split<Cluster> | undefined)[]> {
  const { maxIter, maxIterAfterSample } = plan;
  const samples = await plan.sample(clusters);
  const starts = await plan.seed(
    clusters.map((cluster, index) => (samples[index] ? { ...cluster, positions: samples[index] } : cluster)),
  );
  const sampled = [...clusters.keys()].filter((index) => samples[index]);
  if (sampled.length > 0) {
    const groups = sampled.map((index) => ({ positions: samples[index] as Int32Array, maxIter }));
    const pilots = await splitGroups(
      data,
      groups,
      sampled.map((index) => starts[index]),
      plan,
    );
    for (const [at, index] of sampled.entries())
      starts[index] = pilots[at]?.halves.map(({ center }) => center) ?? starts[index];
  }
  const groups = clusters.map(({ positions }, index) => ({
    positions,
    maxIter: samples[index] ? maxIterAfterSample : maxIter,
  }));
  const splits = await splitGroups(data, groups, starts, plan);
  for (const [index, split] of splits.entries()) {
    if (split?.halves.some(({ positions }) => positions.length === 0)) {
      // Seeding on all its rows finds two different ones, if there are any.
      const { positions } = clusters[index];
      const start = await plusPlus(data.subset(positions), { k: 2, random: plan.random });
      splits[index] = await splitAlone(data, { positions, maxIter }, start, plan.tol);
    }
  }
  return splits;
}

/** Moves the halves' positions into their parent's list, so that a tree of any depth holds each position once. */
export function nestIn({ positions }: Cluster, { halves: [left, right], converged }: Split<Cluster>): Split<Cluster> {
  const middle = left.positions.length;
  positions.set(left.positions);
  positions.set(right.positions, middle);
  return {
    halves: [
      { ...left, positions: positions.subarray(0, middle) },
      { ...right, positions: positions.subarray(middle) },
    ],
    converged,
  };
}
