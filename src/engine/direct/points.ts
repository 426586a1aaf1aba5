// Rows one at a time, in plain JavaScript, with the same values as the kernels see and the same checks as loading makes.

import { dot } from "../../core/matrix.js";
import type { Sliced } from "../../core/pacing.js";
import type { Rows } from "../../data/input.js";
import type { RowSource, SparseRows } from "../../data/row-source.js";
import { type Divergence, LARGEST_VALUE } from "../../divergences/divergence.js";
import { refuseRows, skipsZeros } from "../load.js";

/** A row as the divergence sees it. Its arrays are reused for the next. */
export interface Point {
  readonly values: Float64Array;
  /** The columns that may not be zero, if the row is sparse and the formula has a sparse form. */
  readonly support: readonly number[] | undefined;
}

/** As in `measureNorms`, in kernels/rows.ts. Dividing by the norm instead would round differently. */
function inverseNorm(squares: number): number {
  return squares >= 1e-300 && squares < Infinity ? 1 / Math.sqrt(squares) : Number.NaN;
}

function isInDomain(value: number, { domain }: Divergence): boolean {
  return Math.abs(value) <= LARGEST_VALUE && domain.contains(value);
}

/** False if the row is invalid. */
function readDense(source: RowSource, row: number, divergence: Divergence, values: Float64Array): boolean {
  source.read(row, row + 1, values);
  if (divergence.centerRule === "direction") {
    const factor = inverseNorm(dot(values, values));
    for (let col = 0; col < values.length; col++) values[col] *= factor;
  }
  // A domain is an interval, and NaN spreads to the sum.
  let low = Infinity;
  let high = -Infinity;
  let total = 0;
  for (let col = 0; col < values.length; col++) {
    const value = values[col];
    if (value < low) low = value;
    if (value > high) high = value;
    total += value;
  }
  if (Number.isNaN(total) || !isInDomain(low, divergence) || !isInDomain(high, divergence)) return false;
  return !Number.isNaN(divergence.inspect?.(values));
}

/** The same in time that follows the stored entries. `values` must be zero outside `support`. */
function readSparse(
  sparse: SparseRows,
  row: number,
  divergence: Divergence,
  values: Float64Array,
  support: number[],
): boolean {
  for (const col of support.splice(0)) values[col] = 0;
  let squares = 0;
  for (let entry = sparse.indptr[row]; entry < sparse.indptr[row + 1]; entry++) {
    const value = sparse.values[entry];
    support.push(sparse.indices[entry]);
    values[sparse.indices[entry]] = value;
    squares += value * value;
  }
  const factor = divergence.centerRule === "direction" ? inverseNorm(squares) : 1;
  for (const col of support) values[col] *= factor;
  return !Number.isNaN(factor) && support.every((col) => isInDomain(values[col], divergence));
}

/** The last call's array, since allocating one takes as long as labelling a short row. A call in progress holds its own. */
let spare: Float64Array | undefined;

/** Validates all the rows, and then gives each the label from `labelOf`, which also gets the user's number for it. */
export function* labelPoints(
  rows: Rows,
  divergence: Divergence,
  labelOf: (point: Point, row: number) => number,
): Sliced<Int32Array> {
  const { source, kept } = rows;
  const { count, cols, sparse } = source;
  const support: number[] | undefined = skipsZeros(source, divergence) ? [] : undefined;
  const values = spare?.length === cols ? spare : new Float64Array(cols);
  spare = undefined;
  if (support) values.fill(0);
  const read = (row: number): boolean =>
    sparse && support
      ? readSparse(sparse, row, divergence, values, support)
      : readDense(source, row, divergence, values);

  let areValid = true;
  for (let row = 0; row < count; row++) {
    if (row > 0) yield;
    // A later row may be misshapen, which loading reports first.
    if (!read(row)) areValid = false;
  }
  if (!areValid) yield* refuseRows(rows, divergence);

  const point = { values, support };
  const labels = new Int32Array(count);
  for (let row = 0; row < count; row++) {
    if (row > 0) yield;
    if (count > 1) read(row);
    labels[row] = labelOf(point, kept ? kept[row] : row);
  }
  spare = values;
  return labels;
}
