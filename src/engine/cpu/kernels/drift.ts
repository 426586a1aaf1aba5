// How far the gap between a row's own centre and each other can have closed. ../../drift.ts has the derivation.
import { HUGE, indexAt, multiplyAdd, singleAt, sumLanes } from "./common";
import { packRow } from "./rows";
import {
  blockLowers,
  cols,
  driftTable,
  floors,
  groupCount,
  interleaved,
  metrics,
  packed,
  pivots,
  slotCount,
  slotOfCenter,
  stride,
  vectors,
  widestRadii,
  widths,
} from "./state";

/** 2^−56: more than a norm can lose when squares underflow. */
const NORM_FLOOR: f32 = 1.3877787807814457e-17;

/** A centre is "far" from a cluster if it cannot win a row within this many times the cluster's widest radius. */
const FAR_RADII: f32 = 1.25;

/** With one bound a row, a centre's line of `driftTable` holds three pairs of numbers, padded to this size. */
export const SINGLE_BOUND_BYTES: usize = 32;

/** ‖(x − origin) · factors‖ for packed vectors. An origin of 0 is the zero vector. */
function weightedNorm(x: usize, origin: usize, factors: usize): f32 {
  let squares = f32x4.splat(0);
  for (let at: usize = 0, bytes = stride * 4; at < bytes; at += 16) {
    const offset = origin ? f32x4.sub(v128.load(x + at), v128.load(origin + at)) : v128.load(x + at);
    const value = f32x4.mul(offset, v128.load(factors + at));
    squares = multiplyAdd(value, value, squares);
  }
  return sqrt<f32>(sumLanes(squares)) + NORM_FLOOR;
}

function pivotOf(center: usize): usize {
  return pivots + center * stride * 4;
}

/** A cluster's column weights are followed by their reciprocals. */
function metricOf(center: usize): usize {
  return metrics + center * stride * 8;
}

export function measureRadius(row: usize, center: usize): f32 {
  packRow(row, packed);
  const radius = weightedNorm(packed, pivotOf(center), metricOf(center) + stride * 4);
  if (radius > singleAt(widestRadii, center)) store<f32>(widestRadii + center * 4, radius);
  return radius;
}

/**
 * For each slot j, an offset and a rate such that (bias_j − bias_own) + ⟨x, slope_j − slope_own⟩ is at least
 * offset − radius · rate for the rows of `center`. Offsets go to `out`, with the rates after them. `lows` bound the
 * biases from below, and `high` bounds the centre's own from above. Without `slopes` there are only biases.
 */
function boundPairs(center: usize, slopes: usize, quads: usize, lows: usize, high: f32, gamma: f32, out: usize): void {
  const own = slopes + indexAt(slotOfCenter, center) * stride * 4;
  const pivot = pivotOf(center);
  const metric = metricOf(center);
  const bytes = slopes ? cols * 4 : 0;
  const ownNorm = f32x4.splat(slopes ? weightedNorm(own, 0, metric) : 0);
  const reach = f32x4.splat(slopes ? weightedNorm(pivot, 0, metric + stride * 4) : 0);
  for (let slot: usize = 0; slot < slotCount; slot += 4) {
    const quad = quads + slot * bytes;
    let products = f32x4.splat(0);
    let squares = products;
    for (let at: usize = 0; at < bytes; at += 4) {
      const difference = f32x4.sub(v128.load(quad + at * 4), v128.load32_splat(own + at));
      const weighted = f32x4.mul(difference, v128.load32_splat(metric + at));
      products = multiplyAdd(difference, v128.load32_splat(pivot + at), products);
      squares = multiplyAdd(weighted, weighted, squares);
    }
    const norm = f32x4.add(f32x4.sqrt(squares), f32x4.splat(NORM_FLOOR));
    const error = f32x4.mul(f32x4.splat(gamma), f32x4.add(norm, ownNorm));
    const biases = f32x4.sub(v128.load(lows + slot * 4), f32x4.splat(high));
    const offset = f32x4.add(biases, f32x4.sub(products, f32x4.mul(reach, error)));
    const rate = f32x4.add(norm, error);
    // An overflow may have left NaN, which minimum and maximum would pass over: turn it into "no bound".
    const usable = f32x4.eq(f32x4.sub(offset, rate), f32x4.sub(offset, rate));
    // Padding has a huge bias, and no rate.
    const real = f32x4.lt(v128.load(floors + slot * 4), f32x4.splat(HUGE));
    const checked = v128.bitselect(offset, f32x4.splat(-Infinity), usable);
    v128.store(out + slot * 4, v128.bitselect(checked, f32x4.splat(HUGE), real));
    v128.store(out + (slotCount + slot) * 4, v128.and(rate, v128.and(usable, real)));
  }
}

