// When a stream that chose its own start trades its centres for a new clustering of its micro-clusters.

import { type Matrix, range } from "../../core/matrix.js";
import type { Random } from "../../core/random.js";
import { flatSource } from "../../data/arrays.js";
import { type Dataset, withDataset } from "../../engine/dataset.js";
import { nearestCenters } from "../../engine/nearest.js";
import { withNearest } from "../../engine/partition.js";
import { type Clustering, lloyd } from "../../fitting/lloyd.js";
import { localSearch } from "../../fitting/local-search.js";
import { membersByLabel } from "../../fitting/members.js";
import { centersOf, joined, massOf, type RunningCluster } from "../../fitting/running-cluster.js";
import { LARGEST_DISTANCE, plusPlus, weightsOf } from "../../fitting/seeding/plus-plus.js";
import type { MicroClusters } from "./micro-clusters.js";

export interface History extends MicroClusters {
  /** The cost that batches may still add before the centres are reviewed. */
  readonly allowance: number;
}

/** More rows never lower the best cost. So good centres stay good until their cost has grown by this fraction. */
const REVIEW_GROWTH = 0.1;
/** A new clustering must save this fraction of the cost, since micro-clusters flatter one that was fitted to them. */
const LEAST_SAVING = 0.05;
const ITERATIONS = { maxIter: 20, tol: 1e-3, emptyClusterStrategy: "reseed", rough: true } as const;
/** A stream that forgets may be reviewed after every batch, so the search is short. */
const SEARCH_EFFORT = 0.1;

export function allowanceAt(cost: number): number {
  return REVIEW_GROWTH * Math.min(LARGEST_DISTANCE, cost);
}

/** From the centres as they are or from new seeds, whichever ends cheaper, and then a search. */
async function recluster(points: Dataset, centers: Matrix, random: Random): Promise<Clustering> {
  const warm = await lloyd(points, centers, ITERATIONS);
  const cold = await lloyd(points, await plusPlus(points, { k: centers.rows, random }), ITERATIONS);
  return localSearch(points, cold.cost < warm.cost ? cold : warm, { random, effort: SEARCH_EFFORT });
}

/** The groups, in an order that makes labels last: an old centre gives its number to the group that lies nearest to it. */
async function inOldOrder(points: Dataset, { labels, centers }: Clustering, old: Matrix): Promise<Int32Array[]> {
  const groups = membersByLabel(labels, centers.rows);
  const nearest = await nearestCenters(points, old, 1, true);
  const unplaced = new Set(groups);
  const placed = new Map<number, Int32Array>();
  const weights = weightsOf(points);
  const byNearness = (a: number, b: number): number =>
    nearest.distances[a] - nearest.distances[b] || weights[b] - weights[a];
  for (const at of range(0, points.count).sort(byNearness)) {
    const [label, group] = [nearest.labels[at], groups[labels[at]]];
    if (!placed.has(label) && unplaced.delete(group)) placed.set(label, group);
  }
  const rest = [...unplaced];
  return groups.map((_, label) => placed.get(label) ?? (rest.shift() as Int32Array));
}

/** The clusters as they are, or better ones, with about what all the rows so far cost under them. `before` took in the batch. */
export function review(
  { divergence, engine }: Dataset,
  before: readonly RunningCluster[],
  clusters: readonly RunningCluster[],
  micro: MicroClusters,
  random: Random,
): Promise<{ clusters: readonly RunningCluster[]; cost: number }> {
  const k = clusters.length;
  const { data, cols } = centersOf(micro.clusters);
  const weights = Float64Array.from(micro.clusters, massOf);
  const rows = { source: flatSource(data, cols), weights };
  return withDataset(rows, divergence, engine.options, { centers: k, passes: 50 }, async (points) => {
    const cost = micro.cost + (await withNearest(points, centersOf(clusters), "costs", ({ totals }) => totals.cost));
    const bar = (1 - LEAST_SAVING) * cost;
    if (micro.cost >= bar) return { clusters, cost };
    const fresh = await recluster(points, centersOf(clusters), random);
    if (fresh.centers.rows < k || !(micro.cost + fresh.cost < bar)) return { clusters, cost };
    const regrouped = (await inOldOrder(points, fresh, centersOf(before))).map((group) =>
      Array.from(group, (at) => micro.clusters[at]).reduce((a, b) => joined(a, b, divergence)),
    );
    return { clusters: regrouped, cost: micro.cost + fresh.cost };
  });
}
