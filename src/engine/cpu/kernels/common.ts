import { labelling } from "./state";

/** The most rows that a kernel is given at once, where it keeps a list of them. */
export const MAX_SLICE_ROWS: usize = 4096;

/** 2^120, above every score. It stands in for infinity, which WGSL does not promise. */
export const HUGE: f32 = 1.329227995784916e36;

/** 2^−56: more than a norm can lose when squares underflow. */
export const NORM_FLOOR: f32 = 1.3877787807814457e-17;

export function indexAt(list: usize, index: usize): usize {
  return load<u32>(list + index * 4);
}

export function singleAt(list: usize, index: usize): f32 {
  return load<f32>(list + index * 4);
}

export function doubleAt(list: usize, index: usize): f64 {
  return load<f64>(list + index * 8);
}

export function rowAt(position: usize): usize {
  return labelling.subset ? indexAt(labelling.subset, position) : position;
}

/** sum + a · b, fused where the runtime can. Only for screening, where the error bound allows either. */
export function multiplyAdd(a: v128, b: v128, sum: v128): v128 {
  return ASC_FEATURE_RELAXED_SIMD ? f32x4.relaxed_madd(a, b, sum) : f32x4.add(f32x4.mul(a, b), sum);
}

// Type arguments pick a variant of a kernel at compile time. A flag would be left in the inner loop as a branch.
export class Product {}
export class Absolute {}
export class Coarse {}

export function is<Variant, Wanted>(): bool {
  return idof<Variant>() === idof<Wanted>();
}

/** One term of the contract's `sum`. */
export function term<Kernel>(x: v128, vector: v128): v128 {
  return is<Kernel, Absolute>() ? f32x4.abs(f32x4.sub(x, vector)) : f32x4.mul(x, vector);
}

export function accumulate<Kernel>(x: v128, vector: v128, sum: v128): v128 {
  if (is<Kernel, Coarse>()) return i32x4.add(sum, i32x4.dot_i16x8_s(x, vector));
  return is<Kernel, Absolute>() ? f32x4.add(sum, term<Kernel>(x, vector)) : multiplyAdd(x, vector, sum);
}

/** For each four-bit mask, the numbers of its set bits, a byte each. */
const SET_LANES = memory.data<u32>([
  0, 0, 1, 0x100, 2, 0x200, 0x201, 0x20100, 3, 0x300, 0x301, 0x30100, 0x302, 0x30200, 0x30201, 0x3020100,
]);

/** Adds to a list of `count` the positions from `first` on, short of `end`, whose lane is false. Returns the new count. */
export function listFalse(lanes: v128, first: usize, end: usize, list: usize, count: usize): usize {
  const wanted = ~(i32x4.bitmask(lanes) | (15 << (<i32>min<usize>(4, end - first)))) & 15;
  const numbers = i32x4.extend_low_i16x8_u(v128.load8x8_u(SET_LANES + wanted * 4));
  v128.store(list + count * 4, i32x4.add(i32x4.splat(<i32>first), numbers));
  return count + popcnt(wanted);
}

/** The least lane, in every lane. */
export function leastLane(v: v128): v128 {
  const pairs = f32x4.pmin(v, v128.shuffle<f32>(v, v, 2, 3, 0, 1));
  return f32x4.pmin(pairs, v128.shuffle<f32>(pairs, pairs, 1, 0, 3, 2));
}

export function least(v: v128): f32 {
  return f32x4.extract_lane(leastLane(v), 0);
}

export function greatest(v: v128): f32 {
  return -least(f32x4.neg(v));
}

/** The lanes of the result are the lane sums of a, b, c and d. */
export function sumEach(a: v128, b: v128, c: v128, d: v128): v128 {
  const ab = f32x4.add(v128.shuffle<f32>(a, b, 0, 4, 1, 5), v128.shuffle<f32>(a, b, 2, 6, 3, 7));
  const cd = f32x4.add(v128.shuffle<f32>(c, d, 0, 4, 1, 5), v128.shuffle<f32>(c, d, 2, 6, 3, 7));
  return f32x4.add(v128.shuffle<f64>(ab, cd, 0, 2), v128.shuffle<f64>(ab, cd, 1, 3));
}

export function sumLanes(v: v128): f32 {
  const pairs = f32x4.add(v, v128.shuffle<f32>(v, v, 2, 3, 2, 3));
  return f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1);
}

/** Stores the transpose of the 4 × 4 matrix with rows a to d, its rows `step` bytes apart. */
export function storeTransposed(a: v128, b: v128, c: v128, d: v128, out: usize, step: usize): void {
  const lowAb = v128.shuffle<f32>(a, b, 0, 4, 1, 5);
  const lowCd = v128.shuffle<f32>(c, d, 0, 4, 1, 5);
  const highAb = v128.shuffle<f32>(a, b, 2, 6, 3, 7);
  const highCd = v128.shuffle<f32>(c, d, 2, 6, 3, 7);
  v128.store(out, v128.shuffle<f64>(lowAb, lowCd, 0, 2));
  v128.store(out + step, v128.shuffle<f64>(lowAb, lowCd, 1, 3));
  v128.store(out + 2 * step, v128.shuffle<f64>(highAb, highCd, 0, 2));
  v128.store(out + 3 * step, v128.shuffle<f64>(highAb, highCd, 1, 3));
}
