import { type Matrix, rowsOf } from "../core/matrix.js";
import { insertRanked } from "../core/ranking.js";
import { flatSource } from "../data/arrays.js";
import type { Divergence } from "../divergences/divergence.js";
import type { Nearest } from "../engine/cpu/nearest-centers.js";
import { type Dataset, withDataset } from "../engine/dataset.js";
import { nearestCenters } from "../engine/nearest.js";

/** For each centre, the `width` centres nearest to it, itself included, and its divergence from each. */
export interface Neighbours extends Nearest {
  readonly width: number;
}

/** Loading the centres takes as long as this many terms of a squared distance, or an eighth as many with logarithms. */
const DIRECT_TERMS = 2 ** 15;

function rankDirectly(centers: Matrix, { distance }: Divergence, width: number): Nearest {
  const points = rowsOf(centers);
  const labels = new Int32Array(points.length * width);
  const ranking = { labels, distances: new Float64Array(labels.length) };
  for (const [index, point] of points.entries()) {
    for (let label = 0; label < points.length; label++)
      insertRanked(ranking, index * width, width, label, distance(point, points[label]));
  }
  return ranking;
}

/** Finds up to `most` for each centre, by loading the centres as rows. */
export async function findNeighbours(
  { divergence, engine }: Dataset,
  centers: Matrix,
  most: number,
): Promise<Neighbours> {
  const width = Math.min(most, centers.rows);
  const terms = centers.rows * centers.rows * (centers.cols + 8) * (divergence.isQuadratic ? 1 : 8);
  if (terms <= DIRECT_TERMS) return { ...rankDirectly(centers, divergence, width), width };
  const workload = { centers: centers.rows, passes: 1 };
  const nearest = await withDataset(
    { source: flatSource(centers.data, centers.cols) },
    divergence,
    engine.options,
    workload,
    (rows) => nearestCenters(rows, centers, width, true),
  );
  return { ...nearest, width };
}
