/**
 * Exact pruning for any Bregman divergence.
 *
 * A row x with label a keeps lower bounds on its gaps, score_j − score_a. Scores are affine in x, so when the centres
 * move, a gap changes by (Δbias_j − Δbias_a) + ⟨x − m, v⟩, where v = Δslope_j − Δslope_a. Write x = p + r, for a pivot
 * p near centre a. The part in p is the same for the whole cluster, and is computed outright. For the rest, with any
 * positive column weights w, Cauchy-Schwarz gives
 *
 *     ⟨r, v⟩ ≥ −‖r / w‖ · ‖w v‖ = −radius · rate.
 *
 * The bound is tightest when w is the scatter of the cluster's values, which for KL or Itakura-Saito differs by decades
 * from column to column. Pivots and weights stay put for several iterations, so that radii need not be measured again.
 * L1 has no slopes: by the triangle inequality, a score changes by no more than its centre moved.
 *
 * A gap was stored net of the f64 allowance in error-bound.ts, and each iteration takes that off again. The kernels
 * work out offsets and rates in f32, widened by a multiple of γ. So a row that is skipped keeps the label that the
 * direct formula would give it.
 */

import { rowOf, sameValues } from "../core/matrix.js";
import type { Divergence } from "../divergences/divergence.js";
import { strideOf } from "./contract.js";
import { underflowError, valueError } from "./error-bound.js";
import type { Packing } from "./packing.js";
import type { Scores } from "./score-table.js";

/** The change between two score tables, in the units of the second. */
export interface Drift {
  /** Carries a gap over to the new units, rounding down. */
  readonly carry: number;
  /** count × stride. Absent for L1. */
  readonly slopes: Float32Array | undefined;
  /** Bounds on the change in each centre's bias. */
  readonly lows: Float32Array;
  readonly highs: Float32Array;
}

export interface Pivots {
  /** count × stride, packed like rows. */
  readonly points: Float32Array;
  /** count × 2 × stride: each cluster's column weights, then their reciprocals. */
  readonly metrics: Float32Array;
}

/** Undefined if no bound can be carried over. */
export function measureDrift(
  before: Scores,
  after: Scores,
  divergence: Divergence,
  packing: Packing,
): Drift | undefined {
  const { count, unit } = after;
  const { cols } = after.centers;
  const carry = (unit / before.unit) * (1 - valueError(1));
  if (!(carry > 2 ** -40 && carry < 2 ** 40)) return undefined;

  const stride = strideOf(cols);
  const slopes = after.kernel === "product" ? new Float32Array(count * stride) : undefined;
  const lows = new Float32Array(count);
  const highs = new Float32Array(count);
  const slope = new Float64Array(cols);
  const slopeScale = unit / packing.scale;
  for (let index = 0; index < count; index++) {
    const from = rowOf(before.centers, index);
    const to = rowOf(after.centers, index);
    const change = (after.biases[index] - before.biases[index]) * unit;
    let error = valueError(change) + underflowError(cols, 0) + (before.noises[index] + after.noises[index]) * unit;
    if (!slopes) error += divergence.distance(from, to) * unit * (1 + valueError(1));
    else if (!sameValues(from, to)) {
      divergence.slope(from, to, slope);
      for (let col = 0; col < cols; col++) slopes[index * stride + col] = slope[col] * slopeScale;
    }
    lows[index] = change - error;
    highs[index] = change + error;
  }
  return { carry, slopes, lows, highs };
}

/** Keeps reciprocals in range. Any positive weights give a true bound. */
const LEAST_WEIGHT = 2 ** -30;

export function placePivots({ centers }: Scores, divergence: Divergence, { anchor, scale }: Packing): Pivots {
  const { rows: count, cols } = centers;
  const stride = strideOf(cols);
  const points = new Float32Array(count * stride);
  const metrics = new Float32Array(count * stride * 2);
  const scatters = new Float64Array(cols).fill(1);
  for (let index = 0; index < count; index++) {
    const center = rowOf(centers, index);
    let widest = 0;
    for (let col = 0; col < cols; col++) {
      if (divergence.scatter) scatters[col] = divergence.scatter(center[col]);
      if (scatters[col] > widest) widest = scatters[col];
    }
    for (let col = 0; col < cols; col++) {
      const weight = scatters[col] > widest * LEAST_WEIGHT ? scatters[col] / widest : LEAST_WEIGHT;
      points[index * stride + col] = (center[col] - anchor[col]) * scale;
      metrics[index * stride * 2 + col] = weight;
      metrics[index * stride * 2 + stride + col] = 1 / weight;
    }
  }
  return { points, metrics };
}
