// Labels the rows that `prune` queued, from the screen here or from a GPU's.

import { HUGE, indexAt, rowAt, singleAt } from "./common";
import { upperBound } from "./margins";
import { fitsAccelerator } from "./rows";
import { BLOCK_ROWS, blockBests, blockNorms, blockSeconds, blockWinners, screenBlock } from "./screen-block";
import { judgeAgainstAll } from "./screen-row";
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

/** Records the screen's verdict. `gap` is not positive if the row is undecided. */
function accept(position: usize, winner: usize, gap: f32): void {
  if (groupCount === 1) store<f32>(gaps + position * 4, gap > 0 ? gap : -Infinity);
  inline.always(setLabel(position, gap > 0 ? winner : judgeAgainstAll(rowAt(position))));
}

/** A group's bound is its least lower bound, which for the winner's own group is the winner's, less `upper`. */
function renewGroupBounds(position: usize, lane: usize, upper: f32): void {
  const quads = blockLowers + lane * 4;
  const size = groupSlots;
  const slots = slotCount;
  let bound = gaps + position * groupCount * 4;
  const end = bound + groupCount * 4;
  for (let first: usize = 0; first < slots; first += size, bound += 4) {
    let least = v128.load32_zero(quads + first * 8);
    for (let slot = first + 4; slot < first + size; slot += 4)
      least = f32x4.pmin(least, v128.load32_zero(quads + slot * 8));
    store<f32>(bound, f32x4.extract_lane(least, 0) - upper);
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
    for (let index: usize = 0; index < count; index++) accept(indexAt(queue, index), 0, 0);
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
      inline.always(accept(position, best, gap));
    }
  }
}

/** Takes an accelerator's labels for the queue, with their gaps if the rows have bounds. */
export function acceptVerdicts(queue: usize, count: usize, verdicts: usize, verdictGaps: usize): void {
  for (let index: usize = 0; index < count; index++) {
    const position = indexAt(queue, index);
    const label = fitsAccelerator(rowAt(position)) ? load<i32>(verdicts + index * 4) : -1;
    accept(position, label, label < 0 ? 0 : groupCount ? singleAt(verdictGaps, index) : 1);
  }
}
