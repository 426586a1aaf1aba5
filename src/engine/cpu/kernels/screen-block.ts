// The screen for a few rows against every centre, eight rows by four slots at a time. Rows lie in the SIMD lanes, so that
// the running best and runner-up need no horizontal step, which would cost more than the products when d is small.

import { BLOCK_ROWS, gather, gatherCoarse, interleave } from "./blocks";
import { COARSE_LENGTH } from "./coarse";
import { Absolute, accumulate, Coarse, HUGE, is, multiplyAdd, Product, storeTransposed } from "./common";
import { spreadsOf, vectorsOf } from "./margins";
import { Formula, labelling, scores, stored } from "./state";

export { BLOCK_ROWS };

/** A panel is the rows that take turns at one tile of the table, so that only the first waits for main memory. */
export const PANEL_ROWS: usize = 32;
/** A tile fits in the second cache of any core. */
const TILE_BYTES: usize = 131072;

/** Among this many first slots, most quads hold a new best or runner-up for some row, and a test for one cannot pay. */
const UNTESTED_SLOTS: usize = 128;

// Results, by row of the panel.
export const blockNorms = memory.data(<i32>PANEL_ROWS * 4, 16);
export const blockBests = memory.data(<i32>PANEL_ROWS * 4, 16);
export const blockSeconds = memory.data(<i32>PANEL_ROWS * 4, 16);
export const blockWinners = memory.data(<i32>PANEL_ROWS * 4, 16);

/** What the spreads are multiplied by, for each row. */
const FACTORS = memory.data(<i32>PANEL_ROWS * 4, 16);
/** What every sum starts from. In 16 bits it is the allowance for rounding, which saves subtracting that later. */
const START = memory.data(16, 16);

function wordsOf<Kernel>(): usize {
  return is<Kernel, Coarse>() ? (stored.cols + 1) / 2 : stored.cols;
}

/** The contract's `lower`, for four rows and one slot. */
function lowerBound<Kernel>(sums: v128, floor: v128, spread: v128, factors: v128): v128 {
  if (is<Kernel, Coarse>()) return multiplyAdd(f32x4.mul(f32x4.convert_i32x4_s(sums), spread), factors, floor);
  return f32x4.add(sums, f32x4.sub(floor, f32x4.mul(factors, spread)));
}

/** Enters four slots in the running results of the four rows at offset `at`. The runner-up is the least that lost. */
function knockOut(a: v128, b: v128, c: v128, d: v128, slot: usize, at: usize): void {
  const left = f32x4.pmin(a, b);
  const right = f32x4.pmin(c, d);
  const least = f32x4.pmin(left, right);
  const best = v128.load(blockBests + at);
  const firstLosers = f32x4.pmin(f32x4.pmax(a, b), f32x4.pmax(c, d));
  const laterLosers = f32x4.pmin(f32x4.pmax(left, right), f32x4.pmax(best, least));
  v128.store(blockSeconds + at, f32x4.pmin(v128.load(blockSeconds + at), f32x4.pmin(firstLosers, laterLosers)));
  v128.store(blockBests + at, f32x4.pmin(best, least));

  // A true comparison is −1, so this counts the slots before the winner. On a tie the row is undecided anyway.
  const pastA = f32x4.lt(least, a);
  const pastB = f32x4.lt(right, left);
  const pastC = v128.and(pastB, f32x4.lt(d, c));
  const winner = i32x4.sub(i32x4.splat(<i32>slot), i32x4.add(pastA, i32x4.add(pastB, pastC)));
  v128.store(blockWinners + at, i32x4.max_s(v128.load(blockWinners + at), v128.and(winner, f32x4.lt(least, best))));
}

function leastOf(a: v128, b: v128, c: v128, d: v128): v128 {
  return f32x4.pmin(f32x4.pmin(a, b), f32x4.pmin(c, d));
}

/** The address of a row's least lower bound in the first segment. Those in the others follow, 32 bytes apart. */
export function segmentLowers(row: usize): usize {
  return scores.segmentLowers + (row / BLOCK_ROWS) * scores.segmentCount * 32 + (row % BLOCK_ROWS) * 4;
}

function blockAt(row: usize): usize {
  return stored.block + row * stored.stride * 4;
}

