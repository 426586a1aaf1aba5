// What counts and proportions tell of their own dispersion φ, where variance = φ · V(mean), before any clustering.

import { square } from "../../core/math.js";
import { range, sum } from "../../core/matrix.js";
import type { Sliced } from "../../core/pacing.js";
import type { Random } from "../../core/random.js";
import type { Dataset } from "../../engine/dataset.js";
import { evenPositions } from "../../fitting/samples.js";

export interface DispersionBounds {
  /** The values in a row that are free to vary, on average: not at an edge of the domain, nor fixed by the row's total. */
  readonly freeValues: number;
  /** The step between values. A Poisson or binomial variable that moves in steps of φ has dispersion φ. */
  readonly leastDispersion: number;
  /** That of all the rows as one cluster. Clusters can only explain some of it. */
  readonly mostDispersion: number;
}

/** Larger data is sampled. */
const SAMPLE_VALUES = 2 ** 22;
const LEAST_SAMPLE_ROWS = 512;
/** Data with more different values than this moves in no steps worth knowing. */
const MOST_LEVELS = 4096;
/** A value is at an edge if it is this much nearer to it than its column's mean is, as a shifted zero would be. */
const EDGE_SHARE = 0.01;

function smallestStep(levels: ReadonlySet<number>): number {
  if (levels.size > MOST_LEVELS) return 0;
  const sorted = Float64Array.from(levels).sort();
  return sorted.reduce(
    (least, level, at) => (at > 0 ? Math.min(least, level - sorted[at - 1]) : least),
    sorted.at(-1) ?? 0,
  );
}

export function* boundDispersion(data: Dataset, random: Random): Sliced<DispersionBounds> {
  const { cols, count, weights, divergence } = data;
  const top = divergence.domain.upperBound;
  const size = Math.min(count, Math.max(LEAST_SAMPLE_ROWS, Math.floor(SAMPLE_VALUES / cols)));
  const positions = size === count ? range(0, count) : evenPositions(count, size, random);
  const weight = positions.reduce((total, position) => total + (weights?.[position] ?? 1), 0);
  const row = new Float64Array(cols);
  function* forEachRow(visit: (share: number) => void): Sliced<void> {
    for (const position of positions) {
      data.point(position, row);
      visit((weights?.[position] ?? 1) / weight);
      yield;
    }
  }

  const means = new Float64Array(cols);
  const total = sum(data.point(0));
  let fixedTotal = top === Infinity && cols > 1;
  yield* forEachRow((share) => {
    for (let col = 0; col < cols; col++) means[col] += share * row[col];
    // Loose enough for proportions that were stored in f32.
    fixedTotal &&= Math.abs(sum(row) - total) <= 1e-5 * total;
  });

  const { lows, highs } = data.extent;
  let variance = 0;
  const levels = new Set([0]);
  let freeValues = 0;
  yield* forEachRow((share) => {
    for (let col = 0; col < cols; col++) {
      if (lows[col] === highs[col]) continue;
      const value = row[col];
      variance += share * square(value - means[col]);
      if (value <= EDGE_SHARE * means[col]) continue;
      const atTop = top - value < EDGE_SHARE * (top - means[col]);
      if (!atTop) freeValues += share;
      if (levels.size <= MOST_LEVELS) levels.add(atTop ? top : value);
    }
  });

  // A fixed total makes the counts multinomial, with variance m (1 − m / total).
  const unit = (mean: number, col: number): number =>
    lows[col] === highs[col] ? 0 : square(divergence.scatter?.(mean) ?? 1) * (fixedTotal ? 1 - mean / total : 1);
  const mostDispersion = variance / sum(means.map(unit)) || 0;
  return { freeValues: Math.max(0, freeValues - +fixedTotal), leastDispersion: smallestStep(levels), mostDispersion };
}
