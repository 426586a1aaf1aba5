// From sums to the contract's intervals, for a screen in f32 or in the 16-bit integers of coarse.ts.
import { COARSE_LENGTH, coarseBytes } from "./coarse";
import { Coarse, is, multiplyAdd, singleAt } from "./common";
import { scores, stored } from "./state";

export function rowBytesOf<Kernel>(): usize {
  return is<Kernel, Coarse>() ? coarseBytes() : stored.stride * 4;
}

export function vectorsOf<Kernel>(): usize {
  return is<Kernel, Coarse>() ? scores.coarseVectors : scores.vectors;
}

export function spreadsOf<Kernel>(): usize {
  return is<Kernel, Coarse>() ? scores.vectorNorms : scores.spreads;
}

export function toFloats<Kernel>(sums: v128): v128 {
  return is<Kernel, Coarse>() ? f32x4.convert_i32x4_s(sums) : sums;
}

/** The contract's `lower`, given the row's norm times `spreadsOf`. */
export function lowerBounds<Kernel>(sums: v128, floor: v128, reach: v128): v128 {
  if (!is<Kernel, Coarse>()) return f32x4.add(sums, f32x4.sub(floor, reach));
  const cosines = f32x4.mul(sums, f32x4.splat(1 / COARSE_LENGTH / COARSE_LENGTH));
  return multiplyAdd(reach, f32x4.sub(cosines, f32x4.splat(scores.coarseError)), floor);
}

/** The contract's `upper`, from its `lower`. */
export function upperBound(slot: usize, lower: f32, norm: f32, coarse: bool): f32 {
  const spread = coarse ? singleAt(scores.vectorNorms, slot) * scores.coarseError : singleAt(scores.spreads, slot);
  return (
    lower +
    (singleAt(scores.widths, slot) + 2 * norm * spread) +
    scores.relative * abs<f32>(lower - singleAt(scores.floors, slot))
  );
}
