import { type Matrix, range, rowOf, sum, zeroMatrix } from "../core/matrix.js";
import type { Random } from "../core/random.js";
import type { Dataset } from "../engine/dataset.js";

/** Copies of the rows at these positions, in the form of centres. */
export function pointsAt(data: Dataset, positions: ArrayLike<number>): Matrix {
  const points = zeroMatrix(positions.length, data.cols);
  for (let index = 0; index < positions.length; index++) data.point(positions[index], rowOf(points, index));
  return points;
}

/** Ascending positions, each with the weight of all the rows that it stands for. */
export interface Sample {
  readonly positions: Int32Array;
  readonly weights: Float64Array;
}

/** The weight that a row needs to be sure of a place: the t for which Σ min(1, weight / t) is `size`. */
function sureWeight(weights: Float64Array, size: number): number {
  let threshold = sum(weights) / size;
  for (let before = 0; ; ) {
    let sure = 0;
    let rest = 0;
    for (let position = 0; position < weights.length; position++) {
      if (weights[position] >= threshold) sure++;
      else rest += weights[position];
    }
    if (sure <= before || sure >= size) return threshold;
    before = sure;
    threshold = rest / (size - sure);
  }
}

/**
 * `size` different rows, or all if there are no more, with chances in proportion to their weights. It is the ordered
 * pivotal method (Deville and Tillé 1998): one row carries the chance that is not yet spent, and duels with the next.
 */
export function sampleRows(weights: Float64Array, size: number, random: Random): Sample {
  if (weights.length <= size) return { positions: range(0, weights.length), weights };
  const threshold = sureWeight(weights, size);
  const chosen: number[] = [];
  let carrier = 0;
  let carried = 0;
  for (let position = 0; position < weights.length; position++) {
    const chance = Math.min(1, weights[position] / threshold);
    const joint = carried + chance;
    if (joint < 1) {
      if (random() * joint < chance) carrier = position;
    } else if (random() * (2 - joint) < 1 - chance) {
      chosen.push(carrier);
      carrier = position;
    } else chosen.push(position);
    carried = joint < 1 ? joint : joint - 1;
  }
  // Rounding may leave the last place just short of being spent.
  if (carried > 0.5) chosen.push(carrier);
  const positions = Int32Array.from(chosen).sort();
  return { positions, weights: Float64Array.from(positions, (position) => Math.max(threshold, weights[position])) };
}
