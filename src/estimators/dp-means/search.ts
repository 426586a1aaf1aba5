// DP-means (Kulis and Jordan 2012; for Bregman divergences, Jiang, Kulis and Jordan 2012) opens a cluster on any row that
// is farther than lambda from every centre. In row order that leaves several centres in one group. So this opens them on
// the farthest rows, lets the centres settle in between, and then closes those that no row needs.

import { type Matrix, matrixFromRows, rowsOf } from "../../core/matrix.js";
import type { Dataset } from "../../engine/dataset.js";
import { withNearest } from "../../engine/partition.js";
import { largest } from "../../fitting/empty-clusters.js";
import { type Clustering, lloyd } from "../../fitting/lloyd.js";
import { afterMerges, cheapestMerges, type Merge, separate } from "../../fitting/merges.js";
import { findNeighbours } from "../../fitting/neighbours.js";
import type { Training } from "../../fitting/training.js";

export interface SearchSettings {
  readonly lambda: number;
  readonly maxK: number;
  readonly maxIter: number;
  readonly tol: number;
}

export interface Cover extends Clustering {
  /** The farthest row of each cluster that has one beyond lambda, the farthest first. */
  readonly farRows: readonly number[];
  /** The largest divergence of a row from its centre. */
  readonly radius: number;
}

/** Centres need settle only roughly while more are to come. */
const ROUGH_TOL = 1e-2;
/** The fractions of the centres that are opened in one round, and that a first attempt tries to close. */
const GROWTH = 1 / 4;
const SHRINKAGE = 1 / 8;
/** It stops closing when this many pairs in a row have proved to be needed. */
const MOST_REFUSALS = 4;

async function measured(data: Dataset, clustering: Clustering, lambda: number): Promise<Cover> {
  const { centers, labels } = clustering;
  const distances = await withNearest(data, centers, undefined, (partition) => partition.distances());
  const radii = new Float64Array(centers.rows);
  const farthest = new Int32Array(centers.rows);
  for (let row = 0; row < labels.length; row++) {
    if (distances[row] <= radii[labels[row]]) continue;
    radii[labels[row]] = distances[row];
    farthest[labels[row]] = row;
  }
  const widest = largest(radii, centers.rows);
  const farRows = widest.filter((label) => radii[label] > lambda).map((label) => farthest[label]);
  return { ...clustering, farRows, radius: radii[widest[0]] ?? 0 };
}

/** Pairs of centres that share none, the closest first. */
async function closePairs(data: Dataset, centers: Matrix): Promise<Merge[]> {
  return separate(cheapestMerges(await findNeighbours(data, centers, 2), new Float64Array(centers.rows).fill(1)));
}

export async function coverRows(data: Dataset, settings: SearchSettings, { reporter }: Training): Promise<Cover> {
  const { lambda, maxK, maxIter, tol } = settings;
  const report = reporter("searching");
  let round = 0;
  const settle = async (start: Matrix): Promise<Cover> => {
    const from = async (centers: Matrix, tol: number): Promise<Cover> =>
      measured(data, await lloyd(data, centers, { maxIter, tol, emptyClusterStrategy: "reseed" }), lambda);
    const rough = await from(start, Math.max(tol, ROUGH_TOL));
    await report?.(++round, rough.cost, rough.centers);
    return rough.farRows.length > 0 && rough.centers.rows < maxK ? rough : from(rough.centers, tol);
  };

  let best = await settle(matrixFromRows([data.point(0)]));
  while (best.farRows.length > 0 && best.centers.rows < maxK) {
    const k = best.centers.rows;
    const opened = best.farRows.slice(0, Math.min(maxK - k, Math.ceil(GROWTH * k))).map((row) => data.point(row));
    best = await settle(matrixFromRows([...rowsOf(best.centers), ...opened]));
    // Only rounding keeps a row out of a cluster of its own.
    if (best.centers.rows <= k) break;
  }
  if (best.farRows.length > 0) return best;

  let pairs = await closePairs(data, best.centers);
  let count = Math.ceil(SHRINKAGE * best.centers.rows);
  for (let refusals = 0; refusals < Math.min(MOST_REFUSALS, pairs.length); ) {
    const trial = await settle(afterMerges(data.divergence, best, pairs.slice(refusals, refusals + count)));
    if (trial.farRows.length === 0) [best, pairs, refusals] = [trial, await closePairs(data, trial.centers), 0];
    else if (count > 1) count >>= 1;
    else refusals++;
  }
  return best;
}
