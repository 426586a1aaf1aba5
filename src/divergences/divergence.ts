import { log } from "../core/math.js";

/** Which direct formula the CPU kernels run. */
export type Formula = "squared" | "absolute" | "cosine" | "kl" | "itakuraSaito" | "logistic" | "custom";

/** The family of distributions whose log-likelihood is minus the divergence. "other" is for a φ with no named one. */
export type Likelihood = "gaussian" | "laplace" | "vonMisesFisher" | "poisson" | "binomial" | "gamma" | "other";

/** The range of each column. */
export interface Extent {
  readonly lows: Float64Array;
  readonly highs: Float64Array;
}

/** An interval that every value must lie in. */
export interface Domain {
  /** Completes "needs ...". */
  readonly description: string;
  /** Its upper end. Where that is finite the lower end is 0, and smoothing or a shift moves values in from both. */
  readonly upperBound: number;
  contains(value: number): boolean;
}

/** A divergence with its smoothing applied, as the engine and the estimators see it. They ask it, never its name. */
export interface Divergence {
  readonly name: string;
  readonly formula: Formula;
  /** What screens rows in f32: the matrix product that serves every Bregman divergence, or sums of |x − c|. */
  readonly kernel: "product" | "absolute";
  /** Whether the CPU kernels can evaluate it from a sparse row's stored entries alone. */
  readonly hasSparseForm: boolean;
  /** Whether φ is quadratic, so that it is symmetric, and a sum of D(row, x) over rows follows from their mean. */
  readonly isQuadratic: boolean;
  readonly likelihood: Likelihood;
  /** When it is smoothed by default, to let zeros in. "afterTransform" is after one that leaves zeros as they are. */
  readonly smoothsZeros: "never" | "afterTransform" | "always";
  readonly smoothing: number;
  readonly domain: Domain;
  /** Changes of options that may suit data outside the domain, beside those that are tried for every divergence. */
  readonly domainFixes?: readonly object[];
  /** "direction" is the normalised mean, and rows are normalised too. */
  readonly centerRule: "mean" | "direction" | "median";
  /**
   * The point subtracted from rows before they are scored in f32: amid them, or at their lowest corner, where all
   * the terms of a score have one sign, so that its error stays relative however many decades the data spans.
   */
  readonly anchor: "middle" | "lowCorner";
  /** The direct formula D(x, c). It may return a partial sum that is above `limit`, since no term is negative. */
  distance(x: Float64Array, center: Float64Array, limit?: number): number;
  /** Writes ∇φ(a) − ∇φ(b), in a form that does not cancel. L1 has no gradient, and writes a − b. */
  slope(a: Float64Array, b: Float64Array, out: Float64Array): void;
  /** With D(x, c) itself, bounds the size of the direct formula's terms, and so its rounding error. */
  magnitude(center: Float64Array, extent: Extent): number;
  /** How widely values scatter about a mean, up to a factor: 1 / √φ″. It tightens pruning. Constant if absent. */
  scatter?(mean: number): number;
  /** For a divergence defined on whole vectors: |φ(x)|, or NaN if x is outside its domain. */
  inspect?(x: Float64Array): number;
}

/** Larger values could overflow a cost. */
export const LARGEST_VALUE = 1e100;

/** The default smoothing, where there is any. */
export const EDGE_SMOOTHING = 1e-10;

export const ANY_VALUE: Domain = { description: "finite values", upperBound: Infinity, contains: () => true };
export const NOT_NEGATIVE: Domain = {
  ...ANY_VALUE,
  description: "values of 0 or more",
  contains: (value) => value >= 0,
};
const POSITIVE: Domain = { ...ANY_VALUE, description: "values above 0", contains: (value) => value > 0 };

/** Smoothing lets in the domain's edge. */
export function positiveDomain(smoothing: number): Domain {
  return smoothing > 0 ? NOT_NEGATIVE : POSITIVE;
}

export function subtract(a: Float64Array, b: Float64Array, out: Float64Array): void {
  for (let t = 0; t < a.length; t++) out[t] = a[t] - b[t];
}

/** x ln(x / c), which is 0 at x = 0, and as good as 0 where the ratio underflows. */
export function entropyTerm(x: number, c: number): number {
  return x === 0 || x / c === 0 ? 0 : x * log(x / c);
}
