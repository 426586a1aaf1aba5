// Reading a stored row: in f64 for the direct formulas, or packed to f32 for the screen.
import { doubleAt, indexAt, multiplyAdd } from "./common";
import { packing, Storage, stored } from "./state";
import { decodeSparseRow } from "./supports";

export function inverseNorm(row: usize): f64 {
  return stored.inverseNorms ? doubleAt(stored.inverseNorms, row) : 1;
}

/** How many rows to fetch before they are used. */
export const FETCHED_ROWS: usize = 16;

const SINK = memory.data(4);

/**
 * Reads a word of each cache line of a dense row. WebAssembly has no prefetch, and a row that is read only as it is used
 * waits for memory alone, where these loads all wait at once.
 */
export function fetchRow(row: usize): void {
  if (stored.storage === Storage.sparse) return;
  const bytes = stored.cols * (stored.storage === Storage.single ? 4 : 8);
  const values = stored.values + row * bytes;
  let sink: u32 = 0;
  for (let at = values & ~63; at < values + bytes; at += 64) sink |= load<u32>(at);
  store<u32>(SINK, sink);
}

function decodeStored(row: usize): usize {
  const out = stored.decoded;
  const bytes = stored.cols * 8;
  if (stored.storage === Storage.double) return stored.values + row * bytes;
  if (stored.storage === Storage.single) {
    for (let from = stored.values + row * stored.cols * 4, to = out; to < out + bytes; from += 16, to += 32) {
      v128.store(to, f64x2.promote_low_f32x4(v128.load64_zero(from)));
      v128.store(to, f64x2.promote_low_f32x4(v128.load64_zero(from, 8)), 16);
    }
    return out;
  }
  memory.copy(out, stored.background, bytes);
  for (let entry = indexAt(stored.rowStarts, row); entry < indexAt(stored.rowStarts, row + 1); entry++) {
    store<f64>(out + indexAt(stored.columnIndices, entry) * 8, doubleAt(stored.values, entry));
  }
  return out;
}

/** The address of the row in f64, good until the next call. What lies past its last column is arbitrary. */
export function decodeRow(row: usize): usize {
  if (stored.skipsZeros) {
    decodeSparseRow(row, inverseNorm(row));
    return stored.decoded;
  }
  const raw = inline.always(decodeStored(row));
  if (!stored.inverseNorms) return raw;
  const out = stored.decoded;
  const factor = f64x2.splat(inverseNorm(row));
  for (let at: usize = 0, bytes = stored.cols * 8; at < bytes; at += 16) {
    v128.store(out + at, f64x2.mul(v128.load(raw + at), factor));
  }
  return out;
}

/** `decodeRow`, with no call where the stored row will do. */
export function openDense(row: usize): usize {
  return stored.storage === Storage.double && !stored.inverseNorms
    ? stored.values + row * stored.cols * 8
    : decodeRow(row);
}

function packPair(x: usize, origin: usize, factor: v128): v128 {
  return f32x4.demote_f64x2_zero(f64x2.mul(f64x2.sub(v128.load(x), v128.load(origin)), factor));
}

/** Writes the packed row, zero-padded to `stride`. The lanes of the result add up to its squared norm. */
export function packRow(row: usize, out: usize): v128 {
  const last = stored.stride * 4 - 16;
  let squares = f32x4.splat(0);
  let quad: v128;
  if (stored.storage === Storage.single && !stored.inverseNorms) {
    // The anchor of f32 rows is an f32, so this one subtraction rounds as the f64 route would.
    const x = stored.values + row * stored.cols * 4;
    const origin = packing.singleAnchor;
    const factor = f32x4.splat(<f32>packing.scale);
    for (let at: usize = 0; ; at += 16) {
      quad = f32x4.mul(f32x4.sub(v128.load(x + at), v128.load(origin + at)), factor);
      if (at === last) break;
      v128.store(out + at, quad);
      squares = multiplyAdd(quad, quad, squares);
    }
  } else {
    const factor = f64x2.splat(packing.scale);
    for (
      let at: usize = 0, x = inline.always(openDense(row)), origin = packing.anchor;
      ;
      at += 16, x += 32, origin += 32
    ) {
      quad = v128.shuffle<f64>(packPair(x, origin, factor), packPair(x + 16, origin + 16, factor), 0, 2);
      if (at === last) break;
      v128.store(out + at, quad);
      squares = multiplyAdd(quad, quad, squares);
    }
  }
  quad = v128.and(quad, i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(<i32>(stored.cols + 4 - stored.stride))));
  v128.store(out + last, quad);
  return multiplyAdd(quad, quad, squares);
}

export function fitsAccelerator(row: usize): bool {
  return (
    !stored.skipsZeros || indexAt(stored.rowStarts, row + 1) - indexAt(stored.rowStarts, row) <= stored.packedEntries
  );
}

/** Writes the `PackedRows` of contract.ts, over zeros. */
export function packRows(start: usize, end: usize, out: usize): void {
  for (let row = start; row < end; row++) {
    if (!stored.skipsZeros) packRow(row, out + (row - start) * stored.stride * 4);
    else if (fitsAccelerator(row)) {
      let pair = out + (row - start) * stored.packedEntries * 8;
      for (let entry = indexAt(stored.rowStarts, row); entry < indexAt(stored.rowStarts, row + 1); entry++, pair += 8) {
        store<f32>(pair, <f32>(doubleAt(stored.values, entry) * inverseNorm(row) * packing.scale));
        store<f32>(pair, <f32>indexAt(stored.columnIndices, entry), 4);
      }
    }
  }
}

/** Fills `inverseNorms`. A row that has no direction gets NaN, which `widenExtent` then reports. */
export function measureNorms(start: usize, end: usize): void {
  for (let row = start; row < end; row++) {
    const from = stored.skipsZeros ? stored.values + indexAt(stored.rowStarts, row) * 8 : decodeStored(row);
    const to = stored.skipsZeros ? stored.values + indexAt(stored.rowStarts, row + 1) * 8 : from + stored.cols * 8;
    let squares: f64 = 0;
    for (let at = from; at < to; at += 8) squares += load<f64>(at) * load<f64>(at);
    const usable = squares >= 1e-300 && squares <= f64.MAX_VALUE;
    store<f64>(stored.inverseNorms + row * 8, usable ? 1 / Math.sqrt(squares) : NaN);
  }
}
