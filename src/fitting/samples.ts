import { type Matrix, range, rowOf, sum, zeroMatrix } from "../core/matrix.js";
import { runToEnd, type Sliced } from "../core/pacing.js";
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

/**
 * Cuts the running total of the masses into `draws` intervals of `step`, and draws one point in each. `take` gets the
 * indices that were hit, ascending. With `factors`, each mass is multiplied by one.
 */
export function stratifiedDraws(
  { masses, factors }: { readonly masses: Float64Array; readonly factors?: Float64Array | undefined },
  { draws, step }: Pick<DrawPlan, "draws" | "step">,
  random: Random,
  take: (index: number, hits: number) => void,
): void {
  let drawn = 0;
  let target = random() * step;
  let running = 0;
  for (let index = 0; index < masses.length; index++) {
    running += factors ? factors[index] * masses[index] : masses[index];
    const before = drawn;
    while (target < running && drawn < draws) target = (++drawn + random()) * step;
    if (drawn > before) take(index, drawn - before);
  }
}

/**
 * One row from each of `size` equal intervals, or all the rows if there are no more than that. Weights play no part.
 * It is `stratifiedDraws` for equal masses, without the pass over all rows, which mini-batches cannot afford: to draw
 * 1,024 of a million rows takes 0.03 ms here, and 1.8 ms there.
 */
export function evenSample(data: Dataset, size: number, random: Random): Dataset {
  return data.count <= size ? data : data.subset(evenPositions(data.count, size, random));
}

/** `size` ascending numbers below `count`, which is no less: one from each of `size` equal intervals. */
export function evenPositions(count: number, size: number, random: Random): Int32Array {
  const startOf = (interval: number): number => Math.floor((interval * count) / size);
  const drawFrom = (interval: number): number =>
    startOf(interval) + Math.floor(random() * (startOf(interval + 1) - startOf(interval)));
  return range(0, size).map(drawFrom);
}

/** Rows with a mass of `cap` or more are certain. The others share `draws`, one for each `step` of mass. */
interface DrawPlan {
  readonly cap: number;
  readonly step: number;
  readonly draws: number;
}

/** Seeks the step for which Σ min(1, mass / step) is `size`. Each round takes a pass, and finds more certain rows. */
export function* planDraws(masses: Float64Array, size: number, mostRounds = Infinity): Sliced<DrawPlan> {
  let plan = { cap: Infinity, step: sum(masses) / size, draws: size };
  for (let round = 0; round < mostRounds; round++) {
    const cap = plan.step;
    let draws = size;
    let rest = 0;
    for (let index = 0; index < masses.length; index++) {
      if (masses[index] >= cap) draws--;
      else rest += masses[index];
    }
    if (draws >= plan.draws || draws < 1 || rest === 0) break;
    plan = { cap, step: rest / draws, draws };
    yield;
  }
  return plan;
}

/**
 * `size` different rows, or all if there are no more, with chances in proportion to their weights. It is the ordered
 * pivotal method (Deville and Tillé 1998): one row carries the chance that is not yet spent, and duels with the next.
 * `stratifiedDraws` will not do where the size must be exact, since it can hit a row that spans two intervals twice.
 */
export function sampleRows(weights: Float64Array, size: number, random: Random): Sample {
  if (weights.length <= size) return { positions: range(0, weights.length), weights };
  const threshold = runToEnd(planDraws(weights, size)).step;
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
