// The f32 screen for one row against a list of centres, and the f64 decision when that leaves it undecided.
import { ABSOLUTE, accumulate, doubleAt, HUGE, indexAt, multiplyAdd, singleAt, sumLanes } from "./common";
import { distanceTo } from "./distance";
import { decodeRow, inverseNorm, packRow } from "./rows";
import { upperBound } from "./screen-block";
import {
  candidateLowers,
  candidates,
  centerCount,
  centerOfSlot,
  columnIndices,
  floors,
  formula,
  interleaved,
  packed,
  rowStarts,
  scale,
  skipsZeros,
  slotCount,
  slotOfCenter,
  spreads,
  stride,
  values,
  vectors,
} from "./state";

/** A running count for the plan, which the shard reads and resets. */
export let undecidedRows: f64 = 0;

/** The upper bound of the slot that `judge` last returned. */
export let winnerUpper: f32 = 0;

/** The lanes of the result are the lane sums of a, b, c and d. */
function sumEach(a: v128, b: v128, c: v128, d: v128): v128 {
  const ab = f32x4.add(v128.shuffle<f32>(a, b, 0, 4, 1, 5), v128.shuffle<f32>(a, b, 2, 6, 3, 7));
  const cd = f32x4.add(v128.shuffle<f32>(c, d, 0, 4, 1, 5), v128.shuffle<f32>(c, d, 2, 6, 3, 7));
  return f32x4.add(v128.shuffle<f64>(ab, cd, 0, 2), v128.shuffle<f64>(ab, cd, 1, 3));
}

function sumCandidates(absolute: bool, count: usize): void {
  const x = packed;
  const rowBytes = stride * 4;
  const last = count - 1;
  for (let index: usize = 0; index < count; index += 4) {
    const first = vectors + indexAt(candidates, index) * rowBytes;
    const second = vectors + indexAt(candidates, min(index + 1, last)) * rowBytes;
    const third = vectors + indexAt(candidates, min(index + 2, last)) * rowBytes;
    const fourth = vectors + indexAt(candidates, min(index + 3, last)) * rowBytes;
    let a = f32x4.splat(0);
    let b = a;
    let c = a;
    let d = a;
    let at: usize = 0;
    do {
      const quad = v128.load(x + at);
      a = accumulate(absolute, quad, v128.load(first + at), a);
      b = accumulate(absolute, quad, v128.load(second + at), b);
      c = accumulate(absolute, quad, v128.load(third + at), c);
      d = accumulate(absolute, quad, v128.load(fourth + at), d);
      at += 16;
    } while (at < rowBytes);
    v128.store(candidateLowers + index * 4, sumEach(a, b, c, d));
  }
}

/** Writes a sparse row's sum for every slot to `candidateLowers`. */
export function sumSparse(row: usize): void {
  const out = candidateLowers;
  const bytes = slotCount * 4;
  const factor = inverseNorm(row);
  memory.fill(out, 0, bytes);
  for (let entry = indexAt(rowStarts, row), end = indexAt(rowStarts, row + 1); entry < end; entry++) {
    const x = f32x4.splat(<f32>(doubleAt(values, entry) * factor * scale));
    const column = interleaved + indexAt(columnIndices, entry) * bytes;
    for (let at: usize = 0; at < bytes; at += 16) {
      v128.store(out + at, multiplyAdd(x, v128.load(column + at), v128.load(out + at)));
    }
  }
}

export function sparseNorm(row: usize): f32 {
  const factor = inverseNorm(row) * scale;
  let squares: f64 = 0;
  for (let entry = indexAt(rowStarts, row), end = indexAt(rowStarts, row + 1); entry < end; entry++) {
    const value = doubleAt(values, entry) * factor;
    squares += value * value;
  }
  return <f32>Math.sqrt(squares);
}

export function lowerBound(slot: usize, sum: f32, norm: f32): f32 {
  return sum + (singleAt(floors, slot) - norm * singleAt(spreads, slot));
}

/** Of the candidates that could be below `limit`, the index of the nearest by the direct formula. */
function decide(row: usize, count: usize, limit: f32): usize {
  const x = decodeRow(row);
  let winner: usize = 0;
  let winnerCenter = centerCount;
  let least: f64 = Infinity;
  for (let index: usize = 0; index < count; index++) {
    if (singleAt(candidateLowers, index) > limit) continue;
    const center = indexAt(centerOfSlot, indexAt(candidates, index));
    const distance = distanceTo(x, center, true);
    if (distance < least || (distance === least && center < winnerCenter)) {
      least = distance;
      winner = index;
      winnerCenter = center;
    }
  }
  undecidedRows += 1;
  return winner;
}

/** The slot of the row's nearest centre among `count` candidates, whose sums become lower bounds in place. */
function pick(row: usize, count: usize, norm: f32): usize {
  let winner: usize = 0;
  let best = HUGE;
  let second = HUGE;
  for (let index: usize = 0; index < count; index++) {
    const lower = lowerBound(indexAt(candidates, index), singleAt(candidateLowers, index), norm);
    store<f32>(candidateLowers + index * 4, lower);
    if (lower < second) {
      second = lower < best ? best : lower;
      winner = lower < best ? index : winner;
      best = lower < best ? lower : best;
    }
  }
  winnerUpper = upperBound(indexAt(candidates, winner), best, norm);
  if (second <= winnerUpper) {
    winner = decide(row, count, winnerUpper);
    winnerUpper = upperBound(indexAt(candidates, winner), singleAt(candidateLowers, winner), norm);
  }
  return indexAt(candidates, winner);
}

/** The slot of the row's nearest centre among the first `count` of `candidates`. */
export function judge(row: usize, count: usize): usize {
  const norm = sqrt<f32>(sumLanes(packRow(row, packed)));
  if (formula === ABSOLUTE) inline.always(sumCandidates(true, count));
  else inline.always(sumCandidates(false, count));
  return pick(row, count, norm);
}

/** The slot of the row's nearest centre. Sparse rows have no groups, so there a slot is its centre. */
export function judgeAgainstAll(row: usize): usize {
  memory.copy(candidates, slotOfCenter, centerCount * 4);
  if (!skipsZeros) return judge(row, centerCount);
  sumSparse(row);
  return pick(row, centerCount, sparseNorm(row));
}
