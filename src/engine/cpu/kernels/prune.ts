// Ages the rows' bounds, and labels the rows for which only a few fail. A row has one bound (Hamerly 2010), one for
// each group of centres (Yinyang k-means, Ding et al. 2015), or one for each centre (Elkan 2003).

import { setLabel } from "./assign";
import { ABSOLUTE, Absolute, HUGE, indexAt, leastLane, Product, rowAt, singleAt } from "./common";
import { driftLine, measureRadii } from "./drift";
import { BATCH_ROWS, judgeNeighbours, measureNarrowRadii } from "./narrow";
import { bestSlot, bestUpper, decide, listSlots, screenCandidates } from "./screen-row";
import {
  candidateLowers,
  candidates,
  carry,
  driftTable,
  formula,
  gaps,
  groupCount,
  groupSlots,
  labels,
  nearSlots,
  radii,
  slotCount,
  slotOfCenter,
  stride,
} from "./state";

/** A running count of the row-to-centre scores computed here, which the shard reads and resets. */
export let scoredPairs: f64 = 0;

/** For each row of a slice, a bit for each group whose bound failed. MAX_SLICE_ROWS in ../stored-rows.ts sizes it. */
const FAILURES: usize = memory.data(8 * 4096, 16);

/** For each four-bit mask, the numbers of its set bits, a byte each. */
const SET_LANES = memory.data<u32>([
  0, 0, 1, 0x100, 2, 0x200, 0x201, 0x20100, 3, 0x300, 0x301, 0x30100, 0x302, 0x30200, 0x30201, 0x3020100,
]);

/** Lists the positions start to end whose number is not positive, and returns how many. */
function listNotPositive(numbers: usize, start: usize, end: usize, queue: usize): usize {
  let count: usize = 0;
  for (let position = start; position < end; position += 4) {
    const beyond = 15 << (<i32>min<usize>(4, end - position));
    const failures = ~(i32x4.bitmask(f32x4.gt(v128.load(numbers + position * 4), f32x4.splat(0))) | beyond) & 15;
    v128.store(
      queue + count * 4,
      i32x4.add(i32x4.splat(<i32>position), i32x4.extend_low_i16x8_u(v128.load8x8_u(SET_LANES + failures * 4))),
    );
    count += popcnt(failures);
  }
  return count;
}

function radiusAt(list: usize, position: usize): v128 {
  return list ? v128.load32_splat(list + position * 4) : f32x4.splat(0);
}

// Bounds are aged in one loop and the failures are queued in another, with no branch on the data in either.

function ageSingleBounds(start: usize, end: usize): void {
  const kept = f32x4.splat(carry);
  const bounds = gaps;
  for (let position = start, own = labels, sizes = radii, table = driftTable; position < end; position++) {
    const line = table + indexAt(own, position) * 32;
    const limits = f32x4.sub(v128.load(line), f32x4.mul(radiusAt(sizes, position), v128.load(line, 16)));
    const near = f32x4.add(f32x4.mul(v128.load32_zero(bounds + position * 4), kept), limits);
    // In this order, a NaN in `near` survives to fail the test.
    const carried = f32x4.pmin(near, v128.shuffle<f32>(limits, limits, 1, 1, 1, 1));
    v128.store32_lane(bounds + position * 4, f32x4.pmax(carried, v128.shuffle<f32>(limits, limits, 2, 2, 2, 2)), 0);
  }
}

/** Ages `bytes` of a row's bounds, at most 64 of them, and returns a bit for each that fails. */
function ageBounds(bounds: usize, offsets: usize, rates: usize, bytes: usize, radius: v128): u64 {
  const kept = f32x4.splat(carry);
  let held: u64 = 0;
  for (let at: usize = 0; at < bytes; at += 16) {
    const change = f32x4.sub(v128.load(offsets + at), f32x4.mul(radius, v128.load(rates + at)));
    const gap = f32x4.add(f32x4.mul(v128.load(bounds + at), kept), change);
    v128.store(bounds + at, gap);
    held |= (<u64>i32x4.bitmask(f32x4.gt(gap, f32x4.splat(0)))) << (at >> 2);
  }
  return held ^ (<u64>-1 >> (64 - (bytes >> 2)));
}

function ageGroupBounds(start: usize, end: usize, queue: usize): usize {
  const bytes = groupCount * 4;
  for (let position = start; position < end; position++) {
    const line = driftTable + indexAt(labels, position) * bytes * 2;
    const failures = inline.always(
      ageBounds(gaps + position * bytes, line, line + bytes, bytes, radiusAt(radii, position)),
    );
    store<u64>(FAILURES + (position - start) * 8, failures);
  }
  let count: usize = 0;
  for (let position = start; position < end; position++) {
    store<u32>(queue + count * 4, position);
    count += <usize>(load<u64>(FAILURES + (position - start) * 8) !== 0);
  }
  return count;
}

function screen(position: usize, count: usize): void {
  if (formula === ABSOLUTE) screenCandidates<Absolute>(rowAt(position), count);
  else screenCandidates<Product>(rowAt(position), count);
  scoredPairs += <f64>count;
}

