// Adds up the totals of a shard's parts. In most steps a part touches few clusters, so only marked records are visited.

/** Adds one list of `count` doubles to another, and empties it. */
export function moveTotals(into: usize, from: usize, count: usize): void {
  const end = from + count * 8;
  const zero = f64x2.splat(0);
  for (; from + 8 < end; from += 16, into += 16) {
    v128.store(into, f64x2.add(v128.load(into), v128.load(from)));
    v128.store(from, zero);
  }
  if (from === end) return;
  store<f64>(into, load<f64>(into) + load<f64>(from));
  store<f64>(from, 0);
}

/** A bit for each of 16 marks, which it clears. Those past the last cluster are 0. */
function takeMarks(marks: usize): i32 {
  const set = i8x16.bitmask(i8x16.neg(v128.load(marks)));
  v128.store(marks, i8x16.splat(0));
  return set;
}

/** `moveTotals` for the marked records of tally.ts, of `width` doubles each. */
export function moveRecords(into: usize, from: usize, count: usize, width: usize): void {
  const bytes = width * 8;
  for (let first: usize = 0; first < count; first += 16) {
    for (let marked = takeMarks(from + count * bytes + first); marked; marked &= marked - 1) {
      const cluster = first + ctz(marked);
      store<u8>(into + count * bytes + cluster, 1);
      inline.always(moveTotals(into + cluster * bytes, from + cluster * bytes, width));
    }
  }
}

/** Moves the marked records to the front, lists their clusters, and returns how many there are. */
export function gatherRecords(records: usize, count: usize, width: usize, clusters: usize): usize {
  const bytes = width * 8;
  let found: usize = 0;
  for (let first: usize = 0; first < count; first += 16) {
    for (let marked = takeMarks(records + count * bytes + first); marked; marked &= marked - 1, found++) {
      const cluster = first + ctz(marked);
      store<u32>(clusters + found * 4, cluster);
      if (found < cluster) inline.always(moveTotals(records + found * bytes, records + cluster * bytes, width));
    }
  }
  return found;
}
