// Soft memberships, and the totals of soft k-means.
import { doubleAt, indexAt } from "./common";
import { openRow } from "./cost";
import { logarithm } from "./logarithm";
import { matrix } from "./matrix";
import { addTo, addToSums, TALLY_HEADER } from "./records";
import { centers, stored } from "./state";

/** Doubles in the totals before the clusters' records: the sums of the least divergence, of ln Z and of the entropy. */
export const SOFT_HEADER: usize = 3;

/** e^x for x from −700 to 0, as 2^k · e^r with the [5/5] Padé approximant of e^r. It is good to about 14 digits. */
function exponential(x: f64): f64 {
  const k = nearest<f64>(x * Math.LOG2E);
  const r = x - k * Math.LN2;
  const square = r * r;
  const even = 30240 + square * (3360 + square * 30);
  const odd = r * (15120 + square * (420 + square));
  return ((even + odd) / (even - odd)) * reinterpret<f64>((<i64>k + 1023) << 52);
}

/**
 * Turns the listed rows' divergences into memberships, in place. With Z = Σ exp(−β (D − least D)), `totals`, if given,
 * gets the weighted sums of the least D, of ln Z and of the memberships' entropy, followed by a record for each centre.
 */
export function soften(lines: usize, count: usize, rows: usize, beta: f64, totals: usize): void {
  for (let index: usize = 0, line = lines; index < count; index++, line += centers.count * 8) {
    const end = line + centers.count * 8;
    let least: f64 = Infinity;
    for (let at = line; at < end; at += 8) if (load<f64>(at) < least) least = load<f64>(at);
    let total: f64 = 0;
    let exponents: f64 = 0;
    for (let at = line; at < end; at += 8) {
      // ∞ − ∞ would be NaN.
      const excess = load<f64>(at) === least ? 0 : load<f64>(at) - least;
      let term: f64 = 0;
      if (excess < matrix.reach) {
        term = exponential(-beta * excess);
        total += term;
        exponents += term * beta * excess;
      }
      store<f64>(at, term);
    }
    for (let at = line; at < end; at += 8) store<f64>(at, load<f64>(at) / total);
    if (!totals) continue;

    const row = indexAt(rows, index);
    const weight = stored.weights ? doubleAt(stored.weights, row) : 1;
    const logTotal = f64x2.extract_lane(logarithm(f64x2.splat(total)), 0);
    addTo(totals, weight * least);
    addTo(totals + 8, weight * logTotal);
    addTo(totals + 16, weight * (logTotal + exponents / total));
    const opened = openRow(row);
    for (
      let at = line, record = totals + SOFT_HEADER * 8;
      at < end;
      at += 8, record += (TALLY_HEADER + stored.cols) * 8
    ) {
      const portion = weight * load<f64>(at);
      if (!(portion > 0)) continue;
      addTo(record, 1);
      addTo(record + 8, portion);
      addToSums(row, opened, portion, record);
    }
  }
}
