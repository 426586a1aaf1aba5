// Labels a batch of rows from the groups whose bounds failed. A task is one row against one quad of slots. A row has few
// tasks, and no two rows as many, so a loop over a row's tasks would be mispredicted: these loops run over the batch's.
import { setLabel } from "./assign";
import { coarseNorm, coarseRow } from "./coarse";
import { Absolute, accumulate, Coarse, HUGE, leastLane, Product, rowAt, sumEach, sumLanes } from "./common";
import { lowerBounds, rowBytesOf, toFloats, upperBound } from "./margins";
import { packRow } from "./rows";
import { countPairs, judgeCandidates, listQuad } from "./screen-row";
import { Formula, labelling, pruning, scores, stored } from "./state";

export const BATCH_ROWS: usize = 32;

// A row's record. BEST is its least lower bound, and WINNER is first the task that has it, and then the slot.
const BEST = 0;
const WINNER = 4;
const NORM = 8;
const UPPER = 12;
const POSITION = 16;
const BOUNDS = 20;
const PACKED = 24;
const FIRST_TASK = 28;
const UNDECIDED = 32;
const RECORD_BYTES: usize = 64;
const RECORDS = memory.data(<i32>(BATCH_ROWS * RECORD_BYTES), 64);

// A task starts with its four lower bounds. LEAST is the least of them that is not the row's winner.
const RECORD = 16;
const QUAD = 20;
const LEAST = 24;
const TASK_BYTES: usize = 32;

/** Fills `quadTable` in the order that a task reads it: four columns of each of four slots in turn, then their margins. */
export function tabulateQuads(from: usize, rowBytes: usize, spreads: usize): void {
  for (let slot: usize = 0; slot < scores.slotCount; slot++) {
    const quad = scores.quadTable + (slot / 4) * (rowBytes * 4 + 32);
    for (let at: usize = 0; at < rowBytes; at += 16) {
      v128.store(quad + at * 4 + (slot % 4) * 16, v128.load(from + slot * rowBytes + at));
    }
    store<f32>(quad + rowBytes * 4 + (slot % 4) * 4, load<f32>(scores.floors + slot * 4));
    store<f32>(quad + rowBytes * 4 + (slot % 4) * 4, load<f32>(spreads + slot * 4), 16);
  }
}

function writeTask(task: usize, record: usize, quad: usize): void {
  store<u32>(task, record, RECORD);
  store<u32>(task, quad, QUAD);
}

/** Makes a row the `index`th of the batch, with tasks from `task` on for the bits of `groups`. Returns where they end. */
export function addRow(index: usize, position: usize, groups: u64, task: usize): usize {
  const record = RECORDS + index * RECORD_BYTES;
  const bounds = pruning.gaps + position * pruning.groupCount * 4;
  const quads = pruning.groupSlots / 4;
  const end = task + <usize>popcnt(groups) * quads * TASK_BYTES;
  store<u32>(record, position, POSITION);
  store<u32>(record, bounds, BOUNDS);
  store<u32>(record, task, FIRST_TASK);
  if (quads > 1) {
    for (; groups; groups &= groups - 1) {
      const group = <usize>ctz(groups);
      store<f32>(bounds + group * 4, HUGE);
      for (let quad: usize = 0; quad < quads; quad++, task += TASK_BYTES) writeTask(task, record, group * quads + quad);
    }
    return end;
  }
  // Four at a time, whether or not there are that many.
  do {
    writeTask(task, record, <usize>ctz(groups));
    groups &= groups - 1;
    writeTask(task + TASK_BYTES, record, <usize>ctz(groups));
    groups &= groups - 1;
    writeTask(task + 2 * TASK_BYTES, record, <usize>ctz(groups));
    groups &= groups - 1;
    writeTask(task + 3 * TASK_BYTES, record, <usize>ctz(groups));
    groups &= groups - 1;
    task += 4 * TASK_BYTES;
  } while (groups);
  return end;
}

function packBatch(end: usize): void {
  let record = RECORDS;
  let out = scores.batchRows;
  do {
    const position = load<u32>(record, POSITION);
    const norm = labelling.coarseRows
      ? coarseNorm(position)
      : sqrt<f32>(sumLanes(inline.always(packRow(rowAt(position), out))));
    store<f32>(record, norm, NORM);
    store<f32>(record, Infinity, BEST);
    store<u32>(record, labelling.coarseRows ? coarseRow(position) : out, PACKED);
    store<bool>(record, false, UNDECIDED);
    out += stored.stride * 4;
    record += RECORD_BYTES;
  } while (record < end);
}

