import { floorLog2, powerOfTwo } from "../core/math.js";
import { type Matrix, normalize } from "../core/matrix.js";
import type { Divergence, Extent } from "../divergences/divergence.js";

/** How a data set's rows are packed: (x − anchor) · scale, rounded to f32. No label depends on the choice. */
export interface Packing extends Extent {
  readonly anchor: Float64Array;
  /** A power of two that brings packed values within 2^20. */
  readonly scale: number;
  /** The most terms that are not zero in a row's sum. */
  readonly terms: number;
  /** The largest |φ(x)| of a divergence that the user defined. */
  readonly potential: number;
}

/** The largest power of two that keeps `largest` within `limit`, itself a power of two, up to 2^maxExponent. */
export function fittingScale(largest: number, limit: number, maxExponent: number): number {
  return powerOfTwo(Math.min(maxExponent, floorLog2(limit) - floorLog2(largest * (1 + 2 ** -30)) - 1));
}

/** The middle of a sample, which unlike its mean stays among the rows when a few are wild. */
export function sampleMiddle({ data, rows, cols }: Matrix, divergence: Divergence): Float64Array {
  const middle = new Float64Array(cols);
  const column = new Float64Array(rows);
  // The domain of a user's divergence is convex, so it holds the mean but perhaps not a trimmed one.
  const trimmed = divergence.inspect ? 0 : rows >> 3;
  for (let col = 0; col < cols; col++) {
    for (let row = 0; row < rows; row++) column[row] = data[row * cols + col];
    column.sort();
    for (let row = trimmed; row < rows - trimmed; row++) middle[col] += column[row];
    middle[col] /= rows - 2 * trimmed;
  }
  if (divergence.centerRule === "direction" && normalize(middle) < 1e-100) middle.fill(0);
  return middle;
}

/** `single` says that the anchor will be subtracted in f32, so it must be an f32, and the difference not overflow. */
export function packingAbout(
  origin: Float64Array,
  extent: Extent,
  single: boolean,
  terms: number,
  potential: number,
): Packing {
  const { lows, highs } = extent;
  const anchor = origin.map((value, col) => (!single ? value : highs[col] - lows[col] > 1e38 ? 0 : Math.fround(value)));
  let largest = 0;
  for (let col = 0; col < anchor.length; col++) {
    largest = Math.max(largest, Math.abs(highs[col] - anchor[col]), Math.abs(lows[col] - anchor[col]));
  }
  const scale = largest > 0 ? fittingScale(largest, 2 ** 20, single ? 120 : 400) : 1;
  return { lows, highs, anchor, scale, terms, potential };
}
