// Rows and vectors in 16-bit integers, of which one instruction multiplies eight. ../../error-bound.ts has their error.
// The screens use them in place of f32, and screen again in f32 what is left undecided.
import { multiplyAdd, NORM_FLOOR, rowAt, singleAt, sumLanes } from "./common";
import { packRow } from "./rows";
import { labelling, scores, stored } from "./state";

/** The norm that every vector is scaled to. */
export const COARSE_LENGTH: f32 = 32700;
/** 1.5 · 2^23. Adding it leaves the nearest integer in a float's low bits. */
const ROUNDER: f32 = 12582912;

export function coarseBytes(): usize {
  return ((stored.stride + 4) & ~7) * 2;
}

export function coarseRow(position: usize): usize {
  return labelling.coarseRows + (position & labelling.coarseMask) * coarseBytes();
}

export function coarseNorm(position: usize): f32 {
  return singleAt(labelling.coarseNorms, position & labelling.coarseMask);
}

/** Scales and rounds the packed vector at `from`, and returns its norm. */
function coarsen(from: usize, squares: v128, to: usize): f32 {
  const norm = sqrt<f32>(sumLanes(squares)) + NORM_FLOOR;
  const factor = f32x4.splat(COARSE_LENGTH / norm);
  const rounder = f32x4.splat(ROUNDER);
  const end = from + stored.stride * 4;
  do {
    const low = multiplyAdd(v128.load(from), factor, rounder);
    const high = from + 16 < end ? multiplyAdd(v128.load(from, 16), factor, rounder) : rounder;
    v128.store(to, i16x8.narrow_i32x4_s(i32x4.sub(low, rounder), i32x4.sub(high, rounder)));
    from += 32;
    to += 16;
  } while (from < end);
  return norm;
}

export function coarsenRow(position: usize): void {
  const norm = coarsen(stored.packed, packRow(rowAt(position), stored.packed), coarseRow(position));
  store<f32>(labelling.coarseNorms + (position & labelling.coarseMask) * 4, norm);
}

export function coarsenVectors(): void {
  for (let slot: usize = 0; slot < scores.slotCount; slot++) {
    const vector = scores.vectors + slot * stored.stride * 4;
    let squares = f32x4.splat(0);
    for (let at = vector; at < vector + stored.stride * 4; at += 16)
      squares = multiplyAdd(v128.load(at), v128.load(at), squares);
    store<f32>(scores.vectorNorms + slot * 4, coarsen(vector, squares, scores.coarseVectors + slot * coarseBytes()));
  }
}
