// How far the gap between a row's own centre and each other can have closed. ../../drift.ts has the derivation.
import { greatest, HUGE, indexAt, least, multiplyAdd, NORM_FLOOR, rowAt, singleAt, sumEach, sumLanes } from "./common";
import { packRow } from "./rows";
import { labelling, PruningMethod, pruning, scores, stored } from "./state";

/** ‖(x − origin) · factors‖ for packed vectors. An origin of 0 is the zero vector. */
function weightedNorm(x: usize, origin: usize, factors: usize): f32 {
  let squares = f32x4.splat(0);
  const bytes = stored.stride * 4;
  let at: usize = 0;
  do {
    const offset = origin ? f32x4.sub(v128.load(x + at), v128.load(origin + at)) : v128.load(x + at);
    const value = f32x4.mul(offset, v128.load(factors + at));
    squares = multiplyAdd(value, value, squares);
    at += 16;
  } while (at < bytes);
  return sqrt<f32>(sumLanes(squares)) + NORM_FLOOR;
}

function pivotOf(center: usize): usize {
  return pruning.pivots + center * stored.stride * 4;
}

/** A cluster's column weights are followed by their reciprocals. */
function metricOf(center: usize): usize {
  return pruning.metrics + center * stored.stride * 8;
}

export function measureRadii(positions: usize, count: usize): void {
  const packed = stored.packed;
  const bytes = stored.stride * 4;
  for (let index: usize = 0; index < count; index++) {
    const position = indexAt(positions, index);
    const center = indexAt(labelling.labels, position);
    packRow(rowAt(position), packed);
    const radius = inline.always(weightedNorm(packed, pivotOf(center), metricOf(center) + bytes));
    store<f32>(pruning.radii + position * 4, radius);
  }
}

function addSquare(difference: v128, weights: v128, sum: v128): v128 {
  const weighted = f32x4.mul(difference, weights);
  return multiplyAdd(weighted, weighted, sum);
}

/** With v = slope_j − slope_own for four slots j, stores ⟨pivot, v⟩ at `products` and ‖w v‖² at `squares`. */
function compareQuad(quad: usize, own: usize, center: usize, products: usize, squares: usize): void {
  const bytes = stored.stride * 4;
  let product0 = f32x4.splat(0);
  let product1 = product0;
  let product2 = product0;
  let product3 = product0;
  let square0 = product0;
  let square1 = product0;
  let square2 = product0;
  let square3 = product0;
  const pivot = pivotOf(center);
  const metric = metricOf(center);
  let at: usize = 0;
  do {
    const slope = v128.load(own + at);
    const point = v128.load(pivot + at);
    const weights = v128.load(metric + at);
    let difference = f32x4.sub(v128.load(quad + at), slope);
    product0 = multiplyAdd(difference, point, product0);
    square0 = addSquare(difference, weights, square0);
    difference = f32x4.sub(v128.load(quad + bytes + at), slope);
    product1 = multiplyAdd(difference, point, product1);
    square1 = addSquare(difference, weights, square1);
    difference = f32x4.sub(v128.load(quad + 2 * bytes + at), slope);
    product2 = multiplyAdd(difference, point, product2);
    square2 = addSquare(difference, weights, square2);
    difference = f32x4.sub(v128.load(quad + 3 * bytes + at), slope);
    product3 = multiplyAdd(difference, point, product3);
    square3 = addSquare(difference, weights, square3);
    at += 16;
  } while (at < bytes);
  v128.store(products, inline.always(sumEach(product0, product1, product2, product3)));
  v128.store(squares, inline.always(sumEach(square0, square1, square2, square3)));
}

/**
 * For each other slot j, an offset and a rate such that (bias_j − bias_own) + ⟨x, slope_j − slope_own⟩ is at least
 * offset − radius · rate for the rows of `center`. Offsets go to `out`, with the rates after them. `lows` bound the
 * biases from below, and `high` bounds the centre's own from above. Without `slopes` there are only biases.
 */
