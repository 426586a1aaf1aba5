// The first centres of a fit with many: the leaves of a split tree, whose splits are quick rather than good.

import { type Matrix, matrixFromRows, rowOf, sum } from "../../core/matrix.js";
import { runSliced, type Sliced } from "../../core/pacing.js";
import type { Random } from "../../core/random.js";
import type { Dataset } from "../../engine/dataset.js";
import { lloyd } from "../lloyd.js";
import { membersByLabel } from "../members.js";
import { between } from "../merges.js";
import { evenPositions, evenSample } from "../samples.js";
import { nestIn, type SplitPlan, splitClusters } from "../split-clusters.js";
import { growSplitTree, leavesOf, type SplitTree } from "../split-tree.js";
import type { Training } from "../training.js";
import type { Cluster } from "../two-means.js";
import { zeroFloorFor } from "../zero-floor.js";

const SPLIT_ITERATIONS = 3;
const LEAVES_PER_ROOT = 4;
const ROWS_PER_ROOT = 64;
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
    rowsAlone: Infinity,
    tol: 0,
    floor: zeroFloorFor(data),
    sample: async (clusters) => clusters.map(sampleOf),
    seed: (clusters) => runSliced(seedBeside(data, clusters, random), data.signal),
  };
}

export function isDivisible({ cost, positions }: Cluster): boolean {
  return cost > 0 && positions.length > 1;
}

/**
 * The clusters from which the last levels of the tree grow. Their centres are the leaves of a smaller tree, on a smaller
 * sample. One assignment to those is quicker than a pass for each level above, and mends the borders that those drew.
 */
async function rootsFor(data: Dataset, k: number, training: Training): Promise<Cluster[]> {
  const count = Math.floor(k / LEAVES_PER_ROOT);
  const sample = evenSample(data, Math.max(SAMPLE_ROWS, ROWS_PER_ROOT * count), training.random);
  const start = count > 1 ? centersOf(await treeStart(sample, count, training)) : matrixFromRows([data.point(0)]);
  const once = { maxIter: count > 1 ? 0 : 1, tol: 0, emptyClusterStrategy: "drop", rough: true } as const;
  const { centers, labels, weights, costs } = await lloyd(data, start, once);
  return membersByLabel(labels, centers.rows).map((positions, label) => ({
    positions,
    center: rowOf(centers, label),
    weight: weights[label],
    cost: costs[label],
  }));
}

export function centersOf(clusters: readonly Cluster[]): Matrix {
  return matrixFromRows(clusters.map(({ center }) => center));
}

/** k clusters, or as many as there are different rows. */
export async function treeStart(data: Dataset, k: number, training: Training): Promise<Cluster[]> {
  const { random, reporter } = training;
  const roots = await rootsFor(data, k, training);
  const plan = quickSplits(data, random);
  const report = reporter("seeding");
  const onRound = (tree: SplitTree<Cluster>): unknown => {
    const leaves = leavesOf(tree);
    const points = leaves.map(({ center }) => center);
    return leaves.length > 1 && report?.(leaves.length, sum(leaves.map(({ cost }) => cost)), points);
  };
  const tree = await growSplitTree<Cluster>(roots, {
    k,
    isDivisible,
    split: async (leaves) =>
      (await splitClusters(data, leaves, plan)).map((split, index) => split && nestIn(leaves[index], split)),
    onRound: report && onRound,
  });
  return leavesOf(tree);
}
