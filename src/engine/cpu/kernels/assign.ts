// Labels the rows that `prune` queued, by screening them against every centre.

import { HUGE, indexAt, least, rowAt, singleAt } from "./common";
import { upperBound } from "./margins";
import { BLOCK_ROWS, blockBests, blockNorms, blockSeconds, blockWinners, screenBlock } from "./screen-block";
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

/** Decides a row of the block among the quads that may hold its winner. */
function settleLane(position: usize, lane: usize, upper: f32): usize {
  let count: usize = 0;
  for (let slot: usize = 0; slot < scores.slotCount; slot += 4) {
    const lower =
      pruning.method === PruningMethod.elkan
        ? least(v128.load(scores.blockLowers + (lane * scores.slotCount + slot) * 4))
        : singleAt(scores.blockLowers, slot * 2 + lane);
    if (!(lower > upper)) count = listQuad(slot, count);
  }
  return judgeCandidates(rowAt(position), count);
}

/** A group's bound is its least lower bound, which for the winner's own group is the winner's, less `upper`. */
function renewGroupBounds(position: usize, lane: usize, upper: f32): void {
  const quads = scores.blockLowers + lane * 4;
  const size = pruning.groupSlots;
  const slots = scores.slotCount;
  let bound = pruning.gaps + position * pruning.groupCount * 4;
  const end = bound + pruning.groupCount * 4;
  for (let first: usize = 0; first < slots; first += size, bound += 4) {
    let lower = v128.load32_zero(quads + first * 8);
    for (let slot = first + 4; slot < first + size; slot += 4)
      lower = f32x4.pmin(lower, v128.load32_zero(quads + slot * 8));
    store<f32>(bound, f32x4.extract_lane(lower, 0) - upper);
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
  for (let first: usize = 0; first < count; first += BLOCK_ROWS) {
    const lanes = min(BLOCK_ROWS, count - first);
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
