// A cluster's totals in f64. Its record is [rows, weight, cost, unused, ...column sums].
import { doubleAt, indexAt } from "./common";
import { costOf, openRow } from "./cost";
import { inverseNorm } from "./rows";
import { centers, Formula, Storage, stored } from "./state";

/** Doubles in a cluster's record before its column sums. */
export const TALLY_HEADER: usize = 4;

/** From the nth entry on, a mask for the first 3 − n of four doubles. */
const LAST_COLUMNS = memory.data<i64>([-1, -1, -1, 0, 0, 0]);

export function addTo(address: usize, value: f64): void {
  store<f64>(address, load<f64>(address) + value);
}

/** Adds weight × row to a record's column sums. */
export function addToSums(row: usize, opened: usize, weight: f64, record: usize): void {
  const sums = record + TALLY_HEADER * 8;
  if (stored.skipsZeros) {
    const factor = inverseNorm(row);
    for (let entry = indexAt(stored.rowStarts, row), end = indexAt(stored.rowStarts, row + 1); entry < end; entry++) {
      addTo(sums + indexAt(stored.columnIndices, entry) * 8, weight * (doubleAt(stored.values, entry) * factor));
    }
    return;
  }
  const bytes = stored.cols * 8;
  const factor = f64x2.splat(weight);
  let at: usize = 0;
  for (; at + 8 < bytes; at += 16) {
    v128.store(sums + at, f64x2.add(v128.load(sums + at), f64x2.mul(factor, v128.load(opened + at))));
  }
  if (at < bytes) addTo(sums + at, weight * load<f64>(opened + at));
}

/** The cost of a dense row under squared Euclidean, with its sums added in the same sweep unless `sums` is 0. */
function sweepSquared(row: usize, center: usize, weight: f64, sums: usize): f64 {
  const single = stored.storage === Storage.single;
  const factor = f64x2.splat(weight);
  const step: usize = single ? 16 : 32;
  let x = stored.values + row * stored.cols * (step / 4);
  let c = centers.points + center * stored.cols * 8;
  let even = f64x2.splat(0);
  let odd = even;
  let left = <i32>stored.cols;
  do {
    let low = single ? f64x2.promote_low_f32x4(v128.load64_zero(x)) : v128.load(x);
    let high = single ? f64x2.promote_low_f32x4(v128.load64_zero(x, 8)) : v128.load(x, 16);
    let lowStep = f64x2.sub(low, v128.load(c));
    let highStep = f64x2.sub(high, v128.load(c, 16));
    if (left < 4) {
      // Columns past the end count as 0, and so leave the next record as it is.
      const lowMask = v128.load(LAST_COLUMNS + 24 - left * 8);
      const highMask = v128.load(LAST_COLUMNS + 40 - left * 8);
      low = v128.and(low, lowMask);
      high = v128.and(high, highMask);
      lowStep = v128.and(lowStep, lowMask);
      highStep = v128.and(highStep, highMask);
    }
    even = f64x2.add(even, f64x2.mul(lowStep, lowStep));
    odd = f64x2.add(odd, f64x2.mul(highStep, highStep));
    if (sums) {
      v128.store(sums, f64x2.add(v128.load(sums), f64x2.mul(factor, low)));
      v128.store(sums, f64x2.add(v128.load(sums, 16), f64x2.mul(factor, high)), 16);
      sums += 32;
    }
    x += step;
    c += 32;
    left -= 4;
  } while (left > 0);
  const pair = f64x2.add(even, odd);
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

/** Adds a row to the record of its centre's cluster or, with a `sign` of −1, takes it out. */
export function addRow(row: usize, sign: f64, center: usize, record: usize, withSums: bool): void {
  const weight = stored.weights ? sign * doubleAt(stored.weights, row) : sign;
  addTo(record, sign);
  addTo(record + 8, weight);
  if (stored.formula === Formula.squared && stored.storage !== Storage.sparse) {
    addTo(record + 16, weight * sweepSquared(row, center, weight, withSums ? record + TALLY_HEADER * 8 : 0));
    return;
  }
  const opened = openRow(row);
  addTo(record + 16, weight * costOf(opened, center));
  if (withSums) addToSums(row, opened, weight, record);
}

/** Adds one list of `count` doubles to another, and empties it. */
export function moveTotals(into: usize, from: usize, count: usize): void {
  const end = from + count * 8;
  const zero = f64x2.splat(0);
  for (; from + 8 < end; from += 16, into += 16) {
    v128.store(into, f64x2.add(v128.load(into), v128.load(from)));
    v128.store(from, zero);
  }
  if (from === end) return;
  store<f64>(into, load<f64>(into) + load<f64>(from));
  store<f64>(from, 0);
}
