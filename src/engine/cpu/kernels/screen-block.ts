// The screen for eight rows against every centre. Rows lie in the SIMD lanes, so that the running best and
// runner-up need no horizontal step, which would cost more than the products themselves when d is small.

import { coarseBytes, coarseNorm, coarseRow } from "./coarse";
import { Absolute, accumulate, Coarse, HUGE, is, multiplyAdd, Product, rowAt, storeTransposed } from "./common";
import { lowerBounds, spreadsOf, toFloats } from "./margins";
import { packRow } from "./rows";
import { Formula, labelling, packing, Storage, scores, stored } from "./state";

export const BLOCK_ROWS: usize = 8;

// Results, by lane.
export const blockNorms = memory.data(32, 16);
export const blockBests = memory.data(32, 16);
export const blockSeconds = memory.data(32, 16);
export const blockWinners = memory.data(32, 16);

const LANE_ROWS = memory.data(32);

/** Stores the words of four rows side by side, `step` bytes from one word's to the next. */
function transpose(a: usize, b: usize, c: usize, d: usize, bytes: usize, out: usize, step: usize): void {
  for (let at: usize = 0; at < bytes; at += 16, out += 4 * step) {
    inline.always(
      storeTransposed(v128.load(a + at), v128.load(b + at), v128.load(c + at), v128.load(d + at), out, step),
    );
  }
}

function packQuad(x: usize, origin: v128, factor: v128): v128 {
  return f32x4.mul(f32x4.sub(v128.load(x), origin), factor);
}

/** Packs the rows at four listed positions into half of `block`, column by column. Lanes past `last` repeat it. */
function gatherHalf(positions: usize, last: usize, out: usize): void {
  const rowBytes = stored.stride * 4;
  const a = rowAt(load<u32>(min(positions, last)));
  const b = rowAt(load<u32>(min(positions + 4, last)));
  const c = rowAt(load<u32>(min(positions + 8, last)));
  const d = rowAt(load<u32>(min(positions + 12, last)));
  if (stored.storage === Storage.single && !stored.inverseNorms) {
    // As in `packRow`, without the stop in between. What is read past a row's end lands in columns that no one reads.
    const step = stored.cols * 4;
    const factor = f32x4.splat(<f32>packing.scale);
    for (let at: usize = 0, x = stored.values, origins = packing.singleAnchor; at < rowBytes; at += 16, x += 16) {
      const origin = v128.load(origins + at);
      const first = packQuad(x + a * step, origin, factor);
      const second = packQuad(x + b * step, origin, factor);
      const third = packQuad(x + c * step, origin, factor);
      inline.always(storeTransposed(first, second, third, packQuad(x + d * step, origin, factor), out + at * 8, 32));
    }
    return;
  }
  for (let lane: usize = 0; lane < 4; lane++) {
    packRow(lane < 2 ? (lane ? b : a) : lane === 2 ? c : d, stored.packed + lane * rowBytes);
  }
  transpose(
    stored.packed,
    stored.packed + rowBytes,
    stored.packed + 2 * rowBytes,
    stored.packed + 3 * rowBytes,
    rowBytes,
    out,
    32,
  );
}

function gatherCoarse(positions: usize, count: usize): void {
  for (let lane: usize = 0; lane < BLOCK_ROWS; lane++) {
    const position = load<u32>(positions + min(lane, count - 1) * 4);
    store<f32>(blockNorms + lane * 4, coarseNorm(position));
    store<u32>(LANE_ROWS + lane * 4, coarseRow(position));
  }
  for (let half: usize = 0; half < 32; half += 16) {
    const rows = LANE_ROWS + half;
    transpose(
      load<u32>(rows),
      load<u32>(rows, 4),
      load<u32>(rows, 8),
      load<u32>(rows, 12),
      coarseBytes(),
      stored.block + half,
      32,
    );
  }
}

function gather(positions: usize, count: usize): void {
  for (let half: usize = 0; half < 32; half += 16)
    gatherHalf(positions + half, positions + (count - 1) * 4, stored.block + half);
  let low = f32x4.splat(0);
  let high = low;
  for (let x = stored.block, end = x + stored.cols * 32; x < end; x += 32) {
    low = multiplyAdd(v128.load(x), v128.load(x), low);
    high = multiplyAdd(v128.load(x, 16), v128.load(x, 16), high);
  }
  v128.store(blockNorms, f32x4.sqrt(low));
  v128.store(blockNorms, f32x4.sqrt(high), 16);
}

function lowerBound<Kernel>(sum: v128, floor: v128, spread: v128, norms: v128): v128 {
  return inline.always(lowerBounds<Kernel>(toFloats<Kernel>(sum), floor, f32x4.mul(norms, spread)));
}

