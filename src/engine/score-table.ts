import { type Matrix, range, rowOf, rowsOf, sameValues, zeroMatrix } from "../core/matrix.js";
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

/** A scale is set this far below the largest that fits, and kept while it is within the square of that. */
const HEADROOM = 2 ** 4;

/**
 * Prepares k centres for the kernels, in f64 and O(k · d), again and again as they move. It redoes only the centres that
 * have changed, and in place, so each table that it returns spoils the vectors and slopes of the one before.
 */
export class ScoreBuilder {
  readonly #divergence: Divergence;
  readonly #packing: Packing;
  readonly #vectors: Float32Array;
  /** A row for each centre if the table is to have them, and otherwise one row of scratch. */
  readonly #slopes: Matrix;
  /** For each centre: the largest size of its slope, the norm of its vector, and the divergence's `magnitude`. */
  readonly #steepnesses: Float64Array;
  readonly #norms: Float64Array;
  readonly #magnitudes: Float64Array;
  readonly #biases: Float64Array;
  #reference: Float64Array = new Float64Array(0);
  #anchorDistance = 0;
  /** What the rows' own terms add to every centre's magnitude. */
  #rowMagnitude = 0;
  /** Takes a slope to its vector. NaN if there are none. */
  #scale = Number.NaN;

  constructor(k: number, divergence: Divergence, packing: Packing) {
    const cols = packing.anchor.length;
    this.#divergence = divergence;
    this.#packing = packing;
    this.#vectors = new Float32Array(k * strideOf(cols));
    this.#slopes = zeroMatrix(divergence.anchor === "lowCorner" ? k : 1, cols);
    [this.#steepnesses, this.#norms, this.#magnitudes, this.#biases] = rowsOf(zeroMatrix(4, k));
  }

  /** `changed` lists the centres that differ from those of the last call, if that is known. */
  prepare(centers: Matrix, changed?: Int32Array): Scores {
    const moved = this.#setReference(referenceFor(centers, this.#divergence, this.#packing));
    const all = (): Int32Array => range(0, centers.rows);
    // A first scale comes from a few centres, and nearly always fits the rest.
    if (Number.isNaN(this.#scale)) {
      this.#measure(centers, range(0, Math.min(centers.rows, 1 + (centers.rows >> 4))));
      this.#rescale();
      changed = undefined;
    }
    this.#measure(centers, moved || !changed ? all() : changed);
    if (this.#rescale()) this.#measure(centers, all());
    return this.#table(centers);
  }

  /** Says whether it is new. */
  #setReference(reference: Float64Array): boolean {
    if (reference === this.#reference || sameValues(reference, this.#reference)) return false;
    this.#reference = reference;
    this.#anchorDistance = this.#divergence.distance(this.#packing.anchor, reference);
    this.#rowMagnitude = rowMagnitude(reference, this.#divergence, this.#packing) + 2 * this.#anchorDistance;
    return true;
  }

  #measure(centers: Matrix, listed: Int32Array): void {
    const divergence = this.#divergence;
    const packing = this.#packing;
    const absolute = divergence.kernel === "absolute";
    for (const index of listed) {
      const center = rowOf(centers, index);
      const slope = this.#slopes.rows > 1 ? rowOf(this.#slopes, index) : this.#slopes.data;
      if (absolute) divergence.slope(center, this.#reference, slope);
      else {
        divergence.slope(this.#reference, center, slope);
        this.#biases[index] = divergence.distance(packing.anchor, center) - this.#anchorDistance;
      }
      this.#magnitudes[index] = divergence.magnitude(center, packing);
      this.#writeVector(index, slope);
    }
  }

  /** Scales a centre's slope to its vector, and measures both in the same sweep. */
  #writeVector(index: number, slope: Float64Array): void {
    const vectors = this.#vectors;
    const scale = this.#scale || 0;
    const cols = slope.length;
    let steepness = 0;
    let sizes = 0;
    let squares = 0;
    for (let col = 0, at = index * strideOf(cols); col < cols; col++, at++) {
      const size = Math.abs(slope[col]);
      const value = slope[col] * scale;
      if (size > steepness) steepness = size;
      vectors[at] = value;
      sizes += size;
      squares += value * value;
    }
    // The comparison passes over a NaN, but the sum does not.
    this.#steepnesses[index] = Number.isNaN(sizes) ? sizes : steepness;
    this.#norms[index] = this.#divergence.kernel === "absolute" ? sizes * scale : Math.sqrt(squares);
  }

  /** The allowance for rounding in f64. */
  #noise(magnitude: number, bias: number): number {
    return directError(this.#slopes.cols, this.#rowMagnitude + magnitude + 2 * Math.abs(bias));
  }

  /** Keeps vectors within 2^30 and margins within 2^100. Says whether the vectors must be written again. */
  #rescale(): boolean {
    const rowScale = this.#packing.scale;
    const bias = largestSize(this.#biases);
    const highest = (bias + this.#noise(largestSize(this.#magnitudes), bias)) * rowScale;
    const steepest = largestSize(this.#steepnesses);
    const fitting = Math.min(fittingScale(steepest, 2 ** 30, 400), fittingScale(highest, 2 ** 97, 400));
    const before = this.#scale;
    const stays = before <= fitting && before * (HEADROOM * HEADROOM) >= fitting;
    const scale = this.#divergence.kernel === "absolute" ? rowScale : stays ? before : fitting / HEADROOM;
    // Scores that need a smaller scale than this may overflow in the direct formula.
    const usable = scale <= fitting && scale * rowScale > 2 ** -900 && sumError(this.#packing.terms) < 1;
    this.#scale = usable ? scale : Number.NaN;
    if (!usable) this.#vectors.fill(0);
    return usable && scale !== before;
  }

  #table(centers: Matrix): Scores {
    const { rows: count, cols } = centers;
    const { kernel, anchor } = this.#divergence;
    const absolute = kernel === "absolute";
    const oneSigned = absolute || anchor === "lowCorner";
    const gamma = sumError(this.#packing.terms);
    const unit = this.#scale * (absolute ? 1 : this.#packing.scale) * (oneSigned ? 1 + gamma : 1);
    const usable = !Number.isNaN(unit);
    const noises = new Float64Array(count);
    const margins = new Float32Array(count * 4);
    for (let index = 0; index < count; index++) {
      noises[index] = this.#noise(this.#magnitudes[index], this.#biases[index]);
      if (!usable) {
        margins[index * 4 + 2] = 1;
        continue;
      }
      const norm = this.#norms[index];
      const bias = this.#biases[index] * unit;
      // The second factor is for the rounding of the row's norm.
      const spread = oneSigned ? 0 : gamma * (1 + gamma) * norm;
      const slack = valueError(absolute ? norm : bias) + underflowError(cols, spread) + noises[index] * unit;
      margins[index * 4] = bias - slack;
      margins[index * 4 + 1] = spread;
      margins[index * 4 + 2] = 2 * slack;
    }
    return {
      kernel,
      count,
      vectors: this.#vectors,
      margins,
      relative: oneSigned && usable ? (2 * gamma) / (1 - gamma) : 0,
      centers,
      reference: this.#reference,
      anchorDistance: this.#anchorDistance,
      biases: this.#biases.slice(),
      noises,
      slopes: anchor === "lowCorner" ? this.#slopes.data : undefined,
      unit,
      gamma,
    };
  }
}

/** For centres that are met once. */
export function prepareScores(centers: Matrix, divergence: Divergence, packing: Packing): Scores {
  return new ScoreBuilder(centers.rows, divergence, packing).prepare(centers);
}
