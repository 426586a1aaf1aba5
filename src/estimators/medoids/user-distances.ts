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
import { type Medoids, rowNumber } from "./medoids.js";

/** Calls of the user's function, and entries of a matrix, between pauses. */
const CALLS_PER_SLICE = 16;
const ENTRIES_PER_SLICE = 2 ** 14;

export function* callDistances(data: Dataset, medoids: Medoids, distance: DistanceFunction): Sliced<Float64Array> {
  const centers = rowsOf(medoids.centers);
  const distances = new Float64Array(data.count * centers.length);
  // The function gets copies, which it may change.
  const [row, rowCopy, centerCopy] = [0, 0, 0].map(() => new Float64Array(data.cols));
  for (let position = 0, at = 0; position < data.count; position++) {
    data.point(position, row);
    for (let medoid = 0; medoid < centers.length; medoid++) {
      rowCopy.set(row);
      centerCopy.set(centers[medoid]);
      const value = distance(rowCopy, centerCopy);
      if (typeof value !== "number" || !(value >= 0 && value <= LARGEST_VALUE)) {
        const row = mention.row(rowNumber(data, position), "row");
        throw invalidData(
          say`The distance function returned ${mention.value(value)} for ${row} and training row ${medoids.indices[medoid]}. It must return a number from 0 to ${LARGEST_VALUE}.`,
        );
      }
      distances[at++] = value;
      if (at % CALLS_PER_SLICE === 0) yield;
    }
  }
  return distances;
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
      distances[at++] = source.cell ? Number(source.cell(row, indices[medoid])) : line[indices[medoid]];
    }
    if (position % rowsPerSlice === 0) yield;
  }
  return distances;
}

export function checkSquare({ table }: Input): void {
  const { count, cols } = table.source;
  if (count === cols) return;
  throw invalidData(
    `Distance "precomputed" needs a square matrix, but the data has ${count} rows and ${cols} columns.`,
  );
}

/** The engine has refused whatever is not a finite number, and knows whether any value is negative. */
export function* checkNotNegative(data: Dataset): Sliced<void> {
  if (data.extent.lows.every((low) => low >= 0)) return;
  yield* scanRows(data.engine.rows.source, (values, position) => {
    const column = values.findIndex((value) => value < 0);
    if (column < 0) return false;
    const row = rowNumber(data, position);
    const message = say`${mention.row(row)}, column ${mention.column(undefined, column)} is ${mention.value(values[column])}, but a precomputed distance must be 0 or more.`;
    throw new KMeansError("OUT_OF_DOMAIN", message);
  });
}