function scoreTasks<Kernel>(end: usize): void {
  const rowBytes = rowBytesOf<Kernel>();
  const size = rowBytes * 4 + 32;
  const table = scores.quadTable;
  let task = scores.batchTasks;
  do {
    const record = load<u32>(task, RECORD);
    let at = table + load<u32>(task, QUAD) * size;
    let x = load<u32>(record, PACKED);
    const last = x + rowBytes;
    let a = f32x4.splat(0);
    let b = a;
    let c = a;
    let d = a;
    do {
      const quad = v128.load(x);
      a = accumulate<Kernel>(quad, v128.load(at), a);
      b = accumulate<Kernel>(quad, v128.load(at, 16), b);
      c = accumulate<Kernel>(quad, v128.load(at, 32), c);
      d = accumulate<Kernel>(quad, v128.load(at, 48), d);
      at += 64;
      x += 16;
    } while (x < last);
    const sums = inline.always(
      sumEach(toFloats<Kernel>(a), toFloats<Kernel>(b), toFloats<Kernel>(c), toFloats<Kernel>(d)),
    );
    const reach = f32x4.mul(v128.load32_splat(record, NORM), v128.load(at, 16));
    const lowers = inline.always(lowerBounds<Kernel>(sums, v128.load(at), reach));
    const least = leastLane(lowers);
    v128.store(task, lowers);
    store<f32>(task, f32x4.extract_lane(least, 0), LEAST);
    const better = f32x4.lt(least, v128.load32_splat(record, BEST));
    const leader = v128.bitselect(i32x4.replace_lane(least, 1, <i32>task), v128.load64_zero(record, BEST), better);
    v128.store64_lane(record, leader, 0, BEST);
    task += TASK_BYTES;
  } while (task < end);
}

function pickWinners(end: usize): void {
  const coarse = labelling.coarseRows !== 0;
  let record = RECORDS;
  do {
    const task = load<u32>(record, WINNER);
    const isBest = f32x4.eq(v128.load(task), v128.load32_splat(record, BEST));
    const lanes = i32x4.bitmask(isBest);
    const winner = load<u32>(task, QUAD) * 4 + ctz(lanes);
    const others = leastLane(v128.bitselect(f32x4.splat(HUGE), v128.load(task), isBest));
    if (!(lanes & (lanes - 1))) store<f32>(task, f32x4.extract_lane(others, 0), LEAST);
    store<u32>(record, winner, WINNER);
    const upper = inline.always(upperBound(winner, load<f32>(record, BEST), load<f32>(record, NORM), coarse));
    store<f32>(record, upper, UPPER);
    record += RECORD_BYTES;
  } while (record < end);
}

function renewBounds(end: usize): void {
  const quads = <u32>pruning.groupSlots / 4;
  let task = scores.batchTasks;
  do {
    const record = load<u32>(task, RECORD);
    const gap = load<f32>(task, LEAST) - load<f32>(record, UPPER);
    if (quads === 1) store<f32>(load<u32>(record, BOUNDS) + load<u32>(task, QUAD) * 4, gap);
    else {
      const bound = load<u32>(record, BOUNDS) + (load<u32>(task, QUAD) / quads) * 4;
      v128.store32_lane(bound, f32x4.pmin(v128.load32_zero(bound), f32x4.splat(gap)), 0);
    }
    if (gap <= 0) store<bool>(record, true, UNDECIDED);
    task += TASK_BYTES;
  } while (task < end);
}

/** Decides among the quads that may hold a row's winner. */
function settle(record: usize, end: usize): usize {
  const upper = f32x4.splat(load<f32>(record, UPPER));
  let count: usize = 0;
  for (
    let task = load<usize>(record, FIRST_TASK);
    task < end && load<u32>(task, RECORD) === record;
    task += TASK_BYTES
  ) {
    if (v128.any_true(f32x4.le(v128.load(task), upper))) count = listQuad(load<u32>(task, QUAD) * 4, count);
  }
  // The leader's group was renewed without it, and it may lose.
  store<f32>(load<u32>(record, BOUNDS) + (load<u32>(record, WINNER) / pruning.groupSlots) * 4, -Infinity);
  return judgeCandidates(rowAt(load<u32>(record, POSITION)), count);
}

/** Labels the batch and renews its failed bounds. Those that held stay true, since a new centre is nearer than the old. */
export function screenBatch(rows: usize, tasksEnd: usize): void {
  const end = RECORDS + rows * RECORD_BYTES;
  packBatch(end);
  if (labelling.coarseRows) scoreTasks<Coarse>(tasksEnd);
  else if (stored.formula === Formula.absolute) scoreTasks<Absolute>(tasksEnd);
  else scoreTasks<Product>(tasksEnd);
  pickWinners(end);
  renewBounds(tasksEnd);
  countPairs(((tasksEnd - scores.batchTasks) / TASK_BYTES) * 4);
  for (let record = RECORDS; record < end; record += RECORD_BYTES) {
    const winner = load<bool>(record, UNDECIDED) ? settle(record, tasksEnd) : load<u32>(record, WINNER);
    inline.always(setLabel(load<u32>(record, POSITION), winner));
  }
}
