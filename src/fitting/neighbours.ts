import type { Matrix } from "../core/matrix.js";
import { flatSource } from "../data/arrays.js";
import type { Nearest } from "../engine/cpu/nearest-centers.js";
import { type Dataset, withDataset } from "../engine/dataset.js";
import { nearestCenters } from "../engine/nearest.js";

/** For each centre, the `width` centres nearest to it, itself included, and its divergence from each. */
export interface Neighbours extends Nearest {
  readonly width: number;
}

/** Finds up to `most` for each centre, by loading the centres as rows. */
export async function findNeighbours(
  { divergence, engine }: Dataset,
  centers: Matrix,
  most: number,
): Promise<Neighbours> {
  const width = Math.min(most, centers.rows);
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
