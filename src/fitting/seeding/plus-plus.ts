// Greedy k-means++ (Arthur and Vassilvitskii 2007): draw a few rows in proportion to their cost, and keep the one that
// lowers the total most. A pass over all rows for each centre would cost more than the rest of the fit, so the draws
// are made and judged in a pool of rows, itself drawn in proportion to cost. That finds even a tiny cluster, as long as
// the pool is drawn again whenever the cost that it stands for has mostly been served.

import { log } from "../../core/math.js";
import { type Matrix, matrixFromRows } from "../../core/matrix.js";
import { type Random, weightedSampler } from "../../core/random.js";
import type { Dataset } from "../../engine/dataset.js";
import { withNearest } from "../../engine/partition.js";
import { stratifiedDraws } from "../samples.js";

export interface SeedingOptions {
  readonly k: number;
  readonly random: Random;
  readonly onCenter?: ((count: number, cost: number, centers: readonly Float64Array[]) => unknown) | undefined;
}

const LEAST_POOL_ROWS = 4096;
const MOST_POOL_ROWS = 16384;
const POOL_ROWS_PER_CENTER = 16;
/** The pool is drawn again when its cost falls to this fraction. */
const SPENT_SHARE = 1 / 8;
/** A pool on its own lies together in the cache, and is not spread over more threads than it can keep busy. */
const PICKS_WORTH_A_COPY = 16;
/** Stands in for an infinite divergence, and leaves room for weights and sums. */
export const LARGEST_DISTANCE = 1e240;

interface Pool {
  readonly data: Dataset;
  /** The weight of all the rows that each stands for. */
  readonly weights: Float64Array;
  readonly distances: Float64Array;
}

export function weightsOf(data: Dataset): Float64Array {
  return data.weights ?? new Float64Array(data.count).fill(1);
}

export function randomPosition(data: Dataset, random: Random): number {
  return data.weights ? weightedSampler(data.weights)(random) : Math.floor(random() * data.count);
}

/** Each row's divergence from the nearest of these centres, or its entry in `distances` if that is less. */
export async function lowerDistances(
  data: Dataset,
  centers: readonly Float64Array[],
  distances?: Float64Array,
): Promise<Float64Array> {
  const fresh = await withNearest(data, matrixFromRows(centers), undefined, (partition) => partition.distances());
  for (let position = 0; position < fresh.length; position++) {
    const known = distances ? distances[position] : LARGEST_DISTANCE;
    if (known < fresh[position]) fresh[position] = known;
  }
  return fresh;
}

export function weightedCost({ weights }: Dataset, distances: Float64Array): number {
  let cost = 0;
  for (let position = 0; position < distances.length; position++)
    cost += (weights ? weights[position] : 1) * distances[position];
  return cost;
}

/** One row from each of `size` equal intervals of the running cost. */
function drawPool(data: Dataset, distances: Float64Array, cost: number, size: number, random: Random): Pool {
  if (data.count <= size) return { data, weights: weightsOf(data), distances: distances.slice() };
  const positions: number[] = [];
  const weights: number[] = [];
  const step = cost / size;
  stratifiedDraws({ masses: distances, factors: data.weights }, { draws: size, step }, random, (position, hits) => {
    positions.push(position);
    weights.push((hits * step) / distances[position]);
  });
  return {
    data: data.subset(Int32Array.from(positions)),
    weights: Float64Array.from(weights),
    distances: Float64Array.from(positions, (position) => distances[position]),
  };
}

function columnCosts(matrix: Float64Array, cols: number, weights: Float64Array): Float64Array {
  const costs = new Float64Array(cols);
  for (let row = 0, at = 0; row < weights.length; row++) {
    const weight = weights[row];
    for (let col = 0; col < cols; col++) costs[col] += weight * matrix[at++];
  }
  return costs;
}

function copyColumn(matrix: Float64Array, col: number, out: Float64Array): void {
  const cols = matrix.length / out.length;
  for (let row = 0, at = col; row < out.length; row++, at += cols) out[row] = matrix[at];
}

/** Draws `trials` rows, and lowers the pool's distances to the best of them. Returns it, with the pool's new cost. */
async function pickCenter(
  { data, weights, distances }: Pool,
  trials: number,
  random: Random,
): Promise<[Float64Array, number]> {
  const draw = weightedSampler(distances, weights);
  const candidates = Array.from({ length: trials }, () => data.point(draw(random)));
  const lowered = await data.cappedDistances(matrixFromRows(candidates), distances);
  const costs = columnCosts(lowered, trials, weights);
  const best = costs.indexOf(Math.min(...costs));
  copyColumn(lowered, best, distances);
  return [candidates[best], costs[best]];
}

/** Adds to the `chosen` centres until there are k, or every row has one on it. */
export async function plusPlus(
  data: Dataset,
  { k, random, onCenter }: SeedingOptions,
  chosen: readonly Float64Array[] = [],
): Promise<Matrix> {
  const centers = chosen.length > 0 ? [...chosen] : [data.point(randomPosition(data, random))];
  const size = Math.min(MOST_POOL_ROWS, Math.max(LEAST_POOL_ROWS, POOL_ROWS_PER_CENTER * k));
  const trials = Math.min(2 + Math.floor(log(k)), 8);
  let distances: Float64Array | undefined;
  for (let measured = 0; centers.length < k; ) {
    distances = await lowerDistances(data, centers.slice(measured), distances);
    measured = centers.length;
    const cost = weightedCost(data, distances);
    if (!(cost / size > 0)) break;

    const pool = drawPool(data, distances, cost, size, random);
    const whole = pool.data === data;
    const last = whole ? k : Math.min(k, measured + size / 8);
    const pickFrom = async (rows: Dataset): Promise<void> => {
      for (let left = cost; centers.length < last && left > (whole ? 0 : cost * SPENT_SHARE); ) {
        const [center, lowered] = await pickCenter({ ...pool, data: rows }, trials, random);
        centers.push(center);
        left = lowered;
        await onCenter?.(centers.length, left, centers);
      }
    };
    const picks = last - measured;
    const copies = picks >= PICKS_WORTH_A_COPY && pool.data.rows;
    await (copies ? pool.data.withCopy({ centers: trials, passes: picks }, pickFrom) : pickFrom(pool.data));
  }
  return matrixFromRows(centers);
}
