// Splits many clusters in two at once. A large one starts its 2-means on a sample.

import { matrixFromRows, rowOf } from "../core/matrix.js";
import type { Random } from "../core/random.js";
import type { Dataset } from "../engine/dataset.js";
import { lloyd } from "./lloyd.js";
import { membersByLabel } from "./members.js";
import { plusPlus } from "./seeding/plus-plus.js";
import type { Split } from "./split-tree.js";
import { type Cluster, type TwoMeansOptions, twoMeans } from "./two-means.js";

export interface SplitPlan extends TwoMeansOptions {
  readonly random: Random;
  readonly maxIter: number;
  /** The most iterations on all of a cluster's rows, if it started on a sample. */
  readonly maxIterAfterSample: number;
  /** For each cluster, the rows to start on, or undefined for all. */
  sample(clusters: readonly Cluster[]): Promise<(Int32Array | undefined)[]>;
  /** Two centres for each cluster, as cut down to the rows that it starts on. */
  seed(clusters: readonly Cluster[]): Promise<Float64Array[][]>;
}

/** For a cluster that was left with an empty half. It finds two different rows if there are any, and reseeds. */
async function splitAlone(
  data: Dataset,
  { positions }: Cluster,
  { random, maxIter, tol }: SplitPlan,
): Promise<Split<Cluster> | undefined> {
  const rows = data.subset(positions);
  const start = await plusPlus(rows, { k: 2, random });
  const { centers, labels, weights, costs, converged } = await lloyd(rows, start, {
    maxIter,
    tol,
    emptyClusterStrategy: "reseed",
    rough: true,
  });
  if (centers.rows < 2) return undefined;
  const [left, right] = membersByLabel(labels, 2, positions).map((members, side) => ({
    positions: members,
    center: rowOf(centers, side),
    weight: weights[side],
    cost: costs[side],
  }));
  return { halves: [left, right], converged };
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
    const pilots = await twoMeans(data, groups, matrixFromRows(sampled.flatMap((index) => starts[index])), plan);
    for (const [at, index] of sampled.entries()) starts[index] = pilots[at].halves.map(({ center }) => center);
  }
  const groups = clusters.map(({ positions }, index) => ({
    positions,
    maxIter: samples[index] ? maxIterAfterSample : maxIter,
  }));
  const splits: (Split<Cluster> | undefined)[] = await twoMeans(data, groups, matrixFromRows(starts.flat()), plan);
  for (const [index, split] of splits.entries()) {
    if (split?.halves.some(({ positions }) => positions.length === 0)) {
      splits[index] = await splitAlone(data, clusters[index], plan);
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
