// How bisecting k-means and X-means split loaded rows: by a 2-means with the user's own seeding, run until it converges.

import { matrixFromRows, rowsOf } from "../core/matrix.js";
import type { Random } from "../core/random.js";
import type { Dataset } from "../engine/dataset.js";
import { Partition } from "../engine/partition.js";
import type { FillingSettings } from "./filling.js";
import { evenPositions } from "./samples.js";
import { seedCenters } from "./seeding/index.js";
import { nestIn, type SplitPlan, splitClusters } from "./split-clusters.js";
import type { Split } from "./split-tree.js";
import { type Cluster, joinGroups } from "./two-means.js";

/** A cluster with this many values starts its split on one row in `SAMPLE_STEP`, if those are enough. */
const SAMPLED_VALUES = 2 ** 14;
const SAMPLE_STEP = 8;
const LEAST_SAMPLE_ROWS = 64;
const ROWS_ALONE = 256;

/** Each cluster's cost about its centre, by the direct formula. */
export async function costsOf(data: Dataset, clusters: readonly Cluster[]): Promise<Float64Array> {
  const { rows, labels } = joinGroups(data, clusters);
  const partition = new Partition(rows, clusters.length, { tally: "costs" });
  await partition.assign(matrixFromRows(clusters.map(({ center }) => center)), labels);
  partition.close();
  return partition.totals.costs;
}

/** None for a small cluster, nor for one whose cost is largely in a few far rows that only seeding on all would find. */
async function samplesOf(
  data: Dataset,
  clusters: readonly Cluster[],
  random: Random,
): Promise<(Int32Array | undefined)[]> {
  const samples = new Array<Int32Array | undefined>(clusters.length);
  const drawn = clusters.flatMap((cluster, index) => {
    const { length } = cluster.positions;
    if (length * data.cols < SAMPLED_VALUES || length < SAMPLE_STEP * LEAST_SAMPLE_ROWS) return [];
    const positions = evenPositions(length, Math.floor(length / SAMPLE_STEP), random).map(
      (at) => cluster.positions[at],
    );
    return [{ ...cluster, positions, index }];
  });
  const costs = drawn.length > 0 ? await costsOf(data, drawn) : [];
  for (const [at, { index, positions, cost }] of drawn.entries()) {
    if (costs[at] * SAMPLE_STEP > 0.8 * cost) samples[index] = positions;
  }
  return samples;
}

export const costOfSplit = ({ halves }: Split<Cluster>): number => halves[0].cost + halves[1].cost;

/** The cheapest of `runs` splits of each leaf. */
export async function splitLeaves(
  data: Dataset,
  leaves: readonly Cluster[],
  settings: FillingSettings & { readonly runs: number },
  random: Random,
): Promise<(Split<Cluster> | undefined)[]> {
  const plan: SplitPlan = {
    random,
    maxIter: settings.maxIter,
    maxIterAfterSample: settings.maxIter,
    rowsAlone: ROWS_ALONE,
    tol: settings.tol,
    sample: (clusters) => samplesOf(data, clusters, random),
    async seed(clusters) {
      const pairs: Float64Array[][] = [];
      for (const { positions } of clusters) {
        const [first, second = first] = rowsOf(await seedCenters(data.subset(positions), settings, { k: 2, random }));
        pairs.push([first, second]);
      }
      return pairs;
    },
  };
  const best = await splitClusters(data, leaves, plan);
  for (let run = 1; run < settings.runs; run++) {
    for (const [index, next] of (await splitClusters(data, leaves, plan)).entries()) {
      const held = best[index];
      if (next && !(held && costOfSplit(held) <= costOfSplit(next))) best[index] = next;
    }
  }
  return best.map((split, index) => split && nestIn(leaves[index], split));
}
