// Each row's `width` nearest centres. The screen rules out any centre whose lower bound is above `width` upper bounds,
// and the direct formula ranks those that are left. A slot is its centre here.
import { coarsenRow } from "./coarse";
import { HUGE, indexAt, rowAt, singleAt } from "./common";
import { distancesTo, distanceTo } from "./distance";
import { upperBound } from "./margins";
import { decodeRow } from "./rows";
import { BLOCK_ROWS, blockNorms, screenBlock } from "./screen-block";
import { countPairs, listAllSlots, rowNorm, screenCandidates } from "./screen-row";
import { sortByKey, valueAtRank } from "./select";
import { centers, labelling, scores, stored } from "./state";

@unmanaged
class Nearest {
  width: usize;
  /** Scratch, with room for every centre: the candidates' upper bounds and divergences, and two for `valueAtRank`. */
  uppers: usize;
  distances: usize;
  smaller: usize;
  larger: usize;
}

export const nearest = changetype<Nearest>(memory.data(offsetof<Nearest>()));

const POSITIONS = memory.data(32);

function atRank(values: usize, count: usize, rank: usize): f32 {
  return valueAtRank(values, count, rank, nearest.smaller, nearest.larger);
}

/**
 * A value that at least `width` of the lower bounds are within, and few more. The bounds are dealt out to twice that
 * many heaps, most of whose least are among the least of all.
 */
function firstCut(lowers: usize): f32 {
  const end = lowers + scores.slotCount * 4;
  const bytes = (nearest.width * 8 + 31) & ~31;
  if (bytes > scores.slotCount * 4) return HUGE;
  const heaps = nearest.uppers;
  for (let heap: usize = 0; heap < bytes; heap += 32) {
    let low = v128.load(lowers + heap);
    let high = v128.load(lowers + heap, 16);
    for (let at = lowers + heap + bytes; at + 32 <= end; at += bytes) {
      low = f32x4.pmin(low, v128.load(at));
      high = f32x4.pmin(high, v128.load(at, 16));
    }
    v128.store(heaps + heap, low);
    v128.store(heaps + heap, high, 16);
  }
  return atRank(heaps, bytes / 4, nearest.width - 1);
}

/** Lists the centres whose lower bound is within `cut` in `candidates`, ascending, and returns their number. */
function listWithin(lowers: usize, cut: f32): usize {
  const cuts = f32x4.splat(cut);
  const out = scores.candidates;
  let count: usize = 0;
  for (let first: usize = 0, k = centers.count; first < k; first += 16) {
    const at = lowers + first * 4;
    const low = i16x8.narrow_i32x4_s(f32x4.le(v128.load(at), cuts), f32x4.le(v128.load(at, 16), cuts));
    const high = i16x8.narrow_i32x4_s(f32x4.le(v128.load(at, 32), cuts), f32x4.le(v128.load(at, 48), cuts));
    for (let within = i8x16.bitmask(i8x16.narrow_i16x8_s(low, high)); within; within &= within - 1) {
      const center = first + ctz(within);
      store<u32>(out + count * 4, center);
      count += <usize>(center < k);
    }
  }
  return count;
}

/** Lists the centres that may be among the nearest in `candidates`, ascending, and returns their number. */
function listContenders(lowers: usize, norm: f32): usize {
  const uppers = nearest.uppers;
  const list = scores.candidates;
  const coarse = labelling.coarseRows !== 0;
  for (let cut = firstCut(lowers); ; ) {
    const count = listWithin(lowers, cut);
    for (let index: usize = 0; index < count; index++) {
      const center = indexAt(list, index);
      store<f32>(uppers + index * 4, inline.always(upperBound(center, singleAt(lowers, center), norm, coarse)));
    }
    const limit = atRank(uppers, count, nearest.width - 1);
    if (limit > cut) {
      cut = limit;
      continue;
    }
    let kept: usize = 0;
    for (let index: usize = 0; index < count; index++) {
      const center = indexAt(list, index);
      store<u32>(list + kept * 4, center);
      store<f32>(uppers + kept * 4, singleAt(uppers, index));
      kept += <usize>(singleAt(lowers, center) <= limit);
    }
    return kept;
  }
}

/** Keeps the `width` nearest of more candidates than that, in ascending order of centre. */
function dropFarthest(row: usize, lowers: usize, count: usize): void {
  const width = nearest.width;
  const list = scores.candidates;
  for (let index: usize = 0; index < count; index++) {
    store<f32>(nearest.smaller + index * 4, singleAt(lowers, indexAt(list, index)));
  }
  // A centre whose upper bound is below all the lower bounds but `width` has too few rivals to lose its place.
  const sure = atRank(nearest.smaller, count, width);
  const x = decodeRow(row);
  for (let index: usize = 0; index < count; index++) {
    const isSure = singleAt(nearest.uppers, index) < sure;
    store<f64>(nearest.distances + index * 8, isSure ? -1 : distanceTo(x, indexAt(list, index), true));
  }
  sortByKey(nearest.distances, list, count);
  memory.fill(nearest.distances, 0, width * 8);
  sortByKey(nearest.distances, list, width);
}

function writeNearest(position: usize, lowers: usize, norm: f32, labels: usize, distances: usize): void {
  const width = nearest.width;
  const count = listContenders(lowers, norm);
  if (distances) {
    distancesTo(decodeRow(rowAt(position)), scores.candidates, count, nearest.distances);
    sortByKey(nearest.distances, scores.candidates, count);
    for (let at: usize = 0; at < width * 8; at += 8) store<f64>(distances + at, load<f64>(nearest.distances + at));
  } else if (count > width) dropFarthest(rowAt(position), lowers, count);
  for (let index: usize = 0; index < width; index++) store<u32>(labels + index * 4, indexAt(scores.candidates, index));
}

/**
 * Writes `width` centres for each of the positions start to end: nearest first with their `distances`, or in ascending
 * order if that is null.
 */
export function listNearest(start: usize, end: usize, labels: usize, distances: usize): void {
  for (let first = start; first < end; first += BLOCK_ROWS) {
    const lanes = min(BLOCK_ROWS, end - first);
    for (let lane: usize = 0; lane < lanes; lane++) {
      store<u32>(POSITIONS + lane * 4, first + lane);
      if (labelling.coarseRows) coarsenRow(first + lane);
    }
    if (!stored.skipsZeros) screenBlock(POSITIONS, lanes, true);
    for (let lane: usize = 0; lane < lanes; lane++) {
      if (stored.skipsZeros) {
        listAllSlots();
        screenCandidates(rowAt(first + lane), scores.slotCount);
      }
      const lowers = stored.skipsZeros ? scores.candidateLowers : scores.blockLowers + lane * scores.slotCount * 4;
      const norm = stored.skipsZeros ? rowNorm : singleAt(blockNorms, lane);
      const entry = (first + lane - start) * nearest.width;
      writeNearest(first + lane, lowers, norm, labels + entry * 4, distances && distances + entry * 8);
    }
  }
  countPairs((end - start) * centers.count);
}
