// Weighted medians of the columns of a block of rows. A block is row-major, in f32 if the rows are stored so.
import { doubleAt, indexAt } from "./common";
import { Storage, stored } from "./state";

/** The values on one side of a pivot. Each list has room for a whole column. */
@unmanaged
class Side {
  values: usize;
  weights: usize;
  count: usize;
  weight: f64;
}

const under = changetype<Side>(memory.data(offsetof<Side>()));
const over = changetype<Side>(memory.data(offsetof<Side>()));
let pivotWeight: f64 = 0;

/** The most values that are drawn to choose a pivot. */
const MOST_DRAWS: f64 = 32;

function copySparseSlice(row: usize, first: usize, width: usize, out: usize): void {
  memory.copy(out, stored.background + first * 8, width * 8);
  for (let entry = indexAt(stored.rowStarts, row), end = indexAt(stored.rowStarts, row + 1); entry < end; entry++) {
    const col = indexAt(stored.columnIndices, entry) - first;
    if (col < width) store<f64>(out + col * 8, doubleAt(stored.values, entry));
  }
}

/** Writes the block of `width` columns from `first` on, for the listed rows, which are numbered from `origin`. */
export function gatherBlock(rows: usize, count: usize, origin: usize, first: usize, width: usize, out: usize): void {
  const size: usize = stored.storage === Storage.single ? 4 : 8;
  const bytes = width * size;
  for (let index: usize = 0; index < count; index++, out += bytes) {
    const row = indexAt(rows, index) - origin;
    if (stored.storage === Storage.sparse) copySparseSlice(row, first, width, out);
    else {
      // What spills past a row's end is written over by the next.
      const from = stored.values + (row * stored.cols + first) * size;
      for (let at: usize = 0; at < bytes; at += 16) v128.store(out + at, v128.load(from + at));
    }
  }
}

/** Deals out values that are `step` bytes apart, with no branch on a value. They may be one of the sides' own. */
function deal<Value>(values: usize, step: usize, count: usize, pivot: Value): void {
  let low = under.values;
  let high = over.values;
  const end = values + count * step;
  do {
    const value = load<Value>(values);
    store<Value>(low, value);
    store<Value>(high, value);
    low += <usize>(value < pivot) * sizeof<Value>();
    high += <usize>(value > pivot) * sizeof<Value>();
    values += step;
  } while (values < end);
  under.count = (low - under.values) / sizeof<Value>();
  over.count = (high - over.values) / sizeof<Value>();
  under.weight = <f64>under.count;
  pivotWeight = <f64>(count - under.count - over.count);
}

function dealWeighted<Value>(values: usize, step: usize, weights: usize, count: usize, pivot: Value): void {
  let lows: usize = 0;
  let highs: usize = 0;
  let lowWeight: f64 = 0;
  let equalWeight: f64 = 0;
  for (let index: usize = 0; index < count; index++, values += step) {
    const value = load<Value>(values);
    const weight = doubleAt(weights, index);
    store<Value>(under.values + lows * sizeof<Value>(), value);
    store<Value>(over.values + highs * sizeof<Value>(), value);
    store<f64>(under.weights + lows * 8, weight);
    store<f64>(over.weights + highs * 8, weight);
    lows += <usize>(value < pivot);
    highs += <usize>(value > pivot);
    lowWeight += <f64>(<i32>(value < pivot)) * weight;
    equalWeight += <f64>(<i32>(value === pivot)) * weight;
  }
  under.count = lows;
  over.count = highs;
  under.weight = lowWeight;
  pivotWeight = equalWeight;
}

function leastOver<Value>(limit: f64): f64 {
  for (let index: usize = 0; index < over.count; index++) {
    const value = <f64>load<Value>(over.values + index * sizeof<Value>());
    limit = value < limit ? value : limit;
  }
  return limit;
}

let seed: u32 = 0;

/** The median is about this `fraction` of the way up a side. Near an end, the extreme of a few draws lands just past it. */
function choosePivot<Value>(side: Side, fraction: f64): Value {
  const margin = min(fraction, 1 - fraction);
  let pivot = <Value>(fraction < 0.5 ? Infinity : -Infinity);
  let draws = margin * MOST_DRAWS > 0.5 ? <usize>(0.5 / margin) : <usize>MOST_DRAWS;
  for (draws = max<usize>(1, min(draws, side.count / 4)); draws > 0; draws--) {
    seed = seed * 1664525 + 1013904223;
    const value = load<Value>(side.values + <usize>((<u64>seed * <u64>side.count) >> 32) * sizeof<Value>());
    pivot = select<Value>(value, pivot, value < pivot === fraction < 0.5);
  }
  return pivot;
}

/** Hoare's selection from a guess. Where exactly half the weight lies on each side, it gives the midpoint. */
function medianOf<Value>(values: usize, step: usize, weights: usize, count: usize, total: f64, pivot: Value): f64 {
  const half = total / 2;
  // The values left lie between these running weights, and `next` is the least that was dropped above them.
  let start: f64 = 0;
  let end = total;
  let next: f64 = Infinity;
  seed = <u32>count;
  while (true) {
    if (weights) dealWeighted<Value>(values, step, weights, count, pivot);
    else deal<Value>(values, step, count, pivot);
    const upToPivot = start + under.weight;
    const withPivot = upToPivot + pivotWeight;
    const hasPivot = under.count + over.count < count;
    let side = under;
    if (under.count > 0 && (upToPivot >= half || (over.count === 0 && !hasPivot))) {
      if (hasPivot) next = <f64>pivot;
      else if (upToPivot === half) next = leastOver<Value>(next);
      end = upToPivot;
    } else if (hasPivot && (withPivot >= half || over.count === 0)) {
      next = withPivot === half ? leastOver<Value>(next) : Infinity;
      return next === Infinity ? <f64>pivot : (<f64>pivot + next) / 2;
    } else {
      side = over;
      start = withPivot;
    }
    values = side.values;
    step = sizeof<Value>();
    weights = weights ? side.weights : 0;
    count = side.count;
    pivot = choosePivot<Value>(side, end > start ? (half - start) / (end - start) : 0.5);
  }
}

/**
 * Replaces the guesses in `medians` for the columns `first` to `end` of a block. `weights` is null if all are 1.
 * `scratch` has room for four doubles a row, or two without weights.
 */
export function findMedians(
  block: usize,
  count: usize,
  width: usize,
  first: usize,
  end: usize,
  weights: usize,
  scratch: usize,
  medians: usize,
): void {
  under.values = scratch;
  over.values = scratch + count * 8;
  under.weights = scratch + count * 16;
  over.weights = scratch + count * 24;
  let total = weights ? 0 : <f64>count;
  for (let index: usize = 0; weights && index < count; index++) total += doubleAt(weights, index);
  for (let col = first; col < end; col++) {
    const guess = doubleAt(medians, col);
    const median =
      stored.storage === Storage.single
        ? medianOf<f32>(block + col * 4, width * 4, weights, count, total, <f32>guess)
        : medianOf<f64>(block + col * 8, width * 8, weights, count, total, guess);
    // Adding 0 turns −0 into 0, which it equals.
    store<f64>(medians + col * 8, median + 0);
  }
}
