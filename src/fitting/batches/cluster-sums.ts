// The clusters' totals over some rows, in a form that merges with those over other rows.

import { rowOf, rowsOf } from "../../core/matrix.js";
import { invalidData } from "../../data/row-source.js";
import type { Divergence, Extent } from "../../divergences/divergence.js";
import { Totals } from "../../engine/totals.js";

export type Numbers = Float64Array | readonly number[];

export interface ClusterSums<List extends Numbers = Numbers> {
  /** For each cluster: its rows of some weight, its weight, its cost and its weighted column sums. */
  readonly sizes: List;
  readonly weights: List;
  readonly costs: List;
  readonly sums: readonly List[];
  /** Each column's range. These and `sums` are of transformed rows, and empty if no row counts. */
  readonly lows: List;
  readonly highs: List;
}

export function noClusterSums(k: number): ClusterSums {
  const zeros = new Float64Array(k);
  return { sizes: zeros, weights: zeros, costs: zeros, sums: [], lows: [], highs: [] };
}

export function clusterSumsOf({ sizes, weights, costs, sums }: Totals, { lows, highs }: Extent): ClusterSums {
  return { sizes, weights, costs, sums: rowsOf(sums), lows, highs };
}

/** At least one row must count. */
export function totalsOf({ sizes, weights, costs, sums, lows, highs }: ClusterSums, divergence: Divergence): Totals {
  const extent = { lows: new Float64Array(lows), highs: new Float64Array(highs) };
  const totals = new Totals(sizes.length, lows.length, divergence, extent);
  totals.sizes.set(sizes);
  totals.weights.set(weights);
  totals.costs.set(costs);
  for (const [cluster, own] of sums.entries()) rowOf(totals.sums, cluster).set(own);
  return totals;
}

/** Whether both lists have entries to combine. An empty one changes nothing. */
function areBothFilled(a: ArrayLike<unknown>, b: ArrayLike<unknown>): boolean {
  if (a.length === 0 || b.length === 0) return false;
  if (a.length === b.length) return true;
  throw invalidData("These sums are for different centres, so they cannot be merged.");
}

function zip<List extends Numbers>(a: List, b: List, combine: (a: number, b: number) => number): List {
  if (!areBothFilled(a, b)) return a.length === 0 ? b : a;
  const combined = a.slice();
  for (let at = 0; at < a.length; at++) combined[at] = combine(a[at], b[at]);
  return combined as List;
}

/** A loop of its own, since a call for each of a wide model's sums would take longer than the pass that found them. */
export function addLists<List extends Numbers>(a: List, b: List): List {
  if (!areBothFilled(a, b)) return a.length === 0 ? b : a;
  const sums = a.slice();
  for (let at = 0; at < a.length; at++) sums[at] += b[at];
  return sums as List;
}

export function mergeClusterSums<List extends Numbers>(a: ClusterSums<List>, b: ClusterSums<List>): ClusterSums<List> {
  return {
    sizes: addLists(a.sizes, b.sizes),
    weights: addLists(a.weights, b.weights),
    costs: addLists(a.costs, b.costs),
    sums: areBothFilled(a.sums, b.sums) ? a.sums.map((own, at) => addLists(own, b.sums[at])) : [...a.sums, ...b.sums],
    lows: zip(a.lows, b.lows, Math.min),
    highs: zip(a.highs, b.highs, Math.max),
  };
}
