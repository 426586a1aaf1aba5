// Distances that the user supplies. They are measured on this thread.

import { KMeansError } from "../../core/errors.js";
import { rowsOf } from "../../core/matrix.js";
import { mention, say } from "../../core/message.js";
import type { Sliced } from "../../core/pacing.js";
import type { Input } from "../../data/input.js";
import { invalidData, scanRows } from "../../data/row-source.js";
import type { DistanceFunction } from "../../divergences/distance-option.js";
import { LARGEST_VALUE } from "../../divergences/divergence.js";
import type { Dataset } from "../../engine/dataset.js";
import type { LabelRule } from "../../model/label-rule.js";
import { type Medoids, rowNumber } from "./medoids.js";

/** Calls of the user's function, and entries of a matrix, between pauses. */
const CALLS_PER_SLICE = 16;
const ENTRIES_PER_SLICE = 2 ** 14;

/**
 * A distance this little below 0 is 0 but for rounding, as 1 − cos is between a row and itself. It allows for f32. In a
 * matrix it is a fraction of the largest entry in the row.
 */
const ROUNDING = 1e-6;

/** The distance of a row, which has that number for the user, from one of the medoids. */
type MedoidDistance = (values: Float64Array, row: number, medoid: number) => number;

function checkedCalls({ centers, indices }: Medoids, distance: DistanceFunction): MedoidDistance {
  const views = rowsOf(centers);
  // The function gets copies, which it may change.
  const [rowCopy, centerCopy] = [0, 0].map(() => new Float64Array(centers.cols));
  return (values, row, medoid) => {
    rowCopy.set(values);
    centerCopy.set(views[medoid]);
    const value = distance(rowCopy, centerCopy);
    if (typeof value === "number" && value >= -ROUNDING && value <= LARGEST_VALUE) return Math.max(0, value);
    throw invalidData(
      say`The distance function returned ${mention.value(value)} for ${mention.row(row, "row")} and training row ${indices[medoid]}. It must return a number from 0 to ${LARGEST_VALUE}.`,
    );
  };
}

export function* callDistances(data: Dataset, medoids: Medoids, distance: DistanceFunction): Sliced<Float64Array> {
  const k = medoids.indices.length;
  const call = checkedCalls(medoids, distance);
  const distances = new Float64Array(data.count * k);
  const values = new Float64Array(data.cols);
  for (let position = 0, at = 0; position < data.count; position++) {
    data.point(position, values);
    const row = rowNumber(data, position);
    for (let medoid = 0; medoid < k; medoid++) {
      distances[at++] = call(values, row, medoid);
      if (at % CALLS_PER_SLICE === 0) yield;
    }
  }
  return distances;
}

/** Labels one row at a time, with the first medoid on a tie. */
export function nearestMedoid(medoids: Medoids, distance: DistanceFunction | "precomputed"): LabelRule["labelOf"] {
  const { indices } = medoids;
  const measure: MedoidDistance =
    distance === "precomputed"
      ? (values, _, medoid) => Math.max(0, values[indices[medoid]])
      : checkedCalls(medoids, distance);
  return ({ values }, row) => {
    if (distance === "precomputed") refuseNegative(values, row);
    const distances = indices.map((_, medoid) => measure(values, row, medoid));
    return distances.reduce((nearest, value, medoid) => (value < distances[nearest] ? medoid : nearest), 0);
  };
}

/** Column j of a precomputed row is its distance from training row j. */
export function* lookUpDistances(data: Dataset, { indices }: Medoids): Sliced<Float64Array> {
  const { source } = data.engine.rows;
  const distances = new Float64Array(data.count * indices.length);
  const line = new Float64Array(source.cell ? 0 : data.cols);
  const rowsPerSlice = Math.ceil(ENTRIES_PER_SLICE / (indices.length + line.length));
  for (let position = 0, at = 0; position < data.count; position++) {
    const row = data.rows ? data.rows[position] : position;
    if (!source.cell) data.point(position, line);
    for (let medoid = 0; medoid < indices.length; medoid++) {
      distances[at++] = Math.max(0, source.cell ? Number(source.cell(row, indices[medoid])) : line[indices[medoid]]);
    }
    if (position % rowsPerSlice === 0) yield;
  }
  return distances;
}

/** Refuses a precomputed matrix that is not square, or has a negative entry. */
export function* checkMatrix(data: Dataset, { table }: Input): Sliced<void> {
  const { count, cols } = table.source;
  if (count === cols) return yield* checkNotNegative(data);
  throw invalidData(
    `Distance "precomputed" needs a square matrix, but the data has ${count} rows and ${cols} columns.`,
  );
}

function refuseNegative(values: Float64Array, row: number): undefined {
  // A row of nothing but rounding errors still has the scale of f64's.
  const scale = values.reduce((largest, value) => Math.max(largest, value), 1e-9);
  const column = values.findIndex((value) => value < -ROUNDING * scale);
  if (column < 0) return;
  const message = say`${mention.row(row)}, column ${mention.column(undefined, column)} is ${mention.value(values[column])}, but a precomputed distance must be 0 or more.`;
  throw new KMeansError("OUT_OF_DOMAIN", message);
}

/** The engine has refused whatever is not a finite number, and knows whether any value is negative. */
export function* checkNotNegative(data: Dataset): Sliced<void> {
  if (data.extent.lows.every((low) => low >= 0)) return;
  yield* scanRows(data.engine.rows.source, (values, position) => refuseNegative(values, rowNumber(data, position)));
}
