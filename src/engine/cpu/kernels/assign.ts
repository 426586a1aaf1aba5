// Labelling rows, in two steps: `prune` queues the rows whose bounds fail, and the queue is screened here or on a GPU.
// With several bounds a row this is Yinyang k-means (Ding et al. 2015), or Elkan's (2003) when each group is one
// centre. With one bound it is Hamerly's (2010).
import { HUGE, indexAt, rowAt, singleAt } from "./common";
import { measureRadius, SINGLE_BOUND_BYTES } from "./drift";
import {
  BLOCK_ROWS,
  blockBests,
  blockNorms,
  blockSeconds,
  blockWinners,
  screenBlock,
  upperBound,
} from "./screen-block";
import { judge, judgeAgainstAll, winnerUpper } from "./screen-row";
import {
  blockLowers,
  candidateLowers,
  candidates,
  carry,
  centerCount,
  centerOfSlot,
  driftTable,
  gaps,
  groupCount,
  labels,
  radii,
  skipsZeros,
  slotCount,
  slotOfCenter,
} from "./state";

/** A running count of the row-to-centre scores that `prune` computed, which the shard reads and resets. */
export let scoredPairs: f64 = 0;

/** A radius of 0 has yet to be measured. */
function setLabel(position: usize, slot: usize): void {
  const center = indexAt(centerOfSlot, slot);
  if (center === indexAt(labels, position)) return;
  store<u32>(labels + position * 4, center);
  if (radii) store<f32>(radii + position * 4, 0);
}

function radiusAt(position: usize, center: usize): f32 {
  if (!radii) return 0;
  if (singleAt(radii, position) === 0) store<f32>(radii + position * 4, measureRadius(rowAt(position), center));
  return singleAt(radii, position);
}

/** Ages a row's one bound, and says whether it still holds. */
function ageSingleBound(position: usize): bool {
  const center = indexAt(labels, position);
  const radius = radiusAt(position, center);
  const line = driftTable + center * SINGLE_BOUND_BYTES;
  const near = f32x4.splat(singleAt(gaps, position) * carry + load<f32>(line) - radius * load<f32>(line, 4));
  const far = f32x4.splat(load<f32>(line, 8) * (1 - radius * load<f32>(line, 12)));
  const fresh = f32x4.splat(load<f32>(line, 16) * (1 - radius * load<f32>(line, 20)));
  // The vector forms have no branches, and keep a NaN in `near`.
  const gap = f32x4.extract_lane(f32x4.pmax(f32x4.pmin(near, far), fresh), 0);
  store<f32>(gaps + position * 4, gap);
  return gap > 0;
}

/** Ages a row's bounds, and lists the groups whose bound failed at the start of `candidates`. */
function ageGroupBounds(position: usize): usize {
  const center = indexAt(labels, position);
  const radius = f32x4.splat(radiusAt(position, center));
  const bytes = groupCount * 4;
  const bounds = gaps + position * bytes;
  const offsets = driftTable + center * bytes * 2;
  const rates = offsets + bytes;
  const kept = f32x4.splat(carry);
  let failed: usize = 0;
  for (let start: usize = 0; start < bytes; start += 256) {
    // One bit a group, 64 at a time, so that the loop over the bounds has no unpredictable branch.
    let failures: u64 = 0;
    for (let at = start, end = min(start + 256, bytes); at < end; at += 16) {
      const change = f32x4.sub(v128.load(offsets + at), f32x4.mul(radius, v128.load(rates + at)));
      const gap = f32x4.add(f32x4.mul(v128.load(bounds + at), kept), change);
      v128.store(bounds + at, gap);
      failures |= (<u64>(i32x4.bitmask(f32x4.gt(gap, f32x4.splat(0))) ^ 15)) << (at >> 2);
    }
    for (; failures; failures &= failures - 1) {
      store<u32>(candidates + failed++ * 4, (start >> 2) + <usize>ctz(failures));
    }
  }
  return failed;
}