/** Folds the sums of four rows (the lanes) for slots `slot` to `slot` + 3 into the running results. */
function fold<Kernel>(
  sum0: v128,
  sum1: v128,
  sum2: v128,
  sum3: v128,
  slot: usize,
  half: usize,
  keepLowers: bool,
  picks: bool,
): void {
  const norms = v128.load(blockNorms + half * 16);
  const floor = scores.floors + slot * 4;
  const spread = spreadsOf<Kernel>() + slot * 4;
  const a = inline.always(lowerBound<Kernel>(sum0, v128.load32_splat(floor), v128.load32_splat(spread), norms));
  const b = inline.always(lowerBound<Kernel>(sum1, v128.load32_splat(floor, 4), v128.load32_splat(spread, 4), norms));
  const c = inline.always(lowerBound<Kernel>(sum2, v128.load32_splat(floor, 8), v128.load32_splat(spread, 8), norms));
  const d = inline.always(lowerBound<Kernel>(sum3, v128.load32_splat(floor, 12), v128.load32_splat(spread, 12), norms));
  if (keepLowers) {
    const step = scores.slotCount * 4;
    const out = scores.blockLowers + half * 4 * step + slot * 4;
    inline.always(storeTransposed(a, b, c, d, out, step));
    if (!picks) return;
  }

  // A knock-out round: the runner-up is the least of those that lost.
  const left = f32x4.pmin(a, b);
  const right = f32x4.pmin(c, d);
  const least = f32x4.pmin(left, right);
  if (!keepLowers) v128.store(scores.blockLowers + slot * 8 + half * 16, least);
  const best = v128.load(blockBests + half * 16);
  const firstLosers = f32x4.pmin(f32x4.pmax(a, b), f32x4.pmax(c, d));
  const laterLosers = f32x4.pmin(f32x4.pmax(left, right), f32x4.pmax(best, least));
  const second = f32x4.pmin(v128.load(blockSeconds + half * 16), f32x4.pmin(firstLosers, laterLosers));
  v128.store(blockSeconds + half * 16, second);
  v128.store(blockBests + half * 16, f32x4.pmin(best, least));

  // A true comparison is −1, so this counts the slots before the winner. On a tie the row is undecided anyway.
  const pastA = f32x4.lt(least, a);
  const pastB = f32x4.lt(right, left);
  const pastC = v128.and(pastB, f32x4.lt(d, c));
  const winner = i32x4.sub(i32x4.splat(<i32>slot), i32x4.add(pastA, i32x4.add(pastB, pastC)));
  const winners = blockWinners + half * 16;
  v128.store(winners, i32x4.max_s(v128.load(winners), v128.and(winner, f32x4.lt(least, best))));
}

function sweep<Kernel>(keepLowers: bool, picks: bool): void {
  const start = stored.block;
  const end = start + (is<Kernel, Coarse>() ? coarseBytes() * 8 : stored.cols * 32);
  let vector = scores.interleaved;
  for (let slot: usize = 0, slots = scores.slotCount; slot < slots; slot += 4) {
    let low0 = f32x4.splat(0);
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
    inline.always(fold<Kernel>(low0, low1, low2, low3, slot, 0, keepLowers, picks));
    inline.always(fold<Kernel>(high0, high1, high2, high3, slot, 1, keepLowers, picks));
  }
}

/**
 * Screens the rows at up to eight listed positions. With `keepLowers`, `blockLowers` gets all their lower bounds, row by
 * row. Otherwise it gets the least of each quad, for the eight rows side by side. With `picks`, it finds the winners.
 */
export function screenBlock(positions: usize, count: usize, keepLowers: bool, picks: bool = false): void {
  if (labelling.coarseRows) gatherCoarse(positions, count);
  else gather(positions, count);
  for (let at: usize = 0; at < 32; at += 16) {
    v128.store(blockBests + at, f32x4.splat(HUGE));
    v128.store(blockSeconds + at, f32x4.splat(HUGE));
    v128.store(blockWinners + at, i32x4.splat(0));
  }
  if (labelling.coarseRows) sweep<Coarse>(keepLowers, picks);
  else if (stored.formula === Formula.absolute) sweep<Absolute>(keepLowers, picks);
  else sweep<Product>(keepLowers, picks);
}

/** Copies `slotCount` vectors of `words` words so that those of `width` neighbouring slots lie side by side. */
export function interleave(from: usize, to: usize, words: usize, width: usize): void {
  const bytes = (words * 4 + 12) & ~15;
  for (let slot: usize = 0; slot < scores.slotCount; slot += 4, from += 4 * bytes) {
    // The padding spills into what the next four slots overwrite, or into the spare bytes at the end.
    const out = to + ((slot - (slot % width)) * words + (slot % width)) * 4;
    transpose(from, from + bytes, from + 2 * bytes, from + 3 * bytes, bytes, out, width * 4);
  }
}
