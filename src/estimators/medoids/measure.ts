// The kinds of distance, behind one face.

import { type Matrix, range } from "../../core/matrix.js";
import { pace, runSliced } from "../../core/pacing.js";
import { insertRanked } from "../../core/ranking.js";
import { type DistanceOption, isDivergence } from "../../divergences/distance-option.js";
import type { Dataset } from "../../engine/dataset.js";
import { nearestCenters } from "../../engine/nearest.js";
import { withNearest } from "../../engine/partition.js";
import { type NearestTwo, swapChanges } from "../../engine/reductions.js";
import { LARGEST_DISTANCE } from "../../fitting/seeding/plus-plus.js";
import type { Medoids } from "./medoids.js";
import { callDistances, lookUpDistances } from "./user-distances.js";

/** Each row's nearest medoid, the first on a tie, and its distance from it. */
export interface Nearest {
  readonly labels: Int32Array;
  readonly distances: Float64Array;
}

export interface Measure {
  /** The distance of each row from each medoid, row-major and in f64. */
  exact(data: Dataset, medoids: Medoids): Promise<Float64Array>;
  /** The same within the matrix's tolerance, where that is quicker. */
  estimate(data: Dataset, medoids: Medoids): Promise<Float64Array>;
  nearest(data: Dataset, medoids: Medoids): Promise<Nearest>;
  /** The `width` nearest for each row, in order. */
  rank(data: Dataset, medoids: Medoids, width: number): Promise<Nearest>;
  /** Only where the kernels can judge many swaps at once. */
  swapChanges?(data: Dataset, candidates: Matrix, k: number, nearest: NearestTwo): Promise<Matrix>;
}

/** Distances held at a time. */
export const BLOCK_VALUES = 2 ** 20;

/** Calls `visit` with the exact distances of the row at each of these ascending positions, or of every row. */
export async function forEachLine(
  measure: Measure,
  data: Dataset,
  medoids: Medoids,
  positions: Int32Array | undefined,
  visit: (position: number, distances: Float64Array, start: number) => void,
): Promise<void> {
  const k = medoids.indices.length;
  const count = positions?.length ?? data.count;
  for (let first = 0, step = Math.ceil(BLOCK_VALUES / k); first < count; first += step) {
    await pace(data.signal);
    const end = Math.min(count, first + step);
    const block = positions?.subarray(first, end) ?? range(first, end);
    const distances = await measure.exact(data.subset(block), medoids);
    for (let index = 0; index < block.length; index++) visit(block[index], distances, index * k);
  }
}

function engineMeasure(root: boolean): Measure {
  const finish = (values: Float64Array): Float64Array => {
    for (let index = 0; root && index < values.length; index++) values[index] = Math.sqrt(values[index]);
    return values;
  };
  return {
    exact: async (data, { centers }) =>
      finish(await data.cappedDistances(centers, new Float64Array(data.count).fill(LARGEST_DISTANCE))),
    estimate: async (data, { centers }) => finish(await data.distances(centers)),
    nearest: (data, { centers }) =>
      withNearest(data, centers, undefined, async (partition) => ({
        labels: await partition.labels(),
        distances: finish(await partition.distances()),
      })),
    async rank(data, { centers }, width) {
      const { labels, distances } = await nearestCenters(data, centers, width, true);
      return { labels, distances: finish(distances) };
    },
    swapChanges: (data, candidates, k, nearest) => swapChanges(data, candidates, k, nearest, root),
  };
}

function userMeasure(exact: (data: Dataset, medoids: Medoids) => Promise<Float64Array>): Measure {
  return {
    exact,
    estimate: exact,
    nearest(data, medoids) {
      return this.rank(data, medoids, 1);
    },
    async rank(data, medoids, width) {
      const labels = new Int32Array(data.count * width);
      const ranking = { labels, distances: new Float64Array(labels.length) };
      await forEachLine(this, data, medoids, undefined, (position, line, start) => {
        for (let medoid = 0; medoid < medoids.indices.length; medoid++)
          insertRanked(ranking, position * width, width, medoid, line[start + medoid]);
      });
      return ranking;
    },
  };
}

export function measureOf(distance: DistanceOption): Measure {
  if (isDivergence(distance)) return engineMeasure(distance === "euclidean");
  return userMeasure((data, medoids) => {
    const work = distance === "precomputed" ? lookUpDistances(data, medoids) : callDistances(data, medoids, distance);
    return runSliced(work, data.signal);
  });
}