/** Labels a row from its own centre and the members of the failed groups, and renews those groups' bounds. */
function judgeGroups(position: usize, failed: usize): void {
  const own = indexAt(slotOfCenter, indexAt(labels, position));
  const groups = groupCount;
  const bounds = gaps + position * groups * 4;
  // The list of groups moves aside, to make room for their members.
  const failedGroups = blockLowers;
  for (let index: usize = 0; index < failed; index++) store<u32>(failedGroups + index * 4, indexAt(candidates, index));
  store<u32>(candidates, own);
  let count: usize = 1;
  for (let index: usize = 0; index < failed; index++) {
    const group = indexAt(failedGroups, index);
    store<f32>(bounds + group * 4, HUGE);
    for (let slot = group; slot < slotCount; slot += groups) {
      store<u32>(candidates + count * 4, slot);
      count += <usize>(slot !== own && indexAt(centerOfSlot, slot) < centerCount);
    }
  }

  // Bounds that held stay true if the label changes, since the new centre is nearer than the old.
  const winner = judge(rowAt(position), count);
  for (let index: usize = 0; index < count; index++) {
    const slot = indexAt(candidates, index);
    const bound = bounds + (slot % groups) * 4;
    const gap = f32x4.splat(slot === winner ? HUGE : singleAt(candidateLowers, index) - winnerUpper);
    v128.store32_lane(bound, f32x4.pmin(v128.load32_zero(bound), gap), 0);
  }
  scoredPairs += <f64>count;
  setLabel(position, winner);
}

/** Writes to `queue` the positions that must meet every centre, and returns how many. `aged` is false at the start. */
export function prune(start: usize, end: usize, aged: bool, queue: usize): usize {
  let count: usize = 0;
  for (let position = start; position < end; position++) {
    store<u32>(queue + count * 4, position);
    if (!aged) count++;
    else if (groupCount === 1) count += <usize>!ageSingleBound(position);
    else {
      // Past a third of the centres, the block kernel is quicker on all of them.
      const failed = ageGroupBounds(position);
      if (failed * 3 > groupCount) count++;
      else if (failed) judgeGroups(position, failed);
    }
  }
  return count;
}

/** Records a verdict for a row with at most one bound, and returns its slot. `gap` is not positive if undecided. */
function accept(position: usize, winner: usize, gap: f32): usize {
  const slot = gap > 0 ? winner : judgeAgainstAll(rowAt(position));
  if (groupCount === 1) store<f32>(gaps + position * 4, gap > 0 ? gap : -Infinity);
  setLabel(position, slot);
  return slot;
}

function renewGroupBounds(position: usize, winner: usize, lowers: usize, norm: f32): void {
  const upper = f32x4.splat(upperBound(winner, singleAt(lowers, winner), norm));
  const groupBytes = groupCount * 4;
  const slotBytes = slotCount * 4;
  store<f32>(lowers + winner * 4, HUGE);
  for (let group: usize = 0, bounds = gaps + position * groupBytes; group < groupBytes; group += 16) {
    let least = v128.load(lowers + group);
    for (let at = group + groupBytes; at < slotBytes; at += groupBytes) {
      least = f32x4.pmin(least, v128.load(lowers + at));
    }
    v128.store(bounds + group, f32x4.sub(least, upper));
  }
}

export function screenQueue(queue: usize, count: usize): void {
  if (skipsZeros) {
    for (let index: usize = 0; index < count; index++) accept(indexAt(queue, index), 0, 0);
    return;
  }
  const grouped = groupCount > 1;
  for (let first: usize = 0; first < count; first += BLOCK_ROWS) {
    const lanes = min(BLOCK_ROWS, count - first);
    screenBlock(queue + first * 4, lanes, grouped);
    for (let lane: usize = 0; lane < lanes; lane++) {
      const position = indexAt(queue, first + lane);
      const norm = singleAt(blockNorms, lane);
      const best = indexAt(blockWinners, lane);
      const gap = singleAt(blockSeconds, lane) - upperBound(best, singleAt(blockBests, lane), norm);
      const winner = inline.always(accept(position, best, gap));
      if (grouped) renewGroupBounds(position, winner, blockLowers + lane * slotCount * 4, norm);
    }
  }
}

/** Takes an accelerator's labels for the queue, with their gaps if the rows have bounds. */
export function acceptVerdicts(queue: usize, count: usize, verdicts: usize, verdictGaps: usize): void {
  for (let index: usize = 0; index < count; index++) {
    const label = load<i32>(verdicts + index * 4);
    accept(indexAt(queue, index), label, label < 0 ? 0 : groupCount ? singleAt(verdictGaps, index) : 1);
  }
}
