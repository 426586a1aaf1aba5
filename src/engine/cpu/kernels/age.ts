// Carries the rows' bounds over to the new centres, by the lines of drift.ts, with no branch on the data.
import { indexAt, MAX_SLICE_ROWS, singleAt } from "./common";
import { labelling, pruning } from "./state";

/** For each queued row, a bit for each group whose bound failed. */
export const FAILURES: usize = memory.data(<i32>MAX_SLICE_ROWS * 8, 16);

export function radiusAt(list: usize, position: usize): v128 {
  return list ? v128.load32_splat(list + position * 4) : f32x4.splat(0);
}

export function ageSingleBounds(start: usize, end: usize): void {
  for (
    let position = start, bounds = pruning.gaps, own = labelling.labels, sizes = pruning.radii, kept = pruning.carry;
    position < end;
    position++
  ) {
    const line = pruning.driftTable + indexAt(own, position) * 8;
    const change = load<f32>(line) - (sizes ? singleAt(sizes, position) : 0) * load<f32>(line, 4);
    store<f32>(bounds + position * 4, singleAt(bounds, position) * kept + change);
  }
}

function aged(bound: v128, offset: v128, rate: v128, radius: v128, kept: v128): v128 {
  return f32x4.add(f32x4.mul(bound, kept), f32x4.sub(offset, f32x4.mul(radius, rate)));
}

/** Ages `bytes` of a row's bounds, at most 64 of them, and returns a bit for each that fails. */
export function ageBounds(bounds: usize, offsets: usize, rates: usize, bytes: usize, radius: v128, kept: v128): u64 {
  const zero = f32x4.splat(0);
  let held: u64 = 0;
  let at = bytes;
  while (at % 64) {
    at -= 16;
    const gap = aged(v128.load(bounds + at), v128.load(offsets + at), v128.load(rates + at), radius, kept);
    v128.store(bounds + at, gap);
    held = (held << 4) | <u32>i32x4.bitmask(f32x4.gt(gap, zero));
  }
  while (at) {
    at -= 64;
    const a = aged(v128.load(bounds + at), v128.load(offsets + at), v128.load(rates + at), radius, kept);
    const b = aged(v128.load(bounds + at, 16), v128.load(offsets + at, 16), v128.load(rates + at, 16), radius, kept);
    const c = aged(v128.load(bounds + at, 32), v128.load(offsets + at, 32), v128.load(rates + at, 32), radius, kept);
    const d = aged(v128.load(bounds + at, 48), v128.load(offsets + at, 48), v128.load(rates + at, 48), radius, kept);
    v128.store(bounds + at, a);
    v128.store(bounds + at, b, 16);
    v128.store(bounds + at, c, 32);
    v128.store(bounds + at, d, 48);
    const low = i16x8.narrow_i32x4_s(f32x4.gt(a, zero), f32x4.gt(b, zero));
    const high = i16x8.narrow_i32x4_s(f32x4.gt(c, zero), f32x4.gt(d, zero));
    held = (held << 16) | <u32>i8x16.bitmask(i8x16.narrow_i16x8_s(low, high));
  }
  return held ^ (<u64>-1 >> (64 - (bytes >> 2)));
}

/** Lists the positions where a bound fails, with the failures side by side, and returns how many. */
export function ageGroupBounds(start: usize, end: usize, queue: usize): usize {
  const bytes = pruning.groupCount * 4;
  const kept = f32x4.splat(pruning.carry);
  const radii = pruning.radii;
  let count: usize = 0;
  let position = start;
  let bounds = pruning.gaps + start * bytes;
  do {
    const line = pruning.driftTable + indexAt(labelling.labels, position) * bytes * 2;
    const failures = inline.always(ageBounds(bounds, line, line + bytes, bytes, radiusAt(radii, position), kept));
    store<u32>(queue + count * 4, position);
    store<u64>(FAILURES + count * 8, failures);
    count += <usize>(failures !== 0);
    bounds += bytes;
  } while (++position < end);
  return count;
}
