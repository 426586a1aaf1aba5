// A cluster's totals in f64. Its record is [rows, weight, cost, unused, ...column sums].
import { doubleAt, indexAt, is } from "./common";
import { costOf, openRow } from "./cost";
import { inverseNorm } from "./rows";
import { centers, Formula, Storage, stored } from "./state";

/** Doubles in a cluster's record before its column sums. */
export const TALLY_HEADER: usize = 4;

/** From the nth entry on, a mask for the first 3 − n of four doubles. */
const LAST_COLUMNS = memory.data<i64>([-1, -1, -1, 0, 0, 0]);

class WithSums {}
class CostOnly {}

export function addTo(address: usize, value: f64): void {
  store<f64>(address, load<f64>(address) + value);
}

function addPair(sums: usize, factor: v128, values: v128): void {
  v128.store(sums, f64x2.add(v128.load(sums), f64x2.mul(factor, values)));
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
  for (; at + 8 < bytes; at += 16) inline.always(addPair(sums + at, factor, v128.load(opened + at)));
  if (at < bytes) addTo(sums + at, weight * load<f64>(opened + at));
}

/** Two values of a row, from the `pair`th after `x`. */
function loadPair<Value>(x: usize, pair: usize): v128 {
  return sizeof<Value>() === 4 ? f64x2.promote_low_f32x4(v128.load64_zero(x + pair * 8)) : v128.load(x + pair * 16);
}

/** The cost of a dense row of f32 or f64 under squared Euclidean. Its sums are added in the same sweep. */
function sweepSquared<Value, Variant>(row: usize, center: usize, weight: f64, sums: usize): f64 {
  const cols = stored.cols;
  const factor = f64x2.splat(weight);
  let x = stored.values + row * cols * sizeof<Value>();
  let c = centers.points + center * cols * 8;
  let even = f64x2.splat(0);
  let odd = even;
  const end = c + (cols & ~3) * 8;
  if (c < end) {
    do {
      const low = inline.always(loadPair<Value>(x, 0));
      const high = inline.always(loadPair<Value>(x, 1));
      const lowStep = f64x2.sub(low, v128.load(c));
      const highStep = f64x2.sub(high, v128.load(c, 16));
      even = f64x2.add(even, f64x2.mul(lowStep, lowStep));
      odd = f64x2.add(odd, f64x2.mul(highStep, highStep));
      if (is<Variant, WithSums>()) {
        inline.always(addPair(sums, factor, low));
        inline.always(addPair(sums + 16, factor, high));
        sums += 32;
      }
      x += 4 * sizeof<Value>();
      c += 32;
    } while (c < end);
  }
  if (cols & 3) {
    // Columns past the end count as 0, and so leave the next record as it is.
    const lowMask = v128.load(LAST_COLUMNS + 24 - (cols & 3) * 8);
    const highMask = v128.load(LAST_COLUMNS + 40 - (cols & 3) * 8);
    const low = v128.and(inline.always(loadPair<Value>(x, 0)), lowMask);
    const high = v128.and(inline.always(loadPair<Value>(x, 1)), highMask);
    const lowStep = v128.and(f64x2.sub(low, v128.load(c)), lowMask);
    const highStep = v128.and(f64x2.sub(high, v128.load(c, 16)), highMask);
    even = f64x2.add(even, f64x2.mul(lowStep, lowStep));
    odd = f64x2.add(odd, f64x2.mul(highStep, highStep));
    if (is<Variant, WithSums>()) {
      inline.always(addPair(sums, factor, low));
      inline.always(addPair(sums + 16, factor, high));
    }
  }
  const pair = f64x2.add(even, odd);
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

function sweep<Value>(row: usize, center: usize, weight: f64, record: usize, withSums: bool): f64 {
  if (withSums) return sweepSquared<Value, WithSums>(row, center, weight, record + TALLY_HEADER * 8);
  return sweepSquared<Value, CostOnly>(row, center, weight, 0);
}

/** Adds a row to the record of its centre's cluster or, with a `sign` of −1, takes it out. */
export function addRow(row: usize, sign: f64, center: usize, record: usize, withSums: bool): void {
  const weight = stored.weights ? sign * doubleAt(stored.weights, row) : sign;
  addTo(record, sign);
  addTo(record + 8, weight);
  if (stored.formula === Formula.squared && stored.storage !== Storage.sparse) {
    const cost =
      stored.storage === Storage.single
        ? inline.always(sweep<f32>(row, center, weight, record, withSums))
        : inline.always(sweep<f64>(row, center, weight, record, withSums));
    addTo(record + 16, weight * cost);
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
