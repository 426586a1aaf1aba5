// The path for up to four columns, where a row is one vector and the work around its scores costs more than they do.
// Each loop therefore does one thing for many rows, makes no call, and reads the globals once.
import { DOUBLE, HUGE, indexAt, leastLane, multiplyAdd, rowAt, SINGLE, singleAt } from "./common";
import { NORM_FLOOR } from "./drift";
import { QUAD_BYTES, recordBytes } from "./neighbours";
import { packRow } from "./rows";
import {
  anchor,
  cols,
  driftTable,
  gaps,
  inverseNorms,
  labels,
  metrics,
  neighbourTable,
  pivots,
  radii,
  relative,
  scale,
  singleAnchor,
  storage,
  subset,
  values,
} from "./state";

export const BATCH_ROWS: usize = 256;
const PACKED = memory.data(16 * 256, 16);
const LANES = memory.data(16, 16);

/** As `packRow` does, for a batch of positions. */
function packBatch(positions: usize, count: usize): void {
  const used = i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(<i32>cols));
  const start = values;
  const step = cols * 4;
  const rows = subset;
  if (inverseNorms || (storage !== SINGLE && storage !== DOUBLE)) {
    for (let index: usize = 0; index < count; index++) packRow(rowAt(indexAt(positions, index)), PACKED + index * 16);
  } else if (storage === SINGLE) {
    for (
      let index: usize = 0, origin = v128.load(singleAnchor), factor = f32x4.splat(<f32>scale);
      index < count;
      index++
    ) {
      const row = rows ? indexAt(rows, indexAt(positions, index)) : indexAt(positions, index);
      v128.store(
        PACKED + index * 16,
        v128.and(used, f32x4.mul(f32x4.sub(v128.load(start + row * step), origin), factor)),
      );
    }
  } else {
    for (let index: usize = 0, origin = anchor, factor = f64x2.splat(scale); index < count; index++) {
      const x = start + (rows ? indexAt(rows, indexAt(positions, index)) : indexAt(positions, index)) * step * 2;
      const low = f32x4.demote_f64x2_zero(f64x2.mul(f64x2.sub(v128.load(x), v128.load(origin)), factor));
      const high = f32x4.demote_f64x2_zero(f64x2.mul(f64x2.sub(v128.load(x, 16), v128.load(origin, 16)), factor));
      v128.store(PACKED + index * 16, v128.and(used, v128.shuffle<f64>(low, high, 0, 2)));
    }
  }
}

function normOf(v: v128): f32 {
  const squares = f32x4.mul(v, v);
  const pairs = f32x4.add(squares, v128.shuffle<f32>(squares, squares, 2, 3, 2, 3));
  return sqrt<f32>(f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1));
}

/** Measures the radii at a batch of positions. */
export function measureNarrowRadii(positions: usize, count: usize): void {
  packBatch(positions, count);
  for (let index: usize = 0, own = labels, points = pivots, weights = metrics, out = radii; index < count; index++) {
    const position = indexAt(positions, index);
    const center = indexAt(own, position);
    const offset = f32x4.sub(v128.load(PACKED + index * 16), v128.load(points + center * 16));
    store<f32>(out + position * 4, normOf(f32x4.mul(offset, v128.load(weights + center * 32, 16))) + NORM_FLOOR);
  }
}

/**
 * Labels a batch of rows from their clusters' neighbours. Those that another centre could win, or that f32 cannot
 * decide, are written to `rest`, which may be the same list. Returns how many those are.
 */
export function judgeNeighbours(positions: usize, count: usize, rest: usize): usize {
  packBatch(positions, count);
  const size = recordBytes();
  const huge = f32x4.splat(HUGE);
  let left: usize = 0;
  for (let index: usize = 0, own = labels, sizes = radii, share = relative; index < count; index++) {
    const position = indexAt(positions, index);
    const center = indexAt(own, position);
    const record = neighbourTable + center * size;
    const x = v128.load(PACKED + index * 16);
    let best = huge;
    let second = huge;
    let winners = huge;
    let quad = record + 16;
    do {
      let sums = f32x4.mul(v128.shuffle<f32>(x, x, 0, 0, 0, 0), v128.load(quad));
      sums = multiplyAdd(v128.shuffle<f32>(x, x, 1, 1, 1, 1), v128.load(quad, 16), sums);
      sums = multiplyAdd(v128.shuffle<f32>(x, x, 2, 2, 2, 2), v128.load(quad, 32), sums);
      sums = multiplyAdd(v128.shuffle<f32>(x, x, 3, 3, 3, 3), v128.load(quad, 48), sums);
      const scores = f32x4.add(sums, v128.load(quad, 64));
      winners = v128.bitselect(v128.load(quad, 80), winners, f32x4.lt(scores, best));
      second = f32x4.pmin(second, f32x4.pmax(best, scores));
      best = f32x4.pmin(best, scores);
      quad += QUAD_BYTES;
    } while (quad < record + size);

    const lowest = leastLane(best);
    const isLowest = f32x4.eq(best, lowest);
    const lanes = i32x4.bitmask(isLowest);
    const score = f32x4.extract_lane(lowest, 0);
    // The contract's gap, with the neighbourhood's worst margins in place of the two centres' own.
    const margin = normOf(x) * load<f32>(record) * 2 + load<f32>(record, 4) + share * (score + load<f32>(record, 8));
    const nearGap = f32x4.sub(leastLane(v128.bitselect(second, best, isLowest)), f32x4.splat(score + margin));
    const line = driftTable + center * 32;
    const radius = singleAt(sizes, position);
    const gap = f32x4.extract_lane(
      f32x4.pmin(f32x4.splat(load<f32>(line, 4) - radius * load<f32>(line, 20)), nearGap),
      0,
    );
    if (gap > 0 && !(lanes & (lanes - 1))) {
      v128.store(LANES, winners);
      const winner = indexAt(LANES, ctz(lanes));
      store<f32>(gaps + position * 4, gap);
      store<u32>(own + position * 4, winner);
      store<u32>(sizes + position * 4, reinterpret<u32>(radius) * <u32>(winner === center));
    } else store<u32>(rest + left++ * 4, position);
  }
  return left;
}
