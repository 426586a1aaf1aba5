// Per-cluster f64 totals, added in row order. A cluster's record is [rows, weight, cost, unused, ...column sums].
// The records are followed by a byte for each cluster, which marks those that a row has entered or left.
import { doubleAt, indexAt, listFalse, MAX_SLICE_ROWS, rowAt } from "./common";
import { costOf, openRow } from "./distance";
import { inverseNorm } from "./rows";
import { centers, Formula, labelling, Storage, stored } from "./state";

/** Doubles in a cluster's record before its column sums. */
export const TALLY_HEADER: usize = 4;

/** The positions of a slice whose label changed. */
const MOVED = memory.data(<i32>MAX_SLICE_ROWS * 4 + 16, 16);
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

/** Adds the row to the totals of cluster `to`, and takes it from those of `from` unless that is −1. */
function moveRow(row: usize, from: i32, to: usize, totals: usize, withSums: bool): void {
  const plain = stored.formula === Formula.squared && stored.storage !== Storage.sparse;
  const bytes = (TALLY_HEADER + (withSums ? stored.cols : 0)) * 8;
  const opened = plain ? 0 : openRow(row);
  for (let sign: f64 = from < 0 ? 1 : -1, center = from < 0 ? to : from; ; sign = 1, center = to) {
    const weight = stored.weights ? sign * doubleAt(stored.weights, row) : sign;
    const record = totals + center * bytes;
    store<u8>(totals + centers.count * bytes + center, 1);
    const sums = withSums ? record + TALLY_HEADER * 8 : 0;
    addTo(record + 16, weight * (plain ? sweepSquared(row, center, weight, sums) : costOf(opened, center)));
    addTo(record, sign);
    addTo(record + 8, weight);
    if (withSums && !plain) addToSums(row, opened, weight, record);
    if (sign > 0) return;
  }
}

/** Moves each row whose label is no longer the one in `previous` (−1 for none), and returns how many moved. */
export function tallyMoves(start: usize, end: usize, previous: usize, totals: usize, withSums: bool): usize {
  const earlier = previous - start * 4;
  let count: usize = 0;
  for (let first = start, now = labelling.labels; first < end; first += 4) {
    const same = i32x4.eq(v128.load(earlier + first * 4), v128.load(now + first * 4));
    count = inline.always(listFalse(same, first, end, MOVED, count));
  }
  for (let index: usize = 0; index < count; index++) {
    const position = indexAt(MOVED, index);
    moveRow(rowAt(position), load<i32>(earlier + position * 4), indexAt(labelling.labels, position), totals, withSums);
  }
  return count;
}

/** Adds the rows of the clusters whose byte in `wanted` is set. */
export function tallyClusters(start: usize, end: usize, wanted: usize, totals: usize, withSums: bool): void {
  for (let position = start; position < end; position++) {
    const center = indexAt(labelling.labels, position);
    if (load<u8>(wanted + center)) moveRow(rowAt(position), -1, center, totals, withSums);
  }
}

/** Writes each row's divergence from its own centre. */
export function measureRows(start: usize, end: usize, out: usize): void {
  for (let position = start; position < end; position++) {
    store<f64>(out + (position - start) * 8, costOf(openRow(rowAt(position)), indexAt(labelling.labels, position)));
  }
}
