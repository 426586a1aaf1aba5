// Under a logarithm, a centre that is 0 in some column repels every row that is not. So a row with a word that only its
// own cluster has seen, perhaps in that row alone, can never leave, and the iterations freeze. Had the row joined another
// cluster, that centre would not be 0 there. A search therefore lets rows meet centres that are raised to about that.

import { type Matrix, sum } from "../core/matrix.js";
import type { Dataset } from "../engine/dataset.js";

/** The floor, as a fraction of what one row adds to a centre. */
const FLOOR = 0.25;
const SAMPLE_ROWS = 32;

/** Returns centres with their zeros raised, given the number of rows in each cluster. */
export type ZeroFloor = (centers: Matrix, sizeOf: (label: number) => number) => Matrix;

/** The mean of the values above 0 in a spread of rows, and the fraction of the values that they are. */
function sampleEntries(data: Dataset): { typical: number; density: number } {
  const rows = Math.min(SAMPLE_ROWS, data.count);
  let total = 0;
  let entries = 0;
  for (let index = 0; index < rows; index++) {
    const row = data.point(Math.floor((index * data.count) / rows));
    total += sum(row);
    for (const value of row) entries += Number(value > 0);
  }
  return { typical: total / entries || 0, density: entries / (rows * data.cols) };
}

export function isMostlyZeros(data: Dataset): boolean {
  return sampleEntries(data).density < 1 / 4;
}

/** Undefined where zeros do not repel, or there are none. */
export function zeroFloorFor(data: Dataset): ZeroFloor | undefined {
  const { lows, highs } = data.extent;
  if (data.divergence.anchor !== "lowCorner" || !lows.includes(0)) return undefined;
  const { typical } = sampleEntries(data);
  const floors = highs.map((high, col) => (lows[col] === 0 ? FLOOR * Math.min(typical, high) : 0));
  return ({ data: values, rows, cols }, sizeOf) => {
    const raised = new Float64Array(values.length);
    for (let label = 0, at = 0; label < rows; label++) {
      const perRow = 1 / Math.max(1, sizeOf(label));
      for (let col = 0; col < cols; col++, at++) raised[at] = Math.max(values[at], floors[col] * perRow);
    }
    return { data: raised, rows, cols };
  };
}
