// Divergences of rows from every centre: a row's own term plus the screen's score, or the direct formula where that
// is not good enough. There are no groups here, so a slot is its centre.
import { doubleAt, indexAt, singleAt, sumLanes } from "./common";
import { costOf, openRow } from "./distance";
import { packRow } from "./rows";
import { BLOCK_ROWS, blockNorms, screenBlock } from "./screen-block";
import { lowerBound, sparseNorm, sumSparse } from "./screen-row";
import {
  blockLowers,
  candidateLowers,
  centerCount,
  floors,
  packed,
  relative,
  skipsZeros,
  slotCount,
  spreads,
  widths,
} from "./state";

// A divergence is rowTerm + score · perScore, where rowTerm = D(x, reference) − anchorTerm. See ../../score-table.ts.
export let perScore: f64 = 0;
export let anchorTerm: f64 = 0;
export let hasRowTerms: bool = false;
/** A cache of the row terms, NaN until known. */
export let rowTerms: usize = 0;
/** The largest error bound to accept, as a share of the divergence. */
export let tolerance: f64 = 0;

function rowTermOf(row: usize): f64 {
  if (!hasRowTerms) return 0;
  const cached = rowTerms + row * 8;
  if (Number.isNaN(load<f64>(cached))) store<f64>(cached, costOf(openRow(row), centerCount) - anchorTerm);
  return load<f64>(cached);
}

/** Writes min(cap, D), exactly, for each centre. The screen spares the centres that cannot be under the cap. */
function writeCapped(row: usize, lowers: usize, cap: f64, out: usize): void {
  const rowTerm = rowTermOf(row);
  let opened: usize = -1;
  for (let center: usize = 0; center < centerCount; center++) {
    let distance = cap;
    if (!(rowTerm + singleAt(lowers, center) * perScore >= cap) && cap > 0) {
      if (opened === -1) opened = openRow(row);
      distance = min(cap, costOf(opened, center));
    }
    store<f64>(out + center * 8, distance);
  }
}

/** Writes the middle of each score's interval, or the direct value where the interval is too wide for its size. */
function writeEstimates(row: usize, lowers: usize, norm: f32, out: usize): void {
  const rowTerm = f64x2.splat(rowTermOf(row));
  const factor = f64x2.splat(perScore);
  const errorFactor = f64x2.splat(perScore / tolerance);
  let opened: usize = -1;
  for (let center: usize = 0, count = centerCount; center < count; center += 2) {
    const at = center * 4;
    const lower = v128.load64_zero(lowers + at);
    const sum = f32x4.abs(f32x4.sub(lower, v128.load64_zero(floors + at)));
    const margin = f32x4.add(v128.load64_zero(widths + at), f32x4.mul(f32x4.splat(relative), sum));
    const spread = f32x4.mul(f32x4.splat(norm), v128.load64_zero(spreads + at));
    const error = f64x2.promote_low_f32x4(f32x4.add(f32x4.mul(f32x4.splat(0.5), margin), spread));
    const distance = f64x2.add(rowTerm, f64x2.mul(f64x2.add(f64x2.promote_low_f32x4(lower), error), factor));
    // An odd count spills one value, which the next row overwrites.
    v128.store(out + center * 8, distance);
    const good = i64x2.bitmask(f64x2.le(f64x2.mul(error, errorFactor), distance));
    if (good === 3) continue;
    for (let lane: usize = 0; lane < 2 && center + lane < count; lane++) {
      if ((good >> <i32>lane) & 1) continue;
      if (opened === -1) opened = openRow(row);
      store<f64>(out + (center + lane) * 8, costOf(opened, center + lane));
    }
  }
}

function writeLine(rows: usize, index: usize, lowers: usize, norm: f32, caps: usize, out: usize): void {
  const line = out + index * centerCount * 8;
  if (caps) writeCapped(indexAt(rows, index), lowers, doubleAt(caps, index), line);
  else writeEstimates(indexAt(rows, index), lowers, norm, line);
}

/**
 * Writes count × centerCount divergences for the listed rows; `subset` must be 0. With `caps`, one a row, they are
 * exact but capped. With `sums` from an accelerator, the screen is not run again.
 */
export function fillMatrix(rows: usize, count: usize, sums: usize, caps: usize, out: usize): void {
  if (sums || skipsZeros) {
    for (let index: usize = 0; index < count; index++) {
      const row = indexAt(rows, index);
      if (!sums) sumSparse(row);
      const norm = skipsZeros ? sparseNorm(row) : sqrt<f32>(sumLanes(packRow(row, packed)));
      const line = sums ? sums + index * centerCount * 4 : candidateLowers;
      for (let slot: usize = 0; slot < centerCount; slot++) {
        store<f32>(candidateLowers + slot * 4, lowerBound(slot, singleAt(line, slot), norm));
      }
      writeLine(rows, index, candidateLowers, norm, caps, out);
    }
    return;
  }
  for (let first: usize = 0; first < count; first += BLOCK_ROWS) {
    const lanes = min(BLOCK_ROWS, count - first);
    screenBlock(rows + first * 4, lanes, true);
    for (let lane: usize = 0; lane < lanes; lane++) {
      writeLine(rows, first + lane, blockLowers + lane * slotCount * 4, singleAt(blockNorms, lane), caps, out);
    }
  }
}
