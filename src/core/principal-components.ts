import { square } from "./math.js";
import { dot, normalize } from "./matrix.js";

const POWER_ITERATIONS = 40;

/** The plane of the first two principal components. */
export interface PrincipalPlane {
  /** Unit vectors, or zeros where the rows have no variance left. */
  readonly directions: readonly [Float64Array, Float64Array];
  /** The fraction of the variance along each. */
  readonly explained: readonly [number, number];
  place(row: ArrayLike<number>): [x: number, y: number];
}

/** The direction in which centred rows vary most, by power iteration from the longest of them. */
export function mainDirection(rows: readonly Float64Array[]): Float64Array {
  let direction = rows.reduce((longest, row) => (dot(row, row) > dot(longest, longest) ? row : longest)).slice();
  normalize(direction);
  for (let iteration = 0; iteration < POWER_ITERATIONS; iteration++) {
    const next = new Float64Array(direction.length);
    for (const row of rows) {
      const along = dot(row, direction) / rows.length;
      for (let col = 0; col < row.length; col++) next[col] += along * row[col];
    }
    normalize(next);
    direction = next;
  }
  return direction;
}

function meanOver<Row>(rows: readonly Row[], of: (row: Row) => number): number {
  return rows.reduce((total, row) => total + of(row), 0) / rows.length;
}

/** Fitted to at least one row, and accurate enough for a picture. `standardize` first gives each column deviation 1. */
export function principalPlane(rows: readonly ArrayLike<number>[], standardize: boolean): PrincipalPlane {
  const means = Float64Array.from(rows[0], (_, col) => meanOver(rows, (row) => row[col]));
  const scales = means.map(
    (mean, col) => (standardize && Math.sqrt(meanOver(rows, (row) => square(row[col] - mean)))) || 1,
  );
  const center = (row: ArrayLike<number>): Float64Array => means.map((mean, col) => (row[col] - mean) / scales[col]);

  const centered = rows.map(center);
  const first = mainDirection(centered);
  const residuals = centered.map((row) => {
    const along = dot(row, first);
    return row.map((value, col) => value - along * first[col]);
  });
  const variance = meanOver(centered, (row) => dot(row, row)) || 1;
  // Rows on a line leave only rounding, which may point along the first direction again.
  const isLine = meanOver(residuals, (row) => dot(row, row)) < 1e-20 * variance;
  const second = isLine ? new Float64Array(first.length) : mainDirection(residuals);
  const explainedBy = (direction: Float64Array): number =>
    meanOver(centered, (row) => square(dot(row, direction))) / variance;
  return {
    directions: [first, second],
    explained: [explainedBy(first), explainedBy(second)],
    place(row) {
      const point = center(row);
      return [dot(point, first), dot(point, second)];
    },
  };
}
