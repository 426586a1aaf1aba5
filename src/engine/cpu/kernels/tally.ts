// Per-cluster f64 totals, added in row order. A cluster's record is [rows, weight, cost, unused, ...column sums].
import { doubleAt, indexAt, rowAt, TALLY_HEADER } from "./common";
import { costOf, openRow } from "./distance";
import { inverseNorm } from "./rows";
import { cols, columnIndices, labels, rowStarts, skipsZeros, values, weights } from "./state";

export function addTo(address: usize, value: f64): void {
  store<f64>(address, load<f64>(address) + value);
}

/** Adds weight × row to a record's column sums. */
export function addToSums(row: usize, opened: usize, weight: f64, record: usize): void {
  const sums = record + TALLY_HEADER * 8;
  if (skipsZeros) {
    const factor = inverseNorm(row);
    for (let entry = indexAt(rowStarts, row), end = indexAt(rowStarts, row + 1); entry < end; entry++) {
      addTo(sums + indexAt(columnIndices, entry) * 8, weight * (doubleAt(values, entry) * factor));
    }
    return;
  }
  const bytes = cols * 8;
  const factor = f64x2.splat(weight);
  let at: usize = 0;
  for (; at + 8 < bytes; at += 16) {
    v128.store(sums + at, f64x2.add(v128.load(sums + at), f64x2.mul(factor, v128.load(opened + at))));
  }
  if (at < bytes) addTo(sums + at, weight * load<f64>(opened + at));
}

function addRow(row: usize, opened: usize, center: usize, sign: f64, totals: usize, withSums: bool): void {
  const weight = weights ? sign * doubleAt(weights, row) : sign;
  const record = totals + center * (TALLY_HEADER + (withSums ? cols : 0)) * 8;
  addTo(record, sign);
  addTo(record + 8, weight);
  addTo(record + 16, weight * inline.always(costOf(opened, center)));
  if (withSums) inline.always(addToSums(row, opened, weight, record));
}

/** Moves each row whose label is no longer the one in `previous` (−1 for none), and returns how many moved. */
export function tallyMoves(start: usize, end: usize, previous: usize, totals: usize, withSums: bool): i32 {
  let moved = 0;
  for (let first = start; first < end; first += 4) {
    const earlier = previous + (first - start) * 4;
    let changed = i32x4.bitmask(i32x4.ne(v128.load(earlier), v128.load(labels + first * 4)));
    for (; changed; changed &= changed - 1) {
      const lane = <usize>ctz(changed);
      if (first + lane >= end) break;
      const before = load<i32>(earlier + lane * 4);
      const row = rowAt(first + lane);
      const opened = inline.always(openRow(row));
      if (before >= 0) addRow(row, opened, before, -1, totals, withSums);
      addRow(row, opened, indexAt(labels, first + lane), 1, totals, withSums);
      moved++;
    }
  }
  return moved;
}

/** Adds the rows of the clusters whose byte in `wanted` is set. */
export function tallyClusters(start: usize, end: usize, wanted: usize, totals: usize, withSums: bool): void {
  for (let position = start; position < end; position++) {
    const center = indexAt(labels, position);
    const row = rowAt(position);
    if (load<u8>(wanted + center)) addRow(row, inline.always(openRow(row)), center, 1, totals, withSums);
  }
}

/** Writes each row's divergence from its own centre. */
export function measureRows(start: usize, end: usize, out: usize): void {
  for (let position = start; position < end; position++) {
    store<f64>(out + (position - start) * 8, costOf(openRow(rowAt(position)), indexAt(labels, position)));
  }
}

export function addTotals(into: usize, from: usize, count: usize): void {
  for (let at: usize = 0; at < count * 8; at += 16) {
    v128.store(into + at, f64x2.add(v128.load(into + at), v128.load(from + at)));
  }
}