/** The worst offset and rate of each group. */
function reduceByGroup(pairs: usize, line: usize): void {
  const groupBytes = groupCount * 4;
  const slotBytes = slotCount * 4;
  for (let group: usize = 0; group < groupBytes; group += 16) {
    let offset = f32x4.splat(HUGE);
    let rate = f32x4.splat(0);
    for (let at = group; at < slotBytes; at += groupBytes) {
      offset = f32x4.pmin(offset, v128.load(pairs + at));
      rate = f32x4.pmax(rate, v128.load(pairs + slotBytes + at));
    }
    v128.store(line + group, offset);
    v128.store(line + groupBytes + group, rate);
  }
}

function leastLane(v: v128): f32 {
  const pairs = f32x4.pmin(v, v128.shuffle<f32>(v, v, 2, 3, 2, 3));
  return min(f32x4.extract_lane(pairs, 0), f32x4.extract_lane(pairs, 1));
}

/**
 * With one bound a row, a distant centre's small step would swamp it. So only near centres drift, and far ones are
 * held off by where they stand now: each gap is at least offset · (1 − radius / range), with range = offset / rate.
 * The line holds the near centres' offset and rate, then offset and 1 / range for the far ones, then for all.
 */
function reduceToOne(moves: usize, standings: usize, center: usize, line: usize): void {
  const huge = f32x4.splat(HUGE);
  const widest = singleAt(widestRadii, center);
  const farRange = f32x4.splat(widest > 0 ? widest * FAR_RADII : Infinity);
  let nearOffset = huge;
  let nearRate = f32x4.splat(0);
  let farOffset = huge;
  let farClosing = nearRate;
  let offset = huge;
  let closing = nearRate;
  for (let at: usize = 0, bytes = slotCount * 4; at < bytes; at += 16) {
    const standing = standings ? v128.load(standings + at) : f32x4.splat(-1);
    const rate = standings ? v128.load(standings + bytes + at) : huge;
    const inverseRange = f32x4.div(rate, standing);
    const far = f32x4.gt(standing, f32x4.mul(rate, farRange));
    nearOffset = f32x4.pmin(nearOffset, v128.bitselect(huge, v128.load(moves + at), far));
    nearRate = f32x4.pmax(nearRate, v128.andnot(v128.load(moves + bytes + at), far));
    farOffset = f32x4.pmin(farOffset, v128.bitselect(standing, huge, far));
    farClosing = f32x4.pmax(farClosing, v128.and(inverseRange, far));
    offset = f32x4.pmin(offset, standing);
    closing = f32x4.pmax(closing, inverseRange);
  }
  const clear = leastLane(offset) > 0;
  store<f32>(line, leastLane(nearOffset));
  store<f32>(line, -leastLane(f32x4.neg(nearRate)), 4);
  store<f32>(line, leastLane(farOffset), 8);
  store<f32>(line, -leastLane(f32x4.neg(farClosing)), 12);
  store<f32>(line, clear ? leastLane(offset) : 0, 16);
  store<f32>(line, clear ? -leastLane(f32x4.neg(closing)) : 0, 20);
}

function excludeSlot(pairs: usize, slot: usize): void {
  store<f32>(pairs + slot * 4, HUGE);
  store<f32>(pairs + (slotCount + slot) * 4, 0);
}

/** Fills the lines of `driftTable` for centres start to end, from the changes in slopes and biases, by slot. */
export function tabulateDrift(
  start: usize,
  end: usize,
  slopes: usize,
  quads: usize,
  lows: usize,
  highs: usize,
  gamma: f32,
): void {
  const moves = blockLowers;
  for (let center = start; center < end; center++) {
    const slot = indexAt(slotOfCenter, center);
    boundPairs(center, slopes, quads, lows, singleAt(highs, slot), gamma, moves);
    excludeSlot(moves, slot);
    if (groupCount > 1) {
      reduceByGroup(moves, driftTable + center * groupCount * 8);
      continue;
    }
    const standings = slopes ? moves + slotCount * 8 : 0;
    if (standings) {
      const ceiling = singleAt(floors, slot) + singleAt(widths, slot);
      boundPairs(center, vectors, interleaved, floors, ceiling, gamma, standings);
      excludeSlot(standings, slot);
    }
    reduceToOne(moves, standings, center, driftTable + center * SINGLE_BOUND_BYTES);
  }
}
