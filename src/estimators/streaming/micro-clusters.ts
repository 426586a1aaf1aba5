// The update rule alone never moves a centre to a group that arrives late, since the rows that placed the centres are gone.
// So a stream also sums up its rows in a few times k micro-clusters (Aggarwal et al. 2003), which can be clustered afresh.

import { rowsOf, sum } from "../../core/matrix.js";
import type { Random } from "../../core/random.js";
import type { Divergence } from "../../divergences/divergence.js";
import type { Dataset } from "../../engine/dataset.js";
import { cheapestMerges, separate } from "../../fitting/merges.js";
import { findNeighbours } from "../../fitting/neighbours.js";
import {
  absorb,
  centersOf,
  clusterAt,
  decayed,
  joined,
  massOf,
  type RunningCluster,
} from "../../fitting/running-cluster.js";
import { LARGEST_DISTANCE, plusPlus } from "../../fitting/seeding/plus-plus.js";

export interface MicroClusters {
  /** Each has some weight. */
  readonly clusters: readonly RunningCluster[];
  /** The cost of all the rows so far about these centres, less what has decayed. For medians it is an estimate. */
  readonly cost: number;
}

export const NO_MICRO_CLUSTERS: MicroClusters = { clusters: [], cost: 0 };

/** A batch needs no new micro-clusters if its rows cost at most this many times as much as those before it. */
const FAMILIAR_RATIO = 1.25;
const MERGE_PARTNERS = 8;

/** How many there are after merging. A batch adds enough for all of its groups, even if every one is new. */
const keptFor = (k: number): number => 3 * k + 16;
const addedFor = (k: number): number => k + 8;

/** What it costs to serve a cluster's rows from another centre, beyond what they cost at their own. */
function priceOfMove(cluster: RunningCluster, center: Float64Array, divergence: Divergence): number {
  return massOf(cluster) * Math.min(LARGEST_DISTANCE, divergence.distance(cluster.center, center));
}

async function takeIn(data: Dataset, before: MicroClusters): Promise<MicroClusters> {
  const { divergence } = data;
  const { clusters, cost } = await absorb(data, before.clusters);
  // The rows were measured from the old centres. A median's move gains an amount that only its rows could tell.
  const gains =
    divergence.centerRule === "median"
      ? []
      : clusters.map((cluster, index) => priceOfMove(cluster, before.clusters[index].center, divergence));
  return {
    clusters: clusters.filter(({ weight }) => weight > 0),
    cost: before.cost + Math.max(0, Math.min(LARGEST_DISTANCE, cost) - sum(gains)),
  };
}

/** Ward's method, in rounds. A round looks only at as many merges as are needed, so that it makes no dear one early. */
async function mergeDown(data: Dataset, { clusters, cost }: MicroClusters, count: number): Promise<MicroClusters> {
  const { divergence } = data;
  while (clusters.length > count) {
    const neighbours = await findNeighbours(data, centersOf(clusters), MERGE_PARTNERS + 1);
    const merges = cheapestMerges(neighbours, Float64Array.from(clusters, massOf)).slice(0, clusters.length - count);
    if (merges.length === 0) break;
    const untouched = new Set(clusters);
    const merged: RunningCluster[] = [];
    for (const { from, into } of separate(merges)) {
      const pair = [clusters[from], clusters[into]];
      const whole = joined(pair[0], pair[1], divergence);
      for (const cluster of pair) {
        untouched.delete(cluster);
        cost += priceOfMove(cluster, whole.center, divergence);
      }
      merged.push(whole);
    }
    clusters = [...untouched, ...merged];
  }
  return { clusters, cost };
}

/** The micro-clusters after a batch. With none so far, they grow from the stream's `k` first `centers`. */
export async function addBatch(
  data: Dataset,
  before: MicroClusters,
  { k, decay, centers }: { k: number; decay: number; centers: readonly Float64Array[] },
  random: Random,
): Promise<MicroClusters> {
  const clusters = decayed(before.clusters, decay).filter(({ weight }) => weight > 0);
  const cost = decay * before.cost;
  if (clusters.length >= keptFor(k)) {
    const after = await takeIn(data, { clusters, cost });
    const growth = (data.weights ? sum(data.weights) : data.count) / sum(clusters.map(({ weight }) => weight));
    if (after.cost - cost <= FAMILIAR_RATIO * growth * cost) return after;
  }
  const known = clusters.length > 0 ? clusters.map(({ center }) => center) : centers;
  const seeds = await plusPlus(data, { k: Math.max(keptFor(k), known.length + addedFor(k)), random }, known);
  const start = rowsOf(seeds).map((seed, index) => clusters[index] ?? clusterAt(seed, 0, data.divergence));
  const after = await takeIn(data, { clusters: start, cost });
  // Small batches add a few each, which wait to be merged together.
  return after.clusters.length > keptFor(k) + addedFor(k) / 2 ? mergeDown(data, after, keptFor(k)) : after;
}
