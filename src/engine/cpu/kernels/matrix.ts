// Divergences of rows from every centre: a row's own term plus the screen's score, or the direct formula where that
// is not good enough. There are no groups here, so a slot is its centre.
import { doubleAt, indexAt, singleAt, sumLanes } from "./common";
import { costOf, openRow, referenceDistance } from "./cost";
import { fitsAccelerator, packRow } from "./rows";
import { BLOCK_ROWS, blockNorms, screenBlock } from "./screen-block";
import { lowerBound, sparseNorm } from "./screen-row";
import { centers, scores, stored } from "./state";
import { sumSparse } from "./sum-sparse";

/** A divergence is its row term + score · perScore. See ../../error-bound.ts. */
@unmanaged
class MatrixSettings {
  perScore: f64;
  hasRowTerms: bool;
  /** The largest error bound to accept, as a fraction of the divergence. */
  tolerance: f64;
  /** If not 0, each row is capped at least this far above its least divergence. */
  reach: f64;
}

export const matrix = changetype<MatrixSettings>(memory.data(offsetof<MatrixSettings>()));

function rowTermOf(row: usize): f64 {
  return matrix.hasRowTerms ? referenceDistance(row, -1) : 0;
}

/** Writes min(cap, D), exactly, for each centre. The screen spares the centres that cannot be under the cap. */
function writeCapped(row: usize, lowers: usize, cap: f64, out: usize): void {
  const rowTerm = rowTermOf(row);
  let opened: usize = -1;
  for (let center: usize = 0; center < centers.count; center++) {
    let distance = cap;
    if (!(rowTerm + singleAt(lowers, center) * matrix.perScore >= cap) && cap > 0) {
      if (opened === -1) opened = openRow(row);
      distance = min(cap, costOf(opened, center));
    }
    store<f64>(out + center * 8, distance);
  }
}

/** Gives the direct formula's value to the centres from `first` on whose bit in `good` is 0, of four. */
function repair(row: usize, first: usize, good: i32, out: usize): void {
  const opened = openRow(row);
  for (let center = first; center < min(first + 4, centers.count); center++, good >>= 1) {
    if (!(good & 1)) store<f64>(out + center * 8, costOf(opened, center));
  }
}

/** Stores two estimates from the low lanes, and returns a bit for each whose error is small enough. */
function storeEstimates(to: usize, middle: v128, error: v128, rowTerm: v128, factor: v128, errorFactor: v128): i32 {
  const distance = f64x2.add(rowTerm, f64x2.mul(f64x2.promote_low_f32x4(middle), factor));
  v128.store(to, distance);
  return i64x2.bitmask(f64x2.le(f64x2.mul(f64x2.promote_low_f32x4(error), errorFactor), distance));
}

function highLanes(v: v128): v128 {
  return v128.shuffle<f64>(v, v, 1, 1);
}

/** Writes the middle of each score's interval, or the direct value where the interval is too wide for its size. */
function writeEstimates(row: usize, lowers: usize, norm: f32, out: usize): void {
  const rowTerm = f64x2.splat(rowTermOf(row));
  const factor = f64x2.splat(matrix.perScore);
  const errorFactor = f64x2.splat(matrix.perScore / matrix.tolerance);
  const relative = f32x4.splat(scores.relative);
  const half = f32x4.splat(0.5);
  const norms = f32x4.splat(norm);
  // The last four may spill past the line, into the next or into the spare bytes at the end.
  for (
    let at: usize = 0, end = centers.count * 4, floor = scores.floors, width = scores.widths, spread = scores.spreads;
    at < end;
    at += 16
  ) {
    const lower = v128.load(lowers + at);
    const sum = f32x4.abs(f32x4.sub(lower, v128.load(floor + at)));
    const margin = f32x4.add(v128.load(width + at), f32x4.mul(relative, sum));
    const error = f32x4.add(f32x4.mul(half, margin), f32x4.mul(norms, v128.load(spread + at)));
    const middle = f32x4.add(lower, error);
    const to = out + at * 2;
    const low = inline.always(storeEstimates(to, middle, error, rowTerm, factor, errorFactor));
    const high = inline.always(
      storeEstimates(to + 16, highLanes(middle), highLanes(error), rowTerm, factor, errorFactor),
    );
    if ((low & high) !== 3) repair(row, at / 4, low | (high << 2), out);
  }
}

/** The last factor keeps `reach` from being rounded away. */
function capBeyondReach(row: usize, lowers: usize): f64 {
  let best: usize = 0;
  for (let center: usize = 1; center < centers.count; center++) {
    if (singleAt(lowers, center) < singleAt(lowers, best)) best = center;
  }
  return (costOf(openRow(row), best) + matrix.reach) * 1.000001;
}

function writeLine(rows: usize, index: usize, lowers: usize, norm: f32, caps: usize, out: usize): void {
  const line = out + index * centers.count * 8;
  const row = indexAt(rows, index);
  if (caps || matrix.reach > 0)
    writeCapped(row, lowers, caps ? doubleAt(caps, index) : capBeyondReach(row, lowers), line);
  else writeEstimates(row, lowers, norm, line);
}

/**
 * Writes count × centerCount divergences for the listed rows; `subset` must be 0. With `caps`, one a row, or a
 * `reach`, they are exact but capped. With `sums` from an accelerator, the screen is not run again.
 */
export function fillMatrix(rows: usize, count: usize, sums: usize, caps: usize, out: usize): void {
  if (sums || stored.skipsZeros) {
    for (let index: usize = 0; index < count; index++) {
      const row = indexAt(rows, index);
      const given = sums !== 0 && fitsAccelerator(row);
      if (!given) sumSparse(row);
      const norm = stored.skipsZeros ? sparseNorm(row) : sqrt<f32>(sumLanes(packRow(row, stored.packed)));
      const line = given ? sums + index * centers.count * 4 : scores.candidateLowers;
      for (let slot: usize = 0; slot < centers.count; slot++) {
        store<f32>(scores.candidateLowers + slot * 4, lowerBound(slot, singleAt(line, slot), norm));
      }
      writeLine(rows, index, scores.candidateLowers, norm, caps, out);
    }
    return;
  }
  for (let first: usize = 0; first < count; first += BLOCK_ROWS) {
    const lanes = min(BLOCK_ROWS, count - first);
    screenBlock(rows + first * 4, lanes, true);
    for (let lane: usize = 0; lane < lanes; lane++) {
      writeLine(
        rows,
        first + lane,
        scores.blockLowers + lane * scores.slotCount * 4,
        singleAt(blockNorms, lane),
        caps,
        out,
      );
    }
  }
}
