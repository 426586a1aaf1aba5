// Reading a stored row: in f64 for the direct formulas, or packed to f32 for the screen.
import { DOUBLE, doubleAt, indexAt, multiplyAdd, SINGLE, SPARSE } from "./common";
import {
  anchor,
  background,
  cols,
  columnIndices,
  decoded,
  inverseNorms,
  packedEntries,
  rowStarts,
  scale,
  singleAnchor,
  skipsZeros,
  storage,
  stride,
  values,
} from "./state";

export function inverseNorm(row: usize): f64 {
  return inverseNorms ? doubleAt(inverseNorms, row) : 1;
}

function decodeStored(row: usize): usize {
  const out = decoded;
  const bytes = cols * 8;
  if (storage === DOUBLE) return values + row * bytes;
  if (storage === SINGLE) {
    for (let from = values + row * cols * 4, to = out; to < out + bytes; from += 16, to += 32) {
      v128.store(to, f64x2.promote_low_f32x4(v128.load64_zero(from)));
      v128.store(to, f64x2.promote_low_f32x4(v128.load64_zero(from, 8)), 16);
    }
    return out;
  }
  memory.copy(out, background, bytes);
  for (let entry = indexAt(rowStarts, row); entry < indexAt(rowStarts, row + 1); entry++) {
    store<f64>(out + indexAt(columnIndices, entry) * 8, doubleAt(values, entry));
  }
  return out;
}

/** The address of the row in f64, good until the next call. What lies past its last column is arbitrary. */
export function decodeRow(row: usize): usize {
  const stored = inline.always(decodeStored(row));
  if (!inverseNorms) return stored;
  const out = decoded;
  const factor = f64x2.splat(inverseNorm(row));
  for (let at: usize = 0, bytes = cols * 8; at < bytes; at += 16) {
    v128.store(out + at, f64x2.mul(v128.load(stored + at), factor));
  }
  return out;
}

/** `decodeRow`, with no call where the stored row will do. */
export function openDense(row: usize): usize {
  return storage === DOUBLE && !inverseNorms ? values + row * cols * 8 : decodeRow(row);
}

function packPair(x: usize, origin: usize, factor: v128): v128 {
  return f32x4.demote_f64x2_zero(f64x2.mul(f64x2.sub(v128.load(x), v128.load(origin)), factor));
}

/** Writes the packed row, zero-padded to `stride`. The lanes of the result add up to its squared norm. */
export function packRow(row: usize, out: usize): v128 {
  const last = stride * 4 - 16;
  let squares = f32x4.splat(0);
  let quad: v128;
  if (storage === SINGLE && !inverseNorms) {
    // The anchor of f32 rows is an f32, so this one subtraction rounds as the f64 route would.
    const x = values + row * cols * 4;
    const origin = singleAnchor;
    const factor = f32x4.splat(<f32>scale);
    for (let at: usize = 0; ; at += 16) {
      quad = f32x4.mul(f32x4.sub(v128.load(x + at), v128.load(origin + at)), factor);
      if (at === last) break;
      v128.store(out + at, quad);
      squares = multiplyAdd(quad, quad, squares);
    }
  } else {
    const factor = f64x2.splat(scale);
    for (let at: usize = 0, x = inline.always(openDense(row)), origin = anchor; ; at += 16, x += 32, origin += 32) {
      quad = v128.shuffle<f64>(packPair(x, origin, factor), packPair(x + 16, origin + 16, factor), 0, 2);
      if (at === last) break;
      v128.store(out + at, quad);
      squares = multiplyAdd(quad, quad, squares);
    }
  }
  quad = v128.and(quad, i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(<i32>(cols + 4 - stride))));
  v128.store(out + last, quad);
  return multiplyAdd(quad, quad, squares);
}

export function fitsAccelerator(row: usize): bool {
  return !skipsZeros || indexAt(rowStarts, row + 1) - indexAt(rowStarts, row) <= packedEntries;
}

/** Writes the `PackedRows` of contract.ts, over zeros. */
export function packRows(start: usize, end: usize, out: usize): void {
  for (let row = start; row < end; row++) {
    if (!skipsZeros) packRow(row, out + (row - start) * stride * 4);
    else if (fitsAccelerator(row)) {
      let pair = out + (row - start) * packedEntries * 8;
      for (let entry = indexAt(rowStarts, row); entry < indexAt(rowStarts, row + 1); entry++, pair += 8) {
        store<f32>(pair, <f32>(doubleAt(values, entry) * inverseNorm(row) * scale));
        store<f32>(pair, <f32>indexAt(columnIndices, entry), 4);
      }
    }
  }
}

/** Fills `inverseNorms`. A row that has no direction gets NaN, which `widenExtent` then reports. */
export function measureNorms(start: usize, end: usize): void {
  for (let row = start; row < end; row++) {
    const from = skipsZeros ? values + indexAt(rowStarts, row) * 8 : decodeStored(row);
    const to = skipsZeros ? values + indexAt(rowStarts, row + 1) * 8 : from + cols * 8;
    let squares: f64 = 0;
    for (let at = from; at < to; at += 8) squares += load<f64>(at) * load<f64>(at);
    const usable = squares >= 1e-300 && squares <= f64.MAX_VALUE;
    store<f64>(inverseNorms + row * 8, usable ? 1 / Math.sqrt(squares) : NaN);
  }
}

function widenBySparseRow(row: usize, lows: usize, highs: usize): bool {
  const factor = inverseNorm(row);
  let ordered = !Number.isNaN(factor);
  for (let entry = indexAt(rowStarts, row); entry < indexAt(rowStarts, row + 1); entry++) {
    const at = indexAt(columnIndices, entry) * 8;
    const value = doubleAt(values, entry) * factor;
    if (Number.isNaN(value)) ordered = false;
    if (value < load<f64>(lows + at)) store<f64>(lows + at, value);
    if (value > load<f64>(highs + at)) store<f64>(highs + at, value);
  }
  return ordered;
}

/** Widens each column's f64 range to hold these rows, which validates them at memory speed. False on a NaN. */
export function widenExtent(start: usize, end: usize, lows: usize, highs: usize): bool {
  const bytes = cols * 8;
  let unordered = i64x2.splat(0);
  for (let row = start; row < end; row++) {
    if (storage === SPARSE && skipsZeros) {
      if (!widenBySparseRow(row, lows, highs)) return false;
      continue;
    }
    const x = inline.always(openDense(row));
    for (let at: usize = 0; at < bytes; at += 16) {
      const pair = at + 8 < bytes ? v128.load(x + at) : v128.load64_splat(x + at);
      unordered = v128.or(unordered, f64x2.ne(pair, pair));
      v128.store(lows + at, f64x2.pmin(v128.load(lows + at), pair));
      v128.store(highs + at, f64x2.pmax(v128.load(highs + at), pair));
    }
  }
  return !v128.any_true(unordered);
}