/** Sets the label once the bounds are renewed. Those that held stay true, since a new centre is nearer than the old. */
function conclude(position: usize, count: usize, narrowestGap: f32): void {
  const decided = narrowestGap > 0;
  if (!decided) store<f32>(gaps + (position * groupCount + bestSlot / groupSlots) * 4, -Infinity);
  inline.always(setLabel(position, decided ? bestSlot : decide(rowAt(position), count)));
}

/** Labels a row from its own centre and those whose bounds fail. False if they are too many. */
function judgeSlots(position: usize): bool {
  const bytes = slotCount * 4;
  const bounds = gaps + position * bytes;
  const own = indexAt(labels, position);
  const line = driftLine(own);
  let count: usize = 0;
  for (let at: usize = 0; at < bytes; at += 256) {
    const size = min<usize>(256, bytes - at);
    let failures = inline.always(ageBounds(bounds + at, line + at, line + bytes + at, size, radiusAt(radii, position)));
    for (; failures; failures &= failures - 1) store<u32>(candidates + count++ * 4, at / 4 + <usize>ctz(failures));
  }
  if (count === 0 || count * 2 >= slotCount) return count === 0;
  // The row's own centre ends the list, as often as it takes to fill the last quad.
  v128.store(candidates + count * 4, i32x4.splat(<i32>own));
  count = (count + 4) & ~3;
  screen(position, count);

  let narrowest = f32x4.splat(HUGE);
  for (let index: usize = 0; index < count; index++) {
    const slot = indexAt(candidates, index);
    const gap = slot === bestSlot ? HUGE : singleAt(candidateLowers, index) - bestUpper;
    store<f32>(bounds + slot * 4, gap);
    narrowest = f32x4.pmin(narrowest, f32x4.splat(gap));
  }
  conclude(position, count, f32x4.extract_lane(narrowest, 0));
  return true;
}

/** Labels a row from its own group and those that failed. False if they are too many. */
function judgeGroups(position: usize, failures: u64): bool {
  const size = groupSlots;
  if (<usize>popcnt(failures) * size * 2 >= slotCount) return false;
  const groups = failures | ((<u64>1) << (indexAt(slotOfCenter, indexAt(labels, position)) / size));
  let count: usize = 0;
  for (let rest = groups; rest; rest &= rest - 1) {
    count = inline.always(listSlots(<usize>ctz(rest) * size, <usize>ctz(rest) * size + size, count));
  }
  inline.always(screen(position, count));

  const bounds = gaps + position * groupCount * 4;
  const huge = f32x4.splat(HUGE);
  const upper = f32x4.splat(bestUpper);
  const best = i32x4.sub(i32x4.splat(<i32>bestSlot), i32x4(0, 1, 2, 3));
  let narrowest = huge;
  for (let rest = groups, lowers = candidateLowers; rest; rest &= rest - 1) {
    const group = <usize>ctz(rest);
    let least = huge;
    for (let slot = group * size, end = slot + size; slot < end; slot += 4, lowers += 16) {
      least = f32x4.pmin(least, v128.bitselect(huge, v128.load(lowers), i32x4.eq(best, i32x4.splat(<i32>slot))));
    }
    const gap = f32x4.sub(leastLane(least), upper);
    v128.store32_lane(bounds + group * 4, gap, 0);
    narrowest = f32x4.pmin(narrowest, gap);
  }
  inline.always(conclude(position, count, f32x4.extract_lane(narrowest, 0)));
  return true;
}

/** Measures the radii that are 0, which marks a new label or pivot. */
function measureNewRadii(start: usize, end: usize, queue: usize): void {
  const count = listNotPositive(radii, start, end, queue);
  if (stride > 4) measureRadii(queue, count);
  for (let first: usize = 0; stride === 4 && first < count; first += BATCH_ROWS) {
    measureNarrowRadii(queue + first * 4, min(BATCH_ROWS, count - first));
  }
}

/** Writes to `queue` the positions that must meet every centre, and returns how many. `aged` is false at the start. */
export function prune(start: usize, end: usize, aged: bool, queue: usize): usize {
  if (!aged) {
    for (let position = start; position < end; position++) store<u32>(queue + (position - start) * 4, position);
    return end - start;
  }
  if (radii) measureNewRadii(start, end, queue);

  // Where half of the centres are in doubt, the block kernel is quicker on all of them.
  let count: usize = 0;
  if (groupSlots === 1) {
    for (let position = start; position < end; position++)
      if (!judgeSlots(position)) store<u32>(queue + count++ * 4, position);
    return count;
  }
  if (groupCount > 1) {
    for (let index: usize = 0, failed = ageGroupBounds(start, end, queue); index < failed; index++) {
      const position = indexAt(queue, index);
      if (!judgeGroups(position, load<u64>(FAILURES + (position - start) * 8)))
        store<u32>(queue + count++ * 4, position);
    }
    return count;
  }
  ageSingleBounds(start, end);
  const failed = listNotPositive(gaps, start, end, queue);
  if (!nearSlots) return failed;
  for (let first: usize = 0; first < failed; first += BATCH_ROWS) {
    count += judgeNeighbours(queue + first * 4, min(BATCH_ROWS, failed - first), queue + count * 4);
  }
  scoredPairs += <f64>(failed * nearSlots);
  return count;
}
