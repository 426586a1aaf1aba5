// The first centres of a fit with many: the leaves of a split tree, whose splits are quick rather than good.

import { matrixFromRows, range, rowOf, sum } from "../../core/matrix.js";
import { runSliced, type Sliced } from "../../core/pacing.js";
import type { Random } from "../../core/random.js";
import type { Dataset } from "../../engine/dataset.js";
import { lloyd } from "../lloyd.js";
import { between } from "../merges.js";
import { evenPositions, evenSample } from "../samples.js";
import { nestIn, type SplitPlan, splitClusters } from "../split-clusters.js";
import { growSplitTree, leavesOf, type SplitTree } from "../split-tree.js";
import type { Training } from "../training.js";
import type { Cluster } from "../two-means.js";
import { zeroFloorFor } from "../zero-floor.js";

const SPLIT_ITERATIONS = 3;
/** A cluster with twice this many rows starts its split on a sample of them. */
const SAMPLE_ROWS = 256;
/**
 * The second centre starts this fraction of the way from the first to a row, which cuts the cluster near its middle.
 * In many columns, a centre that started on a row would keep that row alone.
 */
const FIRST_STEP = 1 / 16;

function* seedBeside(data: Dataset, clusters: readonly Cluster[], random: Random): Sliced<Float64Array[][]> {
  const row = new Float64Array(data.cols);
  const pairs: Float64Array[][] = [];
  for (const { center, positions } of clusters) {
    data.point(positions[Math.floor(random() * positions.length)], row);
    if (pairs.push([center, between(data.divergence, center, row, FIRST_STEP)]) % 64 === 0) yield;
  }
  return pairs;
}

export function quickSplits(data: Dataset, random: Random): SplitPlan {
  const sampleOf = ({ positions }: Cluster): Int32Array | undefined =>
    positions.length < 2 * SAMPLE_ROWS
      ? undefined
      : evenPositions(positions.length, SAMPLE_ROWS, random).map((index) => positions[index]);
  return {
    random,
    maxIter: SPLIT_ITERATIONS,
    maxIterAfterSample: 0,
    tol: 0,
    floor: zeroFloorFor(data),
    sample: async (clusters) => clusters.map(sampleOf),
    seed: (clusters) => runSliced(seedBeside(data, clusters, random), data.signal),
  };
}

export function isDivisible({ cost, positions }: Cluster): boolean {
  return cost > 0 && positions.length > 1;
}

/** k clusters, or as many as there are different rows. */
export async function treeStart(data: Dataset, k: number, { random, reporter }: Training): Promise<Cluster[]> {
  const once = { maxIter: 1, tol: 0, emptyClusterStrategy: "reseed", rough: true } as const;
  const { centers } = await lloyd(evenSample(data, SAMPLE_ROWS, random), matrixFromRows([data.point(0)]), once);
  // The root is split whatever its weight and cost, so they are not worth a pass.
  const root = { positions: range(0, data.count), center: rowOf(centers, 0), weight: Infinity, cost: Infinity };
  const plan = quickSplits(data, random);
  const report = reporter("seeding");
  const onRound = (tree: SplitTree<Cluster>): unknown => {
    const leaves = leavesOf(tree);
    const points = leaves.map(({ center }) => center);
    return leaves.length > 1 && report?.(leaves.length, sum(leaves.map(({ cost }) => cost)), points);
  };
  const tree = await growSplitTree<Cluster>(root, {
    k,
    isDivisible,
    split: async (leaves) =>
      (await splitClusters(data, leaves, plan)).map((split, index) => split && nestIn(leaves[index], split)),
    onRound: report && onRound,
  });
  return leavesOf(tree);
}
