// The direct f64 formulas of src/divergences, two columns at a time.
import { ABSOLUTE, COSINE, doubleAt, ITAKURA_SAITO, indexAt, KL, LOGISTIC, SQUARED } from "./common";
import { logarithm } from "./logarithm";
import { decodeRow, inverseNorm } from "./rows";
import {
  centerCount,
  centers,
  cols,
  columnIndices,
  formula,
  rowStarts,
  skipsZeros,
  smoothing,
  values,
  zeroDistances,
} from "./state";

declare function customDistance(x: usize, center: usize): f64;

/** 2^−20. Below this share of its terms, a difference has lost too many digits to use. */
const CANCELLED: f64 = 1.0 / 1048576;

/** x ln(x / c), which is 0 at x = 0. */
function entropyTerm(x: v128, c: v128): v128 {
  const ratio = v128.bitselect(f64x2.splat(1), f64x2.div(x, c), f64x2.eq(x, f64x2.splat(0)));
  return f64x2.mul(x, inline.always(logarithm(ratio)));
}

function term(kind: i32, x: v128, c: v128): v128 {
  if (kind === SQUARED) return f64x2.mul(f64x2.sub(x, c), f64x2.sub(x, c));
  if (kind === ABSOLUTE) return f64x2.abs(f64x2.sub(x, c));
  if (kind === COSINE) return f64x2.mul(x, c);
  const one = f64x2.splat(1);
  const epsilon = f64x2.splat(smoothing);
  const shrink = f64x2.splat(1 - 2 * smoothing);
  const p = f64x2.add(epsilon, kind === LOGISTIC ? f64x2.mul(shrink, x) : x);
  const q = f64x2.add(epsilon, kind === LOGISTIC ? f64x2.mul(shrink, c) : c);
  if (kind === KL) return f64x2.add(f64x2.sub(inline.always(entropyTerm(p, q)), p), q);
  if (kind === LOGISTIC) return f64x2.add(entropyTerm(p, q), entropyTerm(f64x2.sub(one, p), f64x2.sub(one, q)));
  const ratio = f64x2.div(p, q);
  return f64x2.sub(f64x2.sub(ratio, inline.always(logarithm(ratio))), one);
}

function termAt(kind: i32, x: usize, c: usize): v128 {
  return inline.always(term(kind, v128.load(x), v128.load(c)));
}

/** Adds the terms from left to right if `inOrder`, and otherwise in eight lanes, which hides the adder's latency. */
function sumTerms(kind: i32, x: usize, c: usize, inOrder: bool): f64 {
  const bytes = cols * 8;
  let at: usize = 0;
  let sum: f64 = 0;
  if (kind <= COSINE && !inOrder && bytes >= 64) {
    let first = f64x2.splat(0);
    let second = first;
    let third = first;
    let fourth = first;
    for (; at + 64 <= bytes; at += 64) {
      first = f64x2.add(first, inline.always(termAt(kind, x + at, c + at)));
      second = f64x2.add(second, inline.always(termAt(kind, x + at + 16, c + at + 16)));
      third = f64x2.add(third, inline.always(termAt(kind, x + at + 32, c + at + 32)));
      fourth = f64x2.add(fourth, inline.always(termAt(kind, x + at + 48, c + at + 48)));
    }
    const pair = f64x2.add(f64x2.add(first, second), f64x2.add(third, fourth));
    sum = f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
  }
  for (; at < bytes; at += 16) {
    const whole = at + 8 < bytes;
    const xs = whole ? v128.load(x + at) : v128.load64_splat(x + at);
    const cs = whole ? v128.load(c + at) : v128.load64_splat(c + at);
    const pair = inline.always(term(kind, xs, cs));
    sum += f64x2.extract_lane(pair, 0);
    if (whole) sum += f64x2.extract_lane(pair, 1);
  }
  return sum;
}

function sumSquares(x: usize, c: usize, inOrder: bool): f64 {
  return inline.always(sumTerms(SQUARED, x, c, inOrder));
}

function cosineDistance(x: usize, c: usize, inOrder: bool): f64 {
  const distance = 1 - inline.always(sumTerms(COSINE, x, c, inOrder));
  if (distance > CANCELLED) return distance;
  const chord = sumSquares(x, c, inOrder) / 2;
  return chord > 1e-30 ? chord : 0;
}

function sumByFormula(x: usize, c: usize, inOrder: bool): f64 {
  if (formula === ABSOLUTE) return inline.always(sumTerms(ABSOLUTE, x, c, inOrder));
  if (formula === COSINE) return cosineDistance(x, c, inOrder);
  if (formula === KL) return inline.always(sumTerms(KL, x, c, true));
  if (formula === ITAKURA_SAITO) return inline.always(sumTerms(ITAKURA_SAITO, x, c, true));
  if (formula === LOGISTIC) return inline.always(sumTerms(LOGISTIC, x, c, true));
  return customDistance(x, c);
}

/** D(x, centre) for a decoded row. With `inOrder` this is the formula that defines a label. */
export function distanceTo(x: usize, center: usize, inOrder: bool): f64 {
  const c = centers + center * cols * 8;
  if (formula === SQUARED) return sumSquares(x, c, inOrder);
  const distance = sumByFormula(x, c, inOrder);
  // NaN comes only from ∞ − ∞, when a ratio overflows.
  return distance < 0 ? 0 : Number.isNaN(distance) ? Infinity : distance;
}

/** D(0, c), corrected for each stored entry. */
function sparseCost(row: usize, center: usize): f64 {
  const c = centers + center * cols * 8;
  const factor = inverseNorm(row);
  const fromZero = doubleAt(zeroDistances, center);
  let cost = fromZero;
  for (let entry = indexAt(rowStarts, row), end = indexAt(rowStarts, row + 1); entry < end; entry++) {
    const x = doubleAt(values, entry) * factor;
    const value = doubleAt(c, indexAt(columnIndices, entry));
    if (formula === SQUARED) cost += x * (x - 2 * value);
    else if (formula === COSINE) cost -= x * value;
    else {
      const pair = term(KL, f64x2(x, 0), f64x2.splat(value));
      cost += f64x2.extract_lane(pair, 0) - f64x2.extract_lane(pair, 1);
    }
  }
  return cost > fromZero * CANCELLED ? cost : distanceTo(decodeRow(row), center, false);
}

/** What `costOf` needs of a row. */
export function openRow(row: usize): usize {
  return skipsZeros ? row : decodeRow(row);
}

/** D(x, centre) to f64 accuracy by the quickest route, which is the same on every backend. */
export function costOf(opened: usize, center: usize): f64 {
  return skipsZeros ? sparseCost(opened, center) : distanceTo(opened, center, false);
}

/** Fills `zeroDistances`, given a row of zeros. */
export function measureFromZero(zeros: usize): void {
  for (let center: usize = 0; center <= centerCount; center++) {
    store<f64>(zeroDistances + center * 8, distanceTo(zeros, center, false));
  }
}
