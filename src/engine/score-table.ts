import { type Matrix, rowOf } from "../core/matrix.js";
import type { Divergence } from "../divergences/divergence.js";
import { type ScoreTable, strideOf } from "./contract.js";
import { directError, sumError, underflowError, valueError } from "./error-bound.js";
import { fittingScale, type Packing } from "./packing.js";

/** A score table, with what it takes to relate its scores to divergences. The algebra is in error-bound.ts. */
export interface Scores extends ScoreTable {
  readonly centers: Matrix;
  /** The point g, and D(anchor, g). */
  readonly reference: Float64Array;
  readonly anchorDistance: number;
  /** For each centre, in the divergence's units: D(anchor, c) − D(anchor, g), and the allowance for rounding in f64. */
  readonly biases: Float64Array;
  readonly noises: Float64Array;
  /** ∇φ(g) − ∇φ(c), unscaled. Only with the anchor at the low corner, where they save the kernels their logarithms. */
  readonly slopes: Float64Array | undefined;
  /** Scores to one unit of divergence. NaN if f32 cannot hold these centres, and every row is left undecided. */
  readonly unit: number;
  readonly gamma: number;
}

function referenceFor({ data, cols }: Matrix, divergence: Divergence, packing: Packing): Float64Array {
  if (divergence.anchor === "middle") return packing.anchor;
  const corner = packing.highs.slice();
  for (let at = 0; at < data.length; at += cols) {
    for (let col = 0; col < cols; col++) if (data[at + col] > corner[col]) corner[col] = data[at + col];
  }
  return corner;
}

/** A bound on the row term, and on the size of what went into it. */
function rowMagnitude(reference: Float64Array, divergence: Divergence, packing: Packing): number {
  const own = divergence.magnitude(reference, packing) + packing.potential;
  if (divergence.centerRule !== "mean" || divergence.inspect) return own;
  return own + 2 * (divergence.distance(packing.lows, reference) + divergence.distance(packing.highs, reference));
}

/** The slopes of the table being built. Reused, since a fresh array this size costs as much as filling it. */
let scratch = new WeakRef(new Float64Array(0));

function scratchOf(length: number): Float64Array {
  const held = scratch.deref();
  if (held && held.length >= length) return held.subarray(0, length);
  const fresh = new Float64Array(length);
  scratch = new WeakRef(fresh);
  return fresh;
}

/** Writes slope · factor to `out`, and returns the Euclidean or the absolute norm of what it wrote. */
function writeVector(slope: Float64Array, factor: number, absolute: boolean, out: Float32Array, start: number): number {
  let norm = 0;
  for (let col = 0; col < slope.length; col++) {
    const value = slope[col] * factor;
    out[start + col] = value;
    norm += absolute ? Math.abs(value) : value * value;
  }
  return absolute ? norm : Math.sqrt(norm);
}

/** NaN if any value is not finite. */
function largestSize(values: Float64Array): number {
  let largest = 0;
  for (let index = 0; index < values.length; index++) {
    const size = Math.abs(values[index]);
    if (size <= largest) continue;
    if (!(size < Infinity)) return Number.NaN;
    largest = size;
  }
  return largest;
}

/** Prepares centres for the kernels, in f64 and O(k · d). */
export function prepareScores(centers: Matrix, divergence: Divergence, packing: Packing): Scores {
  const { rows: count, cols } = centers;
  const absolute = divergence.kernel === "absolute";
  const oneSigned = absolute || divergence.anchor === "lowCorner";
  const reference = referenceFor(centers, divergence, packing);
  const anchorDistance = divergence.distance(packing.anchor, reference);
  const shared = rowMagnitude(reference, divergence, packing) + 2 * anchorDistance;

  const keepsSlopes = divergence.anchor === "lowCorner";
  const slopes = { data: keepsSlopes ? new Float64Array(count * cols) : scratchOf(count * cols), rows: count, cols };
  const biases = new Float64Array(count);
  const noises = new Float64Array(count);
  for (let index = 0; index < count; index++) {
    const center = rowOf(centers, index);
    if (absolute) divergence.slope(center, reference, rowOf(slopes, index));
    else {
      divergence.slope(reference, center, rowOf(slopes, index));
      biases[index] = divergence.distance(packing.anchor, center) - anchorDistance;
    }
    noises[index] = directError(cols, shared + divergence.magnitude(center, packing) + 2 * Math.abs(biases[index]));
  }

  const steepest = largestSize(slopes.data);
  const highest = (largestSize(biases) + largestSize(noises)) * packing.scale;
  const fitting = Math.min(fittingScale(steepest, 2 ** 30, 400), fittingScale(highest, 2 ** 97, 400));
  const vectorScale = absolute ? packing.scale : fitting;
  const gamma = sumError(packing.terms);
  // Scores that need a smaller scale than this may overflow in the direct formula.
  const usable = vectorScale <= fitting && vectorScale * packing.scale > 2 ** -900 && gamma < 1;
  const unit = usable ? vectorScale * (absolute ? 1 : packing.scale) * (oneSigned ? 1 + gamma : 1) : Number.NaN;

  const stride = strideOf(cols);
  const vectors = new Float32Array(count * stride);
  const margins = new Float32Array(count * 4);
  for (let index = 0; index < count; index++) {
    if (!usable) {
      margins[index * 4 + 2] = 1;
      continue;
    }
    const norm = writeVector(rowOf(slopes, index), vectorScale, absolute, vectors, index * stride);
    const bias = biases[index] * unit;
    // The second factor is for the rounding of the row's norm.
    const spread = oneSigned ? 0 : gamma * (1 + gamma) * norm;
    const slack = valueError(absolute ? norm : bias) + underflowError(cols, spread) + noises[index] * unit;
    margins[index * 4] = bias - slack;
    margins[index * 4 + 1] = spread;
    margins[index * 4 + 2] = 2 * slack;
  }
  return {
    kernel: absolute ? "absolute" : "product",
    count,
    vectors,
    margins,
    relative: oneSigned && usable ? (2 * gamma) / (1 - gamma) : 0,
    centers,
    reference,
    anchorDistance,
    biases,
    noises,
    slopes: keepsSlopes ? slopes.data : undefined,
    unit,
    gamma,
  };
}
