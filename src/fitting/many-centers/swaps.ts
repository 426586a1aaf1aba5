// Iterations move a centre only a little way. A swap moves one far: it merges two clusters, and splits a third.

import { type Matrix, rowOf } from "../../core/matrix.js";
import type { Random } from "../../core/random.js";
import type { Dataset } from "../../engine/dataset.js";
import type { Totals } from "../../engine/totals.js";
import { largest } from "../empty-clusters.js";
import { membersByLabel } from "../members.js";
import { cheapestMerges, type Merge, merged } from "../merges.js";
import type { Neighbours } from "../neighbours.js";
import { splitClusters } from "../split-clusters.js";
import type { Cluster } from "../two-means.js";
import { isDivisible, quickSplits } from "./start.js";

export interface Labelled {
  readonly centers: Matrix;
  readonly labels: Int32Array;
}

export interface SwapOptions {
  readonly neighbours: Neighbours;
  /** The most clusters of each kind whose split is tried. */
  readonly most: number;
  readonly random: Random;
}

/**
 * The iterations that follow a swap share a merged cluster's rows among its neighbours, and bring more rows to the halves
 * of a split. So a swap tends to pay even if its merge costs this many times what its split gains at once.
 */
const OPTIMISM = 1.5;

/**
 * The costliest clusters, and the loosest: in many columns, two small groups that share a centre cost less than one large
 * group, and yet gain far more by a split. No split gains more than its cluster's cost.
 */
function worthSplitting({ costs, weights }: Totals, merges: readonly Merge[], most: number): number[] {
  const looseness = costs.map((cost, label) => cost / weights[label] || 0);
  const outweighsMerge = (label: number, rank: number): boolean => costs[label] > merges[rank]?.price;
  return [...new Set([costs, looseness].flatMap((sizes) => largest(sizes, most).filter(outweighsMerge)))];
}

/** The most gainful first. */
async function trySplits(
  data: Dataset,
  clusterAt: (label: number) => Cluster,
  labels: readonly number[],
  random: Random,
): Promise<{ label: number; halves: readonly Cluster[]; gain: number }[]> {
  const tried = labels.filter((label) => isDivisible(clusterAt(label)));
  if (tried.length === 0) return [];
  const splits = await splitClusters(data, tried.map(clusterAt), quickSplits(data, random));
  return tried
    .flatMap((label, index) => {
      const halves = splits[index]?.halves;
      const gain = halves ? clusterAt(label).cost - halves[0].cost - halves[1].cost : 0;
      return halves && gain > 0 ? [{ label, halves, gain }] : [];
    })
    .sort((a, b) => b.gain - a.gain || 0);
}

/**
 * Makes the swaps that look worthwhile, no two of which share a cluster, or returns undefined if there are none. An empty
 * cluster merges at no price. The totals are those of the labels, about the centres, which are the best for them.
 */
export async function swapCenters(
  data: Dataset,
  before: Labelled,
  totals: Totals,
  { neighbours, most, random }: SwapOptions,
): Promise<Labelled | undefined> {
  const { divergence } = data;
  const { sizes, weights, costs } = totals;
  const members = membersByLabel(before.labels, sizes.length);
  const clusterAt = (label: number): Cluster => ({
    positions: members[label],
    center: rowOf(before.centers, label),
    weight: weights[label],
    cost: costs[label],
  });
  const merges = cheapestMerges(neighbours, weights);
  const splits = await trySplits(data, clusterAt, worthSplitting(totals, merges, most), random);

  const centers = { ...before.centers, data: before.centers.data.slice() };
  const labels = before.labels.slice();
  const place = (label: number, { positions, center }: Pick<Cluster, "positions" | "center">): void => {
    for (let index = 0; index < positions.length; index++) labels[positions[index]] = label;
    rowOf(centers, label).set(center);
  };
  const used = new Set<number>();
  let next = 0;
  for (const { from, into, price: estimate } of merges) {
    while (next < splits.length && used.has(splits[next].label)) next++;
    if (next === splits.length || estimate > 2 * OPTIMISM * splits[next].gain) break;
    const { label, halves, gain } = splits[next];
    const pair = (sizes[from] > 0 ? [from, into] : [from]).map(clusterAt);
    if (used.has(from) || from === label || (pair.length > 1 && (used.has(into) || into === label))) continue;
    if (pair.length > 1) {
      const [a, b] = pair;
      const { center, price } = merged(divergence, a, b);
      if (!(price < OPTIMISM * gain)) continue;
      place(into, { positions: a.positions, center });
      used.add(into);
    }
    place(label, halves[0]);
    place(from, halves[1]);
    used.add(label).add(from);
  }
  return used.size > 0 ? { centers, labels } : undefined;
}
