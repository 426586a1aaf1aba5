import { type Matrix, matrixFromRows, normalize, rowOf, rowsOf } from "../core/matrix.js";
import type { Divergence } from "../divergences/divergence.js";
import type { Neighbours } from "./neighbours.js";

/** Cluster `from` gives its rows to cluster `into`, which raises the cost by about `price`. */
export interface Merge {
  readonly from: number;
  readonly into: number;
  readonly price: number;
}

/** a + fraction · (b − a), which is in the domain, since that is convex, for a fraction from 0 to 1. */
export function between(
  { centerRule }: Divergence,
  a: Float64Array,
  b: Float64Array,
  fraction: number,
  out: Float64Array = new Float64Array(a.length),
): Float64Array {
  for (let col = 0; col < a.length; col++) out[col] = a[col] + fraction * (b[col] - a[col]);
  if (centerRule === "direction" && normalize(out) < 1e-100) out.set(a);
  return out;
}

/** Each cluster's cheapest merge with a neighbour, the cheapest first. The price is Ward's, exact for squared distances. */
export function cheapestMerges({ labels, distances, width }: Neighbours, weights: Float64Array): Merge[] {
  const merges: Merge[] = [];
  for (let from = 0; from < weights.length; from++) {
    let into = from;
    let price = Infinity;
    for (let at = from * width; at < (from + 1) * width; at++) {
      const other = labels[at];
      if (other === from || !(weights[other] > 0)) continue;
      const offer = weights[from] * (weights[other] / (weights[from] + weights[other])) * distances[at];
      if (offer < price) [into, price] = [other, offer];
    }
    if (into !== from) merges.push({ from, into, price });
  }
  return merges.sort((a, b) => a.price - b.price);
}

/** Those that share no cluster with an earlier one. */
export function separate(merges: readonly Merge[]): Merge[] {
  const used = new Set<number>();
  return merges.filter(({ from, into }) => !used.has(from) && !used.has(into) && used.add(from).add(into));
}

export interface Mass {
  readonly center: Float64Array;
  readonly weight: number;
}

interface Masses {
  readonly centers: Matrix;
  readonly weights: Float64Array;
}

/** The two clusters of a merge. */
export function pairOf({ centers, weights }: Masses, { from, into }: Merge): [Mass, Mass] {
  const massAt = (label: number): Mass => ({ center: rowOf(centers, label), weight: weights[label] });
  return [massAt(from), massAt(into)];
}

function centerOfBoth(divergence: Divergence, a: Mass, b: Mass): Float64Array {
  return between(divergence, a.center, b.center, b.weight / (a.weight + b.weight));
}

/** The price is exact for a Bregman divergence, and by the triangle inequality no less than the truth for L1. */
export function merged(divergence: Divergence, a: Mass, b: Mass): { center: Float64Array; price: number } {
  const center = centerOfBoth(divergence, a, b);
  const price = a.weight * divergence.distance(a.center, center) + b.weight * divergence.distance(b.center, center);
  return { center, price };
}

/** The centres that `separate` merges leave alone, and then one for each merge. */
export function afterMerges(divergence: Divergence, clusters: Masses, merges: readonly Merge[]): Matrix {
  const gone = new Set(merges.flatMap(({ from, into }) => [from, into]));
  return matrixFromRows([
    ...rowsOf(clusters.centers).filter((_, label) => !gone.has(label)),
    ...merges.map((merge) => centerOfBoth(divergence, ...pairOf(clusters, merge))),
  ]);
}
