// The direct f64 formulas of src/divergences, two columns at a time.
import { Absolute, doubleAt, indexAt, is, Product } from "./common";
import { logarithm } from "./logarithm";
import { centers, Formula, stored } from "./state";
import { centerSupport, supportBytes } from "./supports";

declare function customDistance(x: usize, center: usize, cols: usize): f64;

/** 2^−20. Below this fraction of its terms, a difference has lost too many digits to use. */
export const CANCELLED: f64 = 1.0 / 1048576;

// The kinds of term, besides Product and Absolute.
export class Squared {}
export class Entropy {}
class Ratio {}
class Logit {}

/** x ln(x / c), which is 0 at x = 0, and as good as 0 where the ratio underflows. */
function entropyTerm(x: v128, c: v128): v128 {
  const quotient = f64x2.div(x, c);
  const ratio = v128.bitselect(quotient, f64x2.splat(1), f64x2.gt(quotient, f64x2.splat(0)));
  return f64x2.mul(x, inline.always(logarithm(ratio)));
}

export function term<Kind>(x: v128, c: v128): v128 {
  if (is<Kind, Squared>()) return f64x2.mul(f64x2.sub(x, c), f64x2.sub(x, c));
  if (is<Kind, Absolute>()) return f64x2.abs(f64x2.sub(x, c));
  if (is<Kind, Product>()) return f64x2.mul(x, c);
  const one = f64x2.splat(1);
  const epsilon = f64x2.splat(stored.smoothing);
  const shrink = f64x2.splat(1 - 2 * stored.smoothing);
  const p = f64x2.add(epsilon, is<Kind, Logit>() ? f64x2.mul(shrink, x) : x);
  const q = f64x2.add(epsilon, is<Kind, Logit>() ? f64x2.mul(shrink, c) : c);
  if (is<Kind, Entropy>()) return f64x2.add(f64x2.sub(inline.always(entropyTerm(p, q)), p), q);
  if (is<Kind, Logit>()) return f64x2.add(entropyTerm(p, q), entropyTerm(f64x2.sub(one, p), f64x2.sub(one, q)));
  const ratio = f64x2.div(p, q);
  return f64x2.sub(f64x2.sub(ratio, inline.always(logarithm(ratio))), one);
}

function termAt<Kind>(x: usize, c: usize): v128 {
  return inline.always(term<Kind>(v128.load(x), v128.load(c)));
}

/** Adds the terms from left to right if `inOrder`, and otherwise in eight lanes, which hides the adder's latency. */
export function sumTerms<Kind>(x: usize, c: usize, inOrder: bool): f64 {
  const bytes = stored.cols * 8;
  let at: usize = 0;
  let sum: f64 = 0;
  if ((is<Kind, Squared>() || is<Kind, Absolute>() || is<Kind, Product>()) && !inOrder && bytes >= 64) {
    let first = f64x2.splat(0);
    let second = first;
    let third = first;
    let fourth = first;
    for (; at + 64 <= bytes; at += 64) {
      first = f64x2.add(first, inline.always(termAt<Kind>(x + at, c + at)));
      second = f64x2.add(second, inline.always(termAt<Kind>(x + at + 16, c + at + 16)));
      third = f64x2.add(third, inline.always(termAt<Kind>(x + at + 32, c + at + 32)));
      fourth = f64x2.add(fourth, inline.always(termAt<Kind>(x + at + 48, c + at + 48)));
    }
    const pair = f64x2.add(f64x2.add(first, second), f64x2.add(third, fourth));
    sum = f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
  }
  for (; at < bytes; at += 16) {
    const whole = at + 8 < bytes;
    const xs = whole ? v128.load(x + at) : v128.load64_splat(x + at);
    const cs = whole ? v128.load(c + at) : v128.load64_splat(c + at);
    const pair = inline.always(term<Kind>(xs, cs));
    sum += f64x2.extract_lane(pair, 0);
    if (whole) sum += f64x2.extract_lane(pair, 1);
  }
  return sum;
}

