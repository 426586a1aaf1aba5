// Rounded values pile up on a few levels with empty gaps between, and repeated rows pile up too. Neither is a cluster.

import { dot, range } from "../../core/matrix.js";
import type { Sliced } from "../../core/pacing.js";
import type { Random } from "../../core/random.js";
import type { Dataset } from "../../engine/dataset.js";
import type { Features } from "./features.js";

/** For each level of a column, the offsets between which its values lay before they were rounded. */
export type Intervals = ReadonlyMap<number, readonly [below: number, above: number]>;

export interface Rounding {
  /** For each column. Undefined if it has too many levels for rounding to matter. */
  readonly columns: readonly (Intervals | undefined)[];
  /** The weight that counts as one independent observation. */
  readonly unit: number;
}

const MOST_LEVELS = 256;
/** A gap is one step of rounding if it is at most this many times those beside it. Roots and logarithms widen the first. */
const STEP_RATIO = 1.9;
const FIRST_STEP_RATIO = 2.5;
/** Rows fill their grid if they are on at least one of this many of its points. */
const SPARSEST_GRID = 8;
/** The most observations that a weighted row on a grid stands for, on average. */
const MOST_COPIES = 64;

/** Half of each gap between levels, or where it is wider than a step, half of the step beside it. */
function reachesOf(levels: Float64Array, isCounted: boolean): Float64Array {
  const gaps = levels.subarray(1).map((level, at) => level - levels[at]);
  // Two levels show no step, unless they are counts or consecutive whole numbers.
  if (gaps.length === 1) return gaps.map((gap) => (isCounted || gap === 1 ? gap / 2 : 0));
  return gaps.map((gap, at) => {
    const beside = Math.min(gaps[at - 1] ?? Infinity, gaps[at + 1] ?? Infinity);
    return (gap <= (at === 0 ? FIRST_STEP_RATIO : STEP_RATIO) * beside ? gap : beside) / 2;
  });
}

/** `rows` is a sample of the data, to which each column's levels and the typical weight of a row are fitted. */
export function* findRounding(data: Dataset, rows: Int32Array, features: Features, random: Random): Sliced<Rounding> {
  const seen = Array.from({ length: features.width }, () => new Set<number>());
  const probe = Float64Array.from(seen, random);
  const weightOfDistinct = new Map<number, number>();
  let total = 0;
  for (const position of rows) {
    const row = features.at(position);
    for (let col = 0; col < row.length; col++) if (seen[col].size <= MOST_LEVELS) seen[col].add(row[col]);
    const [key, weight] = [dot(row, probe), data.weights?.[position] ?? 1];
    weightOfDistinct.set(key, (weightOfDistinct.get(key) ?? 0) + weight);
    total += weight;
    yield;
  }

  const isCounted = ["poisson", "binomial"].includes(data.divergence.likelihood);
  let gridPoints = 1;
  const columns = seen.map((values): Intervals | undefined => {
    if (values.size === 1) return undefined;
    const levels = Float64Array.from(values).sort();
    const reaches = reachesOf(levels, isCounted);
    const steps = reaches.filter((reach, at) => 2 * reach === levels[at + 1] - levels[at]).length;
    gridPoints *= steps >= 0.75 * reaches.length ? levels.length : Infinity;
    if (levels.length > MOST_LEVELS) return undefined;
    const reachAt = (gap: number): number => reaches[Math.max(0, Math.min(gap, reaches.length - 1))];
    return new Map(Array.from(range(0, levels.length), (at) => [levels[at], [-reachAt(at - 1), reachAt(at)]]));
  });

  // On a grid that the rows fill, equal rows are independent ones that were rounded alike. Elsewhere they are copies.
  const weights = Float64Array.from(weightOfDistinct.values()).sort();
  const mean = total / rows.length;
  const isGrid = gridPoints <= SPARSEST_GRID * weights.length;
  const unit = isGrid
    ? Math.max(Math.min(1, mean), mean / MOST_COPIES)
    : weights[Math.floor(0.9 * (weights.length - 1))];
  return { columns, unit };
}
