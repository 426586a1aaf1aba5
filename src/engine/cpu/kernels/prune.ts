// Labels the rows for which only a few bounds fail, and queues the rest.

import { ageBounds, ageGroupBounds, ageSingleBounds, FAILURES, radiusAt } from "./age";
import { setLabel } from "./assign";
import { coarsenRow } from "./coarse";
import { HUGE, indexAt, listFalse, rowAt, singleAt } from "./common";
import { driftLine, measureRadii } from "./drift";
import { takeProposals } from "./filter";
import { addRow, BATCH_ROWS, screenBatch } from "./screen-groups";
import { bestSlot, bestUpper, countPairs, decide, screenCandidates, screenCoarsely } from "./screen-row";
import { labelling, PruningMethod, pruning, scores } from "./state";

/** Lists the positions start to end whose number is not positive, and returns how many. */
function listNotPositive(numbers: usize, start: usize, end: usize, queue: usize): usize {
  let count: usize = 0;
  for (let position = start; position < end; position += 4) {
    const positive = f32x4.gt(v128.load(numbers + position * 4), f32x4.splat(0));
    count = inline.always(listFalse(positive, position, end, queue, count));
  }
  return count;
}

/** Says whether the best candidate wins. The other bounds stay true, since a new centre is nearer than the old. */
function renewCandidates(bounds: usize, count: usize): bool {
  let narrowest = f32x4.splat(HUGE);
  for (let index: usize = 0; index < count; index++) {
    const slot = indexAt(scores.candidates, index);
    const gap = slot === bestSlot ? HUGE : singleAt(scores.candidateLowers, index) - bestUpper;
    store<f32>(bounds + slot * 4, gap);
    narrowest = f32x4.pmin(narrowest, f32x4.splat(gap));
  }
  return f32x4.extract_lane(narrowest, 0) > 0;
}

/** Labels a row from its own centre and those whose bounds fail. False if they are too many. */
function judgeSlots(position: usize): bool {
  const bytes = scores.slotCount * 4;
  const bounds = pruning.gaps + position * bytes;
  const own = indexAt(labelling.labels, position);
  const line = driftLine(own);
  const radius = radiusAt(pruning.radii, position);
  const kept = f32x4.splat(pruning.carry);
  let count: usize = 0;
  for (let at: usize = 0; at < bytes; at += 256) {
    const size = min<usize>(256, bytes - at);
    let failures = inline.always(ageBounds(bounds + at, line + at, line + bytes + at, size, radius, kept));
    for (; failures; failures &= failures - 1)
      store<u32>(scores.candidates + count++ * 4, at / 4 + <usize>ctz(failures));
  }
  if (count === 0 || count * 2 >= scores.slotCount) return count === 0;
  // The row's own centre ends the list, as often as it takes to fill the last quad.
  v128.store(scores.candidates + count * 4, i32x4.splat(<i32>own));
  count = (count + 4) & ~3;
  countPairs(count);
  if (labelling.coarseRows) screenCoarsely(position, count);
  let decided = labelling.coarseRows !== 0 && renewCandidates(bounds, count);
  if (!decided) {
    screenCandidates(rowAt(position), count);
    decided = renewCandidates(bounds, count);
  }
  if (!decided) store<f32>(bounds + bestSlot * 4, -Infinity);
  setLabel(position, decided ? bestSlot : decide(rowAt(position), count));
  return true;
}

/** Labels rows from their own groups and those that fail. Queues the rows where too many do, and counts them. */
function judgeGroups(start: usize, end: usize, queue: usize): usize {
  const failed = ageGroupBounds(start, end, queue);
  const size = pruning.groupSlots;
  let count: usize = 0;
  for (let index: usize = 0; index < failed; ) {
    let rows: usize = 0;
    let tasks = scores.batchTasks;
    for (; rows < BATCH_ROWS && index < failed; index++) {
      const position = indexAt(queue, index);
      const failures = load<u64>(FAILURES + index * 8);
      const own = (<u64>1) << indexAt(pruning.groupOfCenter, indexAt(labelling.labels, position));
      if (<usize>popcnt(failures) * size * 4 >= scores.slotCount * 3) store<u32>(queue + count++ * 4, position);
      else tasks = inline.always(addRow(rows++, position, failures | own, tasks));
    }
    if (rows) screenBatch(rows, tasks);
  }
  return count;
}

/** Writes to `queue` the positions that must meet every centre, and returns how many. `aged` says that there are bounds to carry over. */
export function prune(start: usize, end: usize, aged: bool, queue: usize): usize {
  if (pruning.method === PruningMethod.kdTree) return takeProposals(start, end, queue);
  if (!aged) {
    for (let position = start; position < end; position++) {
      store<u32>(queue + (position - start) * 4, position);
      if (labelling.coarseRows) coarsenRow(position);
    }
    return end - start;
  }
  // A radius of 0 marks a new label or pivot.
  if (pruning.radii) measureRadii(queue, listNotPositive(pruning.radii, start, end, queue));

  // Where most of the centres are in doubt, the block kernel is quicker on all of them.
  let count: usize = 0;
  if (pruning.method === PruningMethod.elkan) {
    for (let position = start; position < end; position++)
      if (!judgeSlots(position)) store<u32>(queue + count++ * 4, position);
    return count;
  }
  if (pruning.method === PruningMethod.yinyang) return judgeGroups(start, end, queue);
  if (pruning.method !== PruningMethod.hamerly) unreachable();
  ageSingleBounds(start, end);
  return listNotPositive(pruning.gaps, start, end, queue);
}
