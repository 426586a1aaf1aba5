// Labels the rows that `prune` queued, by screening them against every centre.

import { HUGE, indexAt, rowAt, singleAt } from "./common";
import { upperBound } from "./margins";
import {
  BLOCK_ROWS,
  blockBests,
  blockNorms,
  blockSeconds,
  blockWinners,
  PANEL_ROWS,
  screenBlock,
  segmentLowers,
} from "./screen-block";
import { judgeAgainstAll, judgeCandidates, listQuad } from "./screen-row";
import { labelling, PruningMethod, pruning, scores, stored } from "./state";

/** A new label makes the radius 0, to be measured again. */
export function setLabel(position: usize, slot: usize): void {
  const center = indexAt(scores.centerOfSlot, slot);
  if (pruning.radii)
    store<u32>(
      pruning.radii + position * 4,
      indexAt(pruning.radii, position) * <usize>(center === indexAt(labelling.labels, position)),
    );
  store<u32>(labelling.labels + position * 4, center);
}

/** Records a row's label, and the screen's gap, which is not positive if the row was undecided. */
export function accept(position: usize, winner: usize, gap: f32): void {
  if (pruning.method === PruningMethod.hamerly) store<f32>(pruning.gaps + position * 4, gap > 0 ? gap : -Infinity);
  inline.always(setLabel(position, winner));
}

/** Decides a row of the panel among the segments that may hold its winner. */
function settleLane(position: usize, lane: usize, upper: f32): usize {
  const size = scores.segmentSlots;
  const slots = scores.slotCount;
  let count: usize = 0;
  for (let first: usize = 0, lower = segmentLowers(lane); first < slots; first += size, lower += 32) {
    if (load<f32>(lower) > upper) continue;
    for (let slot = first; slot < min(first + size, slots); slot += 4) count = listQuad(slot, count);
  }
  return judgeCandidates(rowAt(position), count);
}

/** A group is a segment. Its bound is its least lower bound, which in the winner's is the winner's, less `upper`. */
function renewGroupBounds(position: usize, lane: usize, upper: f32): void {
  let bound = pruning.gaps + position * pruning.groupCount * 4;
  const end = bound + pruning.groupCount * 4;
  for (let lower = segmentLowers(lane), last = bound + scores.segmentCount * 4; bound < last; bound += 4, lower += 32) {
    store<f32>(bound, load<f32>(lower) - upper);
  }
  for (; bound < end; bound += 4) store<f32>(bound, Infinity);
}

function renewSlotBounds(position: usize, lane: usize, upper: f32): void {
  const bytes = scores.slotCount * 4;
  for (
    let at: usize = 0, bounds = pruning.gaps + position * bytes, lowers = scores.blockLowers + lane * bytes;
    at < bytes;
    at += 16
  ) {
    v128.store(bounds + at, f32x4.sub(v128.load(lowers + at), f32x4.splat(upper)));
  }
}

export function screenQueue(queue: usize, count: usize): void {
  if (stored.skipsZeros) {
    for (let index: usize = 0; index < count; index++) {
      const position = indexAt(queue, index);
      accept(position, judgeAgainstAll(rowAt(position)), 0);
    }
    return;
  }
  const coarse = labelling.coarseRows !== 0;
  const bySlot = pruning.method === PruningMethod.elkan;
  const step = bySlot ? BLOCK_ROWS : PANEL_ROWS;
  for (let first: usize = 0; first < count; first += step) {
    const lanes = min(step, count - first);
    screenBlock(queue + first * 4, lanes, bySlot, true);
    for (let lane: usize = 0; lane < lanes; lane++) {
      const position = indexAt(queue, first + lane);
      const best = indexAt(blockWinners, lane);
      const upper = inline.always(upperBound(best, singleAt(blockBests, lane), singleAt(blockNorms, lane), coarse));
      const gap = singleAt(blockSeconds, lane) - upper;
      if (bySlot || pruning.method === PruningMethod.yinyang) {
        if (bySlot) renewSlotBounds(position, lane, upper);
        else renewGroupBounds(position, lane, upper);
        if (gap > 0)
          store<f32>(
            pruning.gaps + (position * pruning.groupCount + best / pruning.groupSlots) * 4,
            bySlot ? HUGE : gap,
          );
      }
      inline.always(accept(position, gap > 0 ? best : settleLane(position, lane, upper), gap));
    }
  }
}