/** `sumTerms` in order, for the sparse row that was decoded last, without the terms that are 0. */
function sumOverSupports<Kind>(x: usize, c: usize): f64 {
  const ofCenter = centerSupport(c);
  const ofRow = stored.rowSupport;
  let sum: f64 = 0;
  for (let at: usize = 0, end = supportBytes(); at < end; at += 8) {
    const rowBits = load<u64>(ofRow + at);
    const centerBits = load<u64>(ofCenter + at);
    for (let bits = is<Kind, Product>() ? rowBits & centerBits : rowBits | centerBits; bits; bits &= bits - 1) {
      const offset = (at * 8 + <usize>ctz(bits)) * 8;
      sum += f64x2.extract_lane(
        inline.always(term<Kind>(v128.load64_splat(x + offset), v128.load64_splat(c + offset))),
        0,
      );
    }
  }
  return sum;
}

/** For the kinds of term that have a sparse form. */
function sumStoredTerms<Kind>(x: usize, c: usize, inOrder: bool): f64 {
  return inOrder && stored.skipsZeros ? sumOverSupports<Kind>(x, c) : sumTerms<Kind>(x, c, inOrder);
}

function cosineDistance(x: usize, c: usize, inOrder: bool): f64 {
  const distance = 1 - sumStoredTerms<Product>(x, c, inOrder);
  if (distance > CANCELLED) return distance;
  const chord = sumStoredTerms<Squared>(x, c, inOrder) / 2;
  return chord > 1e-30 ? chord : 0;
}

function sumByFormula(x: usize, c: usize, inOrder: bool): f64 {
  if (stored.formula === Formula.absolute) return sumTerms<Absolute>(x, c, inOrder);
  if (stored.formula === Formula.cosine) return cosineDistance(x, c, inOrder);
  if (stored.formula === Formula.kl) return sumStoredTerms<Entropy>(x, c, true);
  if (stored.formula === Formula.itakuraSaito) return sumTerms<Ratio>(x, c, true);
  if (stored.formula === Formula.logistic) return sumTerms<Logit>(x, c, true);
  return stored.formula === Formula.custom ? customDistance(x, c, stored.cols) : unreachable();
}

/** D(x, centre) for a decoded row. With `inOrder` this is the formula that defines a label. */
export function distanceTo(x: usize, center: usize, inOrder: bool): f64 {
  const c = centers.points + center * stored.cols * 8;
  if (stored.formula === Formula.squared) return sumStoredTerms<Squared>(x, c, inOrder);
  const distance = sumByFormula(x, c, inOrder);
  // NaN comes only from ∞ − ∞, when a ratio overflows.
  return distance < 0 ? 0 : Number.isNaN(distance) ? Infinity : distance;
}

/** `sumTerms` in order for the four centres at `list`, each in a lane of its own, so that no sum waits for another. */
function sumFourInOrder<Kind>(x: usize, list: usize, out: usize): void {
  const bytes = stored.cols * 8;
  // Each centre's address, less the row's, so that one pointer steps through all five.
  const origin = centers.points - x;
  const a = origin + indexAt(list, 0) * bytes;
  const b = origin + indexAt(list, 1) * bytes;
  const c = origin + indexAt(list, 2) * bytes;
  const d = origin + indexAt(list, 3) * bytes;
  const end = x + bytes;
  let low = f64x2.splat(0);
  let high = low;
  do {
    const xs = v128.load64_splat(x);
    low = f64x2.add(low, inline.always(term<Kind>(xs, v128.load64_lane(x + b, v128.load64_zero(x + a), 1))));
    high = f64x2.add(high, inline.always(term<Kind>(xs, v128.load64_lane(x + d, v128.load64_zero(x + c), 1))));
    x += 8;
  } while (x < end);
  v128.store(out, low);
  v128.store(out, high, 16);
}

/** Writes `distanceTo` in order for each of `count` listed centres. */
export function distancesTo(x: usize, list: usize, count: usize, out: usize): void {
  const isCosine = stored.formula === Formula.cosine;
  const inFours = (isCosine || stored.formula === Formula.squared) && !stored.skipsZeros && count >= 4;
  for (let first: usize = 0; inFours && first < count; first += 4) {
    // The last four may overlap those before.
    const at = min(first, count - 4);
    if (isCosine) sumFourInOrder<Product>(x, list + at * 4, out + at * 8);
    else sumFourInOrder<Squared>(x, list + at * 4, out + at * 8);
  }
  if (inFours && !isCosine) return;
  for (let index: usize = 0; index < count; index++) {
    const known = inFours ? 1 - doubleAt(out, index) : 0;
    store<f64>(out + index * 8, known > CANCELLED ? known : distanceTo(x, indexAt(list, index), true));
  }
}