function boundPairs(center: usize, slopes: usize, lows: usize, high: f32, gamma: f32, out: usize): void {
  const ownSlot = indexAt(scores.slotOfCenter, center);
  const slots = scores.slotCount;
  const bytes = stored.stride * 4;
  const own = slopes + ownSlot * bytes;
  const ownNorm = slopes ? weightedNorm(own, 0, metricOf(center)) : 0;
  const reach = slopes ? weightedNorm(pivotOf(center), 0, metricOf(center) + stored.stride * 4) : 0;
  if (!slopes) memory.fill(out, 0, slots * 8);
  for (let slot: usize = 0; slopes && slot < slots; slot += 4) {
    inline.always(compareQuad(slopes + slot * bytes, own, center, out + slot * 4, out + (slots + slot) * 4));
  }
  for (let at: usize = 0, rates = out + slots * 4; at < slots * 4; at += 16) {
    const norm = f32x4.add(f32x4.sqrt(v128.load(rates + at)), f32x4.splat(NORM_FLOOR));
    const error = f32x4.mul(f32x4.splat(gamma), f32x4.add(norm, f32x4.splat(ownNorm)));
    const biases = f32x4.sub(v128.load(lows + at), f32x4.splat(high));
    const offset = f32x4.add(biases, f32x4.sub(v128.load(out + at), f32x4.mul(f32x4.splat(reach), error)));
    const rate = f32x4.add(norm, error);
    // An overflow leaves NaN or infinity, which a minimum might pass over: turn it into "no bound".
    const usable = f32x4.lt(f32x4.add(f32x4.abs(offset), rate), f32x4.splat(HUGE));
    const real = f32x4.lt(v128.load(scores.floors + at), f32x4.splat(HUGE));
    const checked = v128.bitselect(offset, f32x4.splat(-Infinity), usable);
    v128.store(out + at, v128.bitselect(checked, f32x4.splat(HUGE), real));
    v128.store(rates + at, v128.and(rate, v128.and(usable, real)));
  }
  store<f32>(out + ownSlot * 4, HUGE);
  store<f32>(out + (slots + ownSlot) * 4, 0);
}

/** Stores the worst offset and rate of the slots start to end. */
function storeWorst(pairs: usize, start: usize, end: usize, offsetOut: usize, rateOut: usize): void {
  let offset = f32x4.splat(HUGE);
  let rate = f32x4.splat(0);
  for (let slot = start; slot < end; slot += 4) {
    offset = f32x4.pmin(offset, v128.load(pairs + slot * 4));
    rate = f32x4.pmax(rate, v128.load(pairs + (scores.slotCount + slot) * 4));
  }
  store<f32>(offsetOut, least(offset));
  store<f32>(rateOut, greatest(rate));
}

/** A centre's line of `driftTable`: offsets, and then as many rates. */
export function driftLine(center: usize): usize {
  return pruning.driftTable + center * pruning.groupCount * 8;
}

/** Fills the lines of centres start to end, from the changes in slopes and biases, by slot. */
export function tabulateDrift(start: usize, end: usize, slopes: usize, lows: usize, highs: usize, gamma: f32): void {
  for (let center = start; center < end; center++) {
    const slot = indexAt(scores.slotOfCenter, center);
    const line = driftLine(center);
    const moves = pruning.method === PruningMethod.elkan ? line : scores.blockLowers;
    boundPairs(center, slopes, lows, singleAt(highs, slot), gamma, moves);
    if (pruning.method === PruningMethod.elkan) continue;
    for (let group: usize = 0, rates = line + pruning.groupCount * 4; group < pruning.groupCount; group++) {
      const first = group * pruning.groupSlots;
      storeWorst(moves, first, min(first + pruning.groupSlots, scores.slotCount), line + group * 4, rates + group * 4);
    }
  }
}
