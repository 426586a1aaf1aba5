// The scale of memberships: the default beta, and the centres that a beta cannot tell apart.

import { type Matrix, rowsOf, sum } from "../../core/matrix.js";
import type { Sliced } from "../../core/pacing.js";
import type { Divergence } from "../../divergences/divergence.js";
import type { Clustering } from "../../fitting/lloyd.js";

/** These three are values of beta · D between two centres. Two equal clusters merge below 2, so this is twice that. */
const LEAST_SEPARATION = 4;
/** For rows that all lie on their centres. It makes their memberships exactly 0 and 1. */
const FULL_SEPARATION = 1000;
/** Below this, a row on one centre belongs to the other at least nine tenths as much. */
const MERGED_SEPARATION = 0.1;

/** For each centre, the least divergence between it and an earlier one, either way round. */
function* gapsOf(centers: Matrix, divergence: Divergence): Sliced<Float64Array> {
  const rows = rowsOf(centers);
  const gaps = new Float64Array(rows.length).fill(Infinity);
  for (const [index, center] of rows.entries()) {
    for (const other of rows.slice(0, index)) {
      gaps[index] = Math.min(gaps[index], divergence.distance(center, other), divergence.distance(other, center));
    }
    yield;
  }
  return gaps;
}

/** The mean of beta · D for rows of the density exp(−beta · D): ½ for each free value, or 1 if it is Laplace's. */
function expectedExponent({ likelihood }: Divergence, cols: number): number {
  if (likelihood === "laplace") return cols;
  return (likelihood === "vonMisesFisher" ? Math.max(1, cols - 1) : cols) / 2;
}

/**
 * The beta under which these hard clusters are most likely, so that memberships are posterior probabilities: 1 / 2σ² for
 * squared Euclidean. It is raised if the nearest two centres would merge. `cols` counts the columns that vary.
 */
export function* defaultBeta(
  { centers, cost, weights }: Pick<Clustering, "centers" | "cost" | "weights">,
  divergence: Divergence,
  cols: number,
): Sliced<number> {
  const gap = (yield* gapsOf(centers, divergence)).reduce((least, next) => Math.min(least, next));
  const likeliest = expectedExponent(divergence, cols) / (cost / sum(weights));
  const beta = likeliest < Infinity ? Math.max(likeliest, LEAST_SEPARATION / gap) : FULL_SEPARATION / gap;
  // One point has no scale.
  return beta > 0 ? Math.min(beta, 1e300) : 1;
}

/** How many centres memberships can tell apart. */
export function* distinctCenters(centers: Matrix, divergence: Divergence, beta: number): Sliced<number> {
  return (yield* gapsOf(centers, divergence)).filter((gap) => beta * gap >= MERGED_SEPARATION).length;
}
