/**
 * Why a label that the f32 screen accepts is the label of the direct f64 formula.
 *
 * Take any anchor m and reference g. For a Bregman divergence,
 *
 *     D(x, c) = D(x, g) + [D(m, c) − D(m, g)] + ⟨x − m, ∇φ(g) − ∇φ(c)⟩ = row term + bias + sum.
 *
 * The row term is the same for every centre, so a score of bias + sum orders them. L1 has only a sum, Σ |x − c|.
 * A kernel gives each score an interval (contract.ts), wide enough for three kinds of error.
 *
 * 1. Rounding in the sum. Let u = 2^−23, which allows either rounding direction. A term is rounded twice on the way
 *    in, to nearest, which together make one u. It is rounded once as a product or difference, unless that is fused,
 *    and at most d − 1 times as it is added, in any order. So the sum is within γ · Σ |term| of the truth, where
 *    γ = nu / (1 − nu) and n = d + 1 (Higham, Accuracy and Stability of Numerical Algorithms, §3.1). We take
 *    n = d + 12, which also pays for the seven operations that make `lower` and `upper`. For Σ |term|:
 *    - With the anchor amid the rows, g = m and Cauchy-Schwarz gives ‖x − m‖ · ‖vector‖. That is `norm · spread`.
 *    - With m below every row and g above every centre, no term is negative, and Σ |term| is the
 *      sum itself. That is `relative`. Biases are scaled by 1 + γ, in place of scaling each sum by 1 / (1 + γ).
 *    - L1 is the same, but rounding x and c on the way in errs by up to u · (sum + ‖c − m‖₁), so the slack gets more.
 *    The bias joins after the sum, and is rounded by those seven operations and once on the way in: 8u · bias.
 *
 * 2. Underflow. A flushed value is below 2^−126, and multiplies nothing above 2^30, so the sum loses under d · 2^−94.
 *    The norm loses at most √(d · 2^−124).
 *
 * 3. Rounding in f64, both in the direct formula, whose *computed* value defines the label, and in the biases and
 *    vectors. Each term of D errs by a few ulps of its own parts, and `Divergence.magnitude` bounds those by a multiple
 *    of D plus a figure for the centre. So the error is within η · (D + magnitude), with η = (d + 16) · 2^−50.
 *    D is the row term, which is largest at a corner of the data's extent, plus the bias, plus the sum, whose part
 *    is far inside γ. The same allowance makes a gap safe to carry from one iteration to the next (drift.ts).
 */

import { COARSE_LENGTH } from "../generated/kernel-abi.js";

const UNIT_ROUNDOFF = 2 ** -23;

/** γ, as a fraction of the sum of the terms' sizes. */
export function sumError(terms: number): number {
  const roundings = (terms + 12) * UNIT_ROUNDOFF;
  return roundings < 0.25 ? roundings / (1 - roundings) : Infinity;
}

/**
 * What replaces `spread`, as a fraction of the vector's norm, when a row and a vector are each scaled to one norm L
 * and rounded to integers. Each then moves by at most √d / 2, so their product, which is exact, errs by √d · L + d / 4,
 * out of L². Up to 4096 columns, another 2% pays for that last term, for the rounding of norms and scales, and for what
 * `relative` loses by starting from a lower `lower`. The f32 allowance stays, since the integers came from f32.
 */
export function coarseError(cols: number): number {
  return (1.02 * Math.sqrt(cols)) / COARSE_LENGTH + sumError(cols);
}

/** For a value that takes part in only a few f32 operations. */
export function valueError(value: number): number {
  return 8 * UNIT_ROUNDOFF * Math.abs(value);
}

/** In score units, for a centre of the given spread. */
export function underflowError(cols: number, spread: number): number {
  return cols * 2 ** -94 + spread * Math.sqrt(cols) * 2 ** -62;
}

/** In the divergence's units. The last term is for f64's own underflow. */
export function directError(cols: number, magnitude: number): number {
  return (cols + 16) * (2 ** -50 * magnitude + 2 ** 14 * Number.MIN_VALUE);
}