/** Screens the block that starts at row `row` of the panel against the slots first to last, which are whole segments. */
function sweep<Kernel>(row: usize, first: usize, last: usize, keepLowers: bool, picks: bool): void {
  const start = blockAt(row);
  const end = start + wordsOf<Kernel>() * 32;
  const floors = scores.floors;
  const spreads = spreadsOf<Kernel>();
  const at = row * 4;
  const untested = picks ? UNTESTED_SLOTS : 0;
  let vector = scores.interleaved + first * wordsOf<Kernel>() * 4;
  let leasts = segmentLowers(row) + (first / scores.segmentSlots) * 32 - 32;
  let nextSegment = first;
  let slot = first;
  do {
    if (slot === nextSegment) {
      nextSegment += scores.segmentSlots;
      leasts += 32;
      v128.store(leasts, f32x4.splat(Infinity));
      v128.store(leasts, f32x4.splat(Infinity), 16);
    }
    let low0 = v128.load(START);
    let low1 = low0;
    let low2 = low0;
    let low3 = low0;
    let high0 = low0;
    let high1 = low0;
    let high2 = low0;
    let high3 = low0;
    let x = start;
    do {
      const low = v128.load(x);
      const high = v128.load(x, 16);
      let value = v128.load32_splat(vector);
      low0 = accumulate<Kernel>(low, value, low0);
      high0 = accumulate<Kernel>(high, value, high0);
      value = v128.load32_splat(vector, 4);
      low1 = accumulate<Kernel>(low, value, low1);
      high1 = accumulate<Kernel>(high, value, high1);
      value = v128.load32_splat(vector, 8);
      low2 = accumulate<Kernel>(low, value, low2);
      high2 = accumulate<Kernel>(high, value, high2);
      value = v128.load32_splat(vector, 12);
      low3 = accumulate<Kernel>(low, value, low3);
      high3 = accumulate<Kernel>(high, value, high3);
      x += 32;
      vector += 16;
    } while (x < end);

    const lowFactors = v128.load(at, FACTORS);
    const highFactors = v128.load(at, FACTORS + 16);
    let floor = v128.load32_splat(floors + slot * 4);
    let spread = v128.load32_splat(spreads + slot * 4);
    low0 = lowerBound<Kernel>(low0, floor, spread, lowFactors);
    high0 = lowerBound<Kernel>(high0, floor, spread, highFactors);
    floor = v128.load32_splat(floors + slot * 4, 4);
    spread = v128.load32_splat(spreads + slot * 4, 4);
    low1 = lowerBound<Kernel>(low1, floor, spread, lowFactors);
    high1 = lowerBound<Kernel>(high1, floor, spread, highFactors);
    floor = v128.load32_splat(floors + slot * 4, 8);
    spread = v128.load32_splat(spreads + slot * 4, 8);
    low2 = lowerBound<Kernel>(low2, floor, spread, lowFactors);
    high2 = lowerBound<Kernel>(high2, floor, spread, highFactors);
    floor = v128.load32_splat(floors + slot * 4, 12);
    spread = v128.load32_splat(spreads + slot * 4, 12);
    low3 = lowerBound<Kernel>(low3, floor, spread, lowFactors);
    high3 = lowerBound<Kernel>(high3, floor, spread, highFactors);

    // These stores come before any branch, or V8 would move the arithmetic above into each and spill its operands.
    const low = leastOf(low0, low1, low2, low3);
    const high = leastOf(high0, high1, high2, high3);
    v128.store(leasts, f32x4.pmin(v128.load(leasts), low));
    v128.store(leasts, f32x4.pmin(v128.load(leasts, 16), high), 16);
    const lowEnters = f32x4.lt(low, v128.load(at, blockSeconds));
    const highEnters = f32x4.lt(high, v128.load(at, blockSeconds + 16));
    if (i32x4.bitmask(v128.or(lowEnters, highEnters)) | <i32>(slot < untested)) {
      inline.always(knockOut(low0, low1, low2, low3, slot, at));
      inline.always(knockOut(high0, high1, high2, high3, slot, at + 16));
    }
    if (keepLowers) {
      const step = scores.slotCount * 4;
      const out = scores.blockLowers + slot * 4;
      inline.always(storeTransposed(low0, low1, low2, low3, out, step));
      inline.always(storeTransposed(high0, high1, high2, high3, out + 4 * step, step));
    }
    slot += 4;
  } while (slot < last);
}

function sweepTiles<Kernel>(count: usize, keepLowers: bool, picks: bool): void {
  if (!scores.isInterleaved) interleave(vectorsOf<Kernel>(), wordsOf<Kernel>());
  const slots = scores.slotCount;
  const tile = (TILE_BYTES / (wordsOf<Kernel>() * 4) / scores.segmentSlots + 1) * scores.segmentSlots;
  for (let first: usize = 0; first < slots; first += tile) {
    for (let row: usize = 0; row < count; row += BLOCK_ROWS)
      sweep<Kernel>(row, first, min(slots, first + tile), keepLowers, picks);
  }
}

/**
 * Screens the rows at up to PANEL_ROWS listed positions. It finds their least lower bound in each segment, and with
 * `picks` their winners. With `keepLowers`, which is for one block at most, `blockLowers` gets them all, row by row.
 */
export function screenBlock(positions: usize, count: usize, keepLowers: bool, picks: bool = false): void {
  const coarse = labelling.coarseRows !== 0;
  for (let row: usize = 0; row < count; row += BLOCK_ROWS) {
    if (coarse) gatherCoarse(positions + row * 4, count - row, blockAt(row), blockNorms + row * 4);
    else gather(positions + row * 4, count - row, blockAt(row), blockNorms + row * 4);
  }
  const unit = f32x4.splat(coarse ? 1 / COARSE_LENGTH / COARSE_LENGTH : 1);
  for (let at: usize = 0; at < ((count + 7) & ~7) * 4; at += 16) {
    v128.store(FACTORS + at, f32x4.mul(v128.load(blockNorms + at), unit));
    v128.store(blockBests + at, f32x4.splat(HUGE));
    v128.store(blockSeconds + at, f32x4.splat(picks ? HUGE : -Infinity));
    v128.store(blockWinners + at, i32x4.splat(0));
  }
  v128.store(START, i32x4.splat(coarse ? -(<i32>ceil(scores.coarseError * COARSE_LENGTH * COARSE_LENGTH)) : 0));
  if (coarse) sweepTiles<Coarse>(count, keepLowers, picks);
  else if (stored.formula === Formula.absolute) sweepTiles<Absolute>(count, keepLowers, picks);
  else sweepTiles<Product>(count, keepLowers, picks);
}
