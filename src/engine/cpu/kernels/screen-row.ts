// The screen for one row against a list of slots, four at a time, and the f64 decision when that leaves it undecided.

import { coarseNorm, coarseRow } from "./coarse";
import {
  Absolute,
  accumulate,
  Coarse,
  doubleAt,
  HUGE,
  indexAt,
  is,
  leastLane,
  Product,
  singleAt,
  sumEach,
  sumLanes,
} from "./common";
import { prefersSparse } from "./cost";
import { distanceTo } from "./distance";
import { lowerBounds, rowBytesOf, spreadsOf, toFloats, upperBound, vectorsOf } from "./margins";
import { decodeRow, inverseNorm, packRow } from "./rows";
import { counters, Formula, packing, scores, stored } from "./state";
import { sumSparse } from "./sum-sparse";

export function countPairs(count: usize): void {
  counters.scoredPairs += <f64>count;
}

const LANES = memory.data(16, 16);

/** The sums of the row at `x` for the four slots at `list`. */
function sumQuad<Kernel>(x: usize, list: usize): v128 {
  const rowBytes = rowBytesOf<Kernel>();
  // Each vector's address, less the row's, so that one pointer steps through all five.
  const origin = vectorsOf<Kernel>() - x;
  const first = origin + indexAt(list, 0) * rowBytes;
  const second = origin + indexAt(list, 1) * rowBytes;
  const third = origin + indexAt(list, 2) * rowBytes;
  const fourth = origin + indexAt(list, 3) * rowBytes;
  const end = x + rowBytes;
  let a = f32x4.splat(0);
  let b = a;
  let c = a;
  let d = a;
  do {
    const quad = v128.load(x);
    a = accumulate<Kernel>(quad, v128.load(x + first), a);
    b = accumulate<Kernel>(quad, v128.load(x + second), b);
    c = accumulate<Kernel>(quad, v128.load(x + third), c);
    d = accumulate<Kernel>(quad, v128.load(x + fourth), d);
    x += 16;
  } while (x < end);
  return inline.always(sumEach(toFloats<Kernel>(a), toFloats<Kernel>(b), toFloats<Kernel>(c), toFloats<Kernel>(d)));
}

/** One number for each of the four slots at `list`. */
export function gatherQuad(numbers: usize, list: usize): v128 {
  const one = v128.load32_zero(numbers + indexAt(list, 0) * 4);
  const two = v128.load32_lane(numbers + indexAt(list, 1) * 4, one, 1);
  const three = v128.load32_lane(numbers + indexAt(list, 2) * 4, two, 2);
  return v128.load32_lane(numbers + indexAt(list, 3) * 4, three, 3);
}

/** Adds the four slots from `slot` on to `count` candidates, and returns the new count. */
export function listQuad(slot: usize, count: usize): usize {
  v128.store(scores.candidates + count * 4, i32x4.add(i32x4.splat(<i32>slot), i32x4(0, 1, 2, 3)));
  return count + 4;
}

/** Makes every slot a candidate, in order. */
export function listAllSlots(): void {
  for (let slot: usize = 0; slot < scores.slotCount; slot += 4) listQuad(slot, slot);
}

export function sparseNorm(row: usize): f32 {
  const factor = inverseNorm(row) * packing.scale;
  let squares: f64 = 0;
  for (let entry = indexAt(stored.rowStarts, row), end = indexAt(stored.rowStarts, row + 1); entry < end; entry++) {
    const value = doubleAt(stored.values, entry) * factor;
    squares += value * value;
  }
  return <f32>Math.sqrt(squares);
}

export function lowerBound(slot: usize, sum: f32, norm: f32): f32 {
  return sum + (singleAt(scores.floors, slot) - norm * singleAt(scores.spreads, slot));
}

/** The slot that `screenCandidates` found least, its upper bound, and the norm of the row. */
export let bestSlot: usize = 0;
export let bestUpper: f32 = 0;
export let rowNorm: f32 = 0;

function scoreCandidates<Kernel>(x: usize, norm: f32, count: usize): void {
  const sparse = is<Kernel, Product>() && stored.skipsZeros;
  const norms = f32x4.splat(norm);
  const floors = scores.floors;
  let best = f32x4.splat(HUGE);
  let winners = i32x4.splat(0);
  for (let at: usize = 0; at < count * 4; at += 16) {
    const list = scores.candidates + at;
    const sums = sparse ? v128.load(scores.candidateLowers + at) : inline.always(sumQuad<Kernel>(x, list));
    const reach = f32x4.mul(norms, inline.always(gatherQuad(spreadsOf<Kernel>(), list)));
    const lowers = inline.always(lowerBounds<Kernel>(sums, inline.always(gatherQuad(floors, list)), reach));
    v128.store(scores.candidateLowers + at, lowers);
    winners = v128.bitselect(v128.load(list), winners, f32x4.lt(lowers, best));
    best = f32x4.pmin(best, lowers);
  }
  const least = leastLane(best);
  const lane = <usize>ctz(i32x4.bitmask(f32x4.eq(best, least)));
  v128.store(LANES, winners);
  bestSlot = indexAt(LANES, lane);
  rowNorm = norm;
  bestUpper = inline.always(upperBound(bestSlot, f32x4.extract_lane(least, 0), norm, is<Kernel, Coarse>()));
}

/** Turns a sparse row's sums for `count` candidates, in `candidateLowers`, into their lower bounds. */
export function screenSums(row: usize, count: usize): void {
  scoreCandidates<Product>(0, sparseNorm(row), count);
}

/** Writes the lower bounds of `count` candidates, a multiple of 4. A sparse row must have them all, in order. */
export function screenCandidates(row: usize, count: usize): void {
  if (stored.skipsZeros) {
    sumSparse(row);
    screenSums(row, count);
    return;
  }
  const norm = sqrt<f32>(sumLanes(packRow(row, stored.packed)));
  if (stored.formula === Formula.absolute) scoreCandidates<Absolute>(stored.packed, norm, count);
  else scoreCandidates<Product>(stored.packed, norm, count);
}

export function screenCoarsely(position: usize, count: usize): void {
  scoreCandidates<Coarse>(coarseRow(position), coarseNorm(position), count);
}

/** Of the candidates just screened that may be as good as the best, the slot of the nearest by the direct formula. */
export function decide(row: usize, count: usize): usize {
  let x: usize = 0;
  let isUndecided = false;
  let winner = indexAt(scores.centerOfSlot, bestSlot);
  let least: f64 = 0;
  for (let index: usize = 0; index < count; index++) {
    if (singleAt(scores.candidateLowers, index) > bestUpper) continue;
    const slot = indexAt(scores.candidates, index);
    if (slot === bestSlot) continue;
    if (!isUndecided) counters.undecidedRows += 1;
    isUndecided = true;
    const center = indexAt(scores.centerOfSlot, slot);
    if (stored.skipsZeros) {
      if (prefersSparse(row, center, winner)) winner = center;
      continue;
    }
    if (!x) {
      x = decodeRow(row);
      least = distanceTo(x, winner, true);
    }
    const distance = distanceTo(x, center, true);
    if (distance < least || (distance === least && center < winner)) {
      least = distance;
      winner = center;
    }
  }
  return indexAt(scores.slotOfCenter, winner);
}

/** The slot of the row's nearest candidate, in f32 and if need be in f64. */
export function judgeCandidates(row: usize, count: usize): usize {
  screenCandidates(row, count);
  return decide(row, count);
}

export function judgeAgainstAll(row: usize): usize {
  listAllSlots();
  return judgeCandidates(row, scores.slotCount);
}
