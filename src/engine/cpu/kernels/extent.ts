// Each column's range over the stored rows.
import { doubleAt, indexAt } from "./common";
import { inverseNorm, openDense } from "./rows";
import { Storage, stored } from "./state";

function widenBySparseRow(row: usize, lows: usize, highs: usize): bool {
  const factor = inverseNorm(row);
  let ordered = !Number.isNaN(factor);
  for (let entry = indexAt(stored.rowStarts, row); entry < indexAt(stored.rowStarts, row + 1); entry++) {
    const at = indexAt(stored.columnIndices, entry) * 8;
    const value = doubleAt(stored.values, entry) * factor;
    if (Number.isNaN(value)) ordered = false;
    // The range holds 0 from the start, so only one end need be fetched.
    if (value < 0) store<f64>(lows + at, min(value, load<f64>(lows + at)));
    else if (value > load<f64>(highs + at)) store<f64>(highs + at, value);
  }
  return ordered;
}

/** Rows in a run stay in the cache while their columns are taken four at a time. */
const RUN_ROWS: usize = 16;

/** For f32 rows of four columns or more. The last four columns may overlap those before. */
function widenBySingles(start: usize, end: usize, lows: usize, highs: usize): bool {
  const bytes = stored.cols * 4;
  let unordered = i32x4.splat(0);
  for (let first = start; first < end; first += RUN_ROWS) {
    const run = stored.values + first * bytes;
    const runEnd = stored.values + min(end, first + RUN_ROWS) * bytes;
    for (let next: usize = 0; next < bytes; next += 16) {
      const at = min(next, bytes - 16);
      let x = run + at;
      let low = v128.load(x);
      let high = low;
      do {
        const quad = v128.load(x);
        unordered = v128.or(unordered, f32x4.ne(quad, quad));
        low = f32x4.pmin(low, quad);
        high = f32x4.pmax(high, quad);
        x += bytes;
      } while (x < runEnd);
      for (let to = at * 2; to < at * 2 + 32; to += 16) {
        v128.store(lows + to, f64x2.pmin(v128.load(lows + to), f64x2.promote_low_f32x4(low)));
        v128.store(highs + to, f64x2.pmax(v128.load(highs + to), f64x2.promote_low_f32x4(high)));
        low = v128.shuffle<f64>(low, low, 1, 1);
        high = v128.shuffle<f64>(high, high, 1, 1);
      }
    }
  }
  return !v128.any_true(unordered);
}

/** Widens each column's f64 range to hold these rows, which validates them at memory speed. False on a NaN. */
export function widenExtent(start: usize, end: usize, lows: usize, highs: usize): bool {
  if (stored.storage === Storage.single && !stored.inverseNorms && stored.cols >= 4) {
    return widenBySingles(start, end, lows, highs);
  }
  const bytes = stored.cols * 8;
  let unordered = i64x2.splat(0);
  for (let row = start; row < end; row++) {
    if (stored.storage === Storage.sparse && stored.skipsZeros) {
      if (!widenBySparseRow(row, lows, highs)) return false;
      continue;
    }
    const x = inline.always(openDense(row));
    for (let at: usize = 0; at < bytes; at += 16) {
      const pair = at + 8 < bytes ? v128.load(x + at) : v128.load64_splat(x + at);
      unordered = v128.or(unordered, f64x2.ne(pair, pair));
      v128.store(lows + at, f64x2.pmin(v128.load(lows + at), pair));
      v128.store(highs + at, f64x2.pmax(v128.load(highs + at), pair));
    }
  }
  return !v128.any_true(unordered);
}
