// Labels the rows that `prune` queued, from the screen here or from a GPU's.

import { HUGE, indexAt, least, rowAt, singleAt } from "./common";
import { upperBound } from "./margins";
import { fitsAccelerator } from "./rows";
import { BLOCK_ROWS, blockBests, blockNorms, blockSeconds, blockWinners, screenBlock } from "./screen-block";
import { judgeAgainstAll, judgeCandidates, listQuad } from "./screen-row";
import {
  blockLowers,
  centerOfSlot,
  coarseRows,
  gaps,
  groupCount,
  groupSlots,
  labels,
  radii,
  skipsZeros,
  slotCount,
} from "./state";

/** A new label makes the radius 0, to be measured again. */
export function setLabel(position: usize, slot: usize): void {
  const center = indexAt(centerOfSlot, slot);
  if (radii) store<u32>(radii + position * 4, indexAt(radii, position) * <usize>(center === indexAt(labels, position)));
  store<u32>(labels + position * 4, center);
}

/** Records a row's label, and the screen's gap, which is not positive if the row was undecided. */
function accept(position: usize, winner: usize, gap: f32): void {
  if (groupCount === 1) store<f32>(gaps + position * 4, gap > 0 ? gap : -Infinity);
  inline.always(setLabel(position, winner));
}

/** Decides a row of the block among the quads that may hold its winner. */
function settleLane(position: usize, lane: usize, upper: f32): usize {
  let count: usize = 0;
  for (let slot: usize = 0; slot < slotCount; slot += 4) {
    const lower =
      groupSlots === 1
        ? least(v128.load(blockLowers + (lane * slotCount + slot) * 4))
        : singleAt(blockLowers, slot * 2 + lane);
    if (!(lower > upper)) count = listQuad(slot, count);
  }
  return judgeCandidates(rowAt(position), count);
}

/** A group's bound is its least lower bound, which for the winner's own group is the winner's, less `upper`. */
function renewGroupBounds(position: usize, lane: usize, upper: f32): void {
  const quads = blockLowers + lane * 4;
  const size = groupSlots;
  const slots = slotCount;
  let bound = gaps + position * groupCount * 4;
  const end = bound + groupCount * 4;
  for (let first: usize = 0; first < slots; first += size, bound += 4) {
    let lower = v128.load32_zero(quads + first * 8);
    for (let slot = first + 4; slot < first + size; slot += 4)
      lower = f32x4.pmin(lower, v128.load32_zero(quads + slot * 8));
    store<f32>(bound, f32x4.extract_lane(lower, 0) - upper);
  }
  for (; bound < end; bound += 4) store<f32>(bound, Infinity);
}

function renewSlotBounds(position: usize, lane: usize, upper: f32): void {
  const bytes = slotCount * 4;
  for (let at: usize = 0, bounds = gaps + position * bytes, lowers = blockLowers + lane * bytes; at < bytes; at += 16) {
    v128.store(bounds + at, f32x4.sub(v128.load(lowers + at), f32x4.splat(upper)));
  }
}

export function screenQueue(queue: usize, count: usize): void {
  if (skipsZeros) {
    for (let index: usize = 0; index < count; index++) {
      const position = indexAt(queue, index);
      accept(position, judgeAgainstAll(rowAt(position)), 0);
    }
    return;
  }
  for (let first: usize = 0; first < count; first += BLOCK_ROWS) {
    const lanes = min(BLOCK_ROWS, count - first);
    screenBlock(queue + first * 4, lanes, groupSlots === 1, true);
    for (let lane: usize = 0; lane < lanes; lane++) {
      const position = indexAt(queue, first + lane);
      const best = indexAt(blockWinners, lane);
      const upper = inline.always(
        upperBound(best, singleAt(blockBests, lane), singleAt(blockNorms, lane), coarseRows !== 0),
      );
      const gap = singleAt(blockSeconds, lane) - upper;
      if (groupCount > 1) {
        if (groupSlots === 1) renewSlotBounds(position, lane, upper);
        else renewGroupBounds(position, lane, upper);
        if (gap > 0) store<f32>(gaps + (position * groupCount + best / groupSlots) * 4, groupSlots === 1 ? HUGE : gap);
      }
      inline.always(accept(position, gap > 0 ? best : settleLane(position, lane, upper), gap));
    }
  }
}

/** Takes an accelerator's labels for the queue, with their gaps if the rows have bounds. */
export function acceptVerdicts(queue: usize, count: usize, verdicts: usize, verdictGaps: usize): void {
  for (let index: usize = 0; index < count; index++) {
    const position = indexAt(queue, index);
    const label = fitsAccelerator(rowAt(position)) ? load<i32>(verdicts + index * 4) : -1;
    const gap: f32 = label < 0 ? 0 : groupCount ? singleAt(verdictGaps, index) : 1;
    accept(position, gap > 0 ? label : judgeAgainstAll(rowAt(position)), gap);
  }
}
