// Moves each row to the best of a short list of centres, as ../../candidates.ts defines it. A slot is its centre here.
import { coarsenRow } from "./coarse";
import { doubleAt, indexAt, leastLane, rowAt, singleAt } from "./common";
import { referenceDistance } from "./cost";
import { distanceTo } from "./distance";
import { upperBound } from "./margins";
import { decodeRow, FETCHED_ROWS, fetchRow, inverseNorm } from "./rows";
import { countPairs, decide, gatherQuad, rowNorm, screenCandidates, screenCoarsely, screenSums } from "./screen-row";
import { counters, labelling, packing, scores, stored } from "./state";

export enum ListKind {
  byCluster,
  common,
  shortlists,
}

@unmanaged
class Choice {
  kind: ListKind;
  width: usize;
  /** `width` centres for each cluster, for all rows, or for each position. */
  lists: usize;
  /** The factors, in f32, or null if all are 1. */
  stay: usize;
  join: usize;
  /** Scores to one unit of divergence. */
  unit: f64;
}

export const choice = changetype<Choice>(memory.data(offsetof<Choice>()));

/** 2^−20, which is more than the relative error of the few f32 operations that weigh a bound. */
const ROUNDING: f32 = 1.0 / 1048576;

const LANES = memory.data(16, 16);

function listOf(position: usize): usize {
  const kind = choice.kind;
  const index =
    kind === ListKind.byCluster ? indexAt(labelling.labels, position) : kind === ListKind.common ? 0 : position;
  return choice.lists + index * choice.width * 4;
}

/** Copies the row's list to `candidates`, and returns its length. Its last entry is repeated to fill a quad. */
function loadList(position: usize, own: usize): usize {
  const out = scores.candidates;
  const list = inline.always(listOf(position));
  let count = choice.width;
  if (load<i32>(list) < 0) return 0;
  for (let at: usize = 0; at < count * 4; at += 16) v128.store(out + at, v128.load(list + at));
  if (choice.kind === ListKind.common) store<u32>(out + count++ * 4, own);
  if (count & 3) v128.store(out + count * 4, v128.load32_splat(out + count * 4 - 4));
  return count;
}

/** Writes a sparse row's sum for each candidate to `candidateLowers`. */
function sumSparseCandidates(row: usize, count: usize): void {
  const factor = inverseNorm(row);
  const first = indexAt(stored.rowStarts, row);
  const end = indexAt(stored.rowStarts, row + 1);
  for (let at: usize = 0; at < count * 4; at += 16) {
    const list = scores.candidates + at;
    let sums = f32x4.splat(0);
    for (let entry = first; entry < end; entry++) {
      const value = f32x4.splat(<f32>(doubleAt(stored.values, entry) * factor * packing.scale));
      const column = scores.interleaved + indexAt(stored.columnIndices, entry) * scores.slotCount * 4;
      sums = f32x4.add(sums, f32x4.mul(value, inline.always(gatherQuad(column, list))));
    }
    v128.store(scores.candidateLowers + at, sums);
  }
}

function screenList(position: usize, row: usize, count: usize): void {
  if (stored.skipsZeros) {
    sumSparseCandidates(row, count);
    screenSums(row, count);
  } else if (labelling.coarseRows) {
    coarsenRow(position);
    screenCoarsely(position, count);
  } else screenCandidates(row, count);
}

function factorOf(center: usize, own: usize): f32 {
  return singleAt(center === own ? choice.stay : choice.join, center);
}

/** Writes a lower bound on factor · D for each candidate to `out`, and returns the index of the least. */
function weighLowers(count: usize, own: usize, rowTerm: f32, out: usize): usize {
  const owns = i32x4.splat(<i32>own);
  const stay = v128.load32_splat(choice.stay + own * 4);
  const join = choice.join;
  const term = f32x4.splat(rowTerm);
  let least = f32x4.splat(Infinity);
  let quads = i32x4.splat(0);
  for (let at: usize = 0, lowers = scores.candidateLowers, lists = scores.candidates; at < count * 4; at += 16) {
    const list = lists + at;
    const factors = v128.bitselect(stay, inline.always(gatherQuad(join, list)), i32x4.eq(v128.load(list), owns));
    const weighed = f32x4.mul(factors, f32x4.add(v128.load(lowers + at), term));
    v128.store(out + at, weighed);
    quads = v128.bitselect(i32x4.splat(<i32>at), quads, f32x4.lt(weighed, least));
    least = f32x4.pmin(least, weighed);
  }
  const lane = <usize>ctz(i32x4.bitmask(f32x4.eq(least, leastLane(least))));
  v128.store(LANES, quads);
  return indexAt(LANES, lane) / 4 + lane;
}

/** `decide`, with factors. They multiply whole divergences, so the bounds need the term that all centres share. */
function decideWithFactors(row: usize, count: usize, own: usize): usize {
  const rowTerm = <f32>(referenceDistance(row, -1) * choice.unit);
  const weighed = scores.blockLowers;
  const best = weighLowers(count, own, rowTerm * (1 - ROUNDING), weighed);
  let winner = indexAt(scores.candidates, best);
  const upper = upperBound(winner, singleAt(scores.candidateLowers, best), rowNorm, labelling.coarseRows !== 0);
  // If f32 has overflowed, this is infinite or NaN, and rules out no one.
  const limit = factorOf(winner, own) * (upper + rowTerm * (1 + ROUNDING)) * (1 + ROUNDING);

  let x: usize = 0;
  let least: f64 = 0;
  for (let first: usize = 0, favourite = winner; first < count; first += 4) {
    const list = scores.candidates + first * 4;
    const beaten = f32x4.gt(v128.load(weighed + first * 4), f32x4.splat(limit));
    const same = i32x4.eq(v128.load(list), i32x4.splat(<i32>favourite));
    for (let rivals = i32x4.bitmask(v128.or(beaten, same)) ^ 15; rivals; rivals &= rivals - 1) {
      if (!x) {
        x = decodeRow(row);
        least = <f64>factorOf(winner, own) * distanceTo(x, winner, true);
        counters.undecidedRows += 1;
      }
      const center = indexAt(list, ctz(rivals));
      const distance = <f64>factorOf(center, own) * distanceTo(x, center, true);
      if (distance < least || (distance === least && center < winner)) {
        least = distance;
        winner = center;
      }
    }
  }
  return winner;
}

/** Relabels one position, and returns how many centres it met. */
export function chooseCandidate(position: usize): usize {
  const own = indexAt(labelling.labels, position);
  const count = inline.always(loadList(position, own));
  if (count === 0) return 0;
  const row = rowAt(position);
  inline.always(screenList(position, row, (count + 3) & ~3));
  store<u32>(labelling.labels + position * 4, choice.stay ? decideWithFactors(row, count, own) : decide(row, count));
  return count;
}

export function chooseCandidates(start: usize, end: usize): void {
  let pairs: usize = 0;
  for (let first = start; first < end; first += FETCHED_ROWS) {
    const last = min(end, first + FETCHED_ROWS);
    for (let position = first; position < last; position++) {
      if (choice.kind !== ListKind.byCluster || load<i32>(listOf(position)) >= 0) fetchRow(rowAt(position));
    }
    for (let position = first; position < last; position++) pairs += chooseCandidate(position);
  }
  countPairs(pairs);
}
