// A sparse row's sum for every slot. Each stored entry picks a column of the table, which is seldom in the cache.
import { doubleAt, indexAt, multiplyAdd } from "./common";
import { inverseNorm } from "./rows";
import { packing, scores, stored } from "./state";

/** Entries are taken a run at a time. Each is packed as its value in f32, and the address of its column. */
const RUN_ENTRIES: usize = 128;
const RUN = memory.data(<i32>RUN_ENTRIES * 8, 16);
const SINK = memory.data(4);

/** It also reads a word of each cache line of the columns. These loads all wait for memory at once, as a prefetch would. */
function packRun(first: usize, end: usize, factor: f64): void {
  const bytes = scores.slotCount * 4;
  const table = scores.interleaved;
  const scale = packing.scale;
  const values = stored.values;
  const indices = stored.columnIndices;
  let sink: u32 = 0;
  let to = RUN;
  do {
    const column = table + indexAt(indices, first) * bytes;
    store<f32>(to, <f32>(doubleAt(values, first) * factor * scale));
    store<u32>(to, column, 4);
    for (let line = column & ~63; line < column + bytes; line += 64) sink |= load<u32>(line);
    to += 8;
  } while (++first < end);
  store<u32>(SINK, sink);
}

/** Adds the run to the sums of 32 slots, which stay in registers. `at` is their offset in bytes. */
function addToMany(end: usize, at: usize): void {
  const out = scores.candidateLowers + at;
  let a = v128.load(out);
  let b = v128.load(out, 16);
  let c = v128.load(out, 32);
  let d = v128.load(out, 48);
  let e = v128.load(out, 64);
  let f = v128.load(out, 80);
  let g = v128.load(out, 96);
  let h = v128.load(out, 112);
  let entry = RUN;
  do {
    const value = v128.load32_splat(entry);
    const column = load<u32>(entry, 4) + at;
    a = multiplyAdd(value, v128.load(column), a);
    b = multiplyAdd(value, v128.load(column, 16), b);
    c = multiplyAdd(value, v128.load(column, 32), c);
    d = multiplyAdd(value, v128.load(column, 48), d);
    e = multiplyAdd(value, v128.load(column, 64), e);
    f = multiplyAdd(value, v128.load(column, 80), f);
    g = multiplyAdd(value, v128.load(column, 96), g);
    h = multiplyAdd(value, v128.load(column, 112), h);
    entry += 8;
  } while (entry < end);
  v128.store(out, a);
  v128.store(out, b, 16);
  v128.store(out, c, 32);
  v128.store(out, d, 48);
  v128.store(out, e, 64);
  v128.store(out, f, 80);
  v128.store(out, g, 96);
  v128.store(out, h, 112);
}

/** The same for 12 slots. Those past the last are read from the next column, and spill into the spare bytes of the sums. */
function addToFew(end: usize, at: usize): void {
  const out = scores.candidateLowers + at;
  let a = v128.load(out);
  let b = v128.load(out, 16);
  let c = v128.load(out, 32);
  let entry = RUN;
  do {
    const value = v128.load32_splat(entry);
    const column = load<u32>(entry, 4) + at;
    a = multiplyAdd(value, v128.load(column), a);
    b = multiplyAdd(value, v128.load(column, 16), b);
    c = multiplyAdd(value, v128.load(column, 32), c);
    entry += 8;
  } while (entry < end);
  v128.store(out, a);
  v128.store(out, b, 16);
  v128.store(out, c, 32);
}

/** Writes the sums to `candidateLowers`. */
export function sumSparse(row: usize): void {
  const bytes = scores.slotCount * 4;
  const factor = inverseNorm(row);
  memory.fill(scores.candidateLowers, 0, bytes + 32);
  for (let first = indexAt(stored.rowStarts, row), end = indexAt(stored.rowStarts, row + 1); first < end; ) {
    const last = min(end, first + RUN_ENTRIES);
    const runEnd = RUN + (last - first) * 8;
    packRun(first, last, factor);
    let at: usize = 0;
    for (; at + 128 <= bytes; at += 128) addToMany(runEnd, at);
    for (; at < bytes; at += 48) addToFew(runEnd, at);
    first = last;
  }
}
