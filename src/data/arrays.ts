import { show } from "../core/errors.js";
import { mention, say } from "../core/message.js";
import { isList } from "../core/options.js";
import { invalidData, type RowSource, toNumber } from "./row-source.js";

export type TypedArray =
  | Float64Array
  | Float32Array
  | Int32Array
  | Uint32Array
  | Int16Array
  | Uint16Array
  | Int8Array
  | Uint8Array
  | Uint8ClampedArray
  | BigInt64Array
  | BigUint64Array;

/** Row-major values, with the number of columns. */
export interface DenseData {
  readonly data: TypedArray | readonly number[];
  readonly cols: number;
  readonly rows?: number;
}

/** The tag also names arrays from another realm, which `instanceof` would miss. */
function typedArrayName(list: ArrayLike<unknown>): string {
  return ArrayBuffer.isView(list) ? (list as Float64Array)[Symbol.toStringTag] : "";
}

export function fitsSingle(list: ArrayLike<unknown>): boolean {
  return /Float32|8|16/.test(typedArrayName(list));
}

export function flatSource(values: ArrayLike<unknown>, cols: number): RowSource {
  const numeric = /^(Float|Int|Uint)/.test(typedArrayName(values));
  return {
    count: values.length / cols,
    cols,
    single: fitsSingle(values),
    read(start, end, out) {
      const first = start * cols;
      const length = (end - start) * cols;
      if (numeric && length > 32) out.set((values as Float64Array).subarray(first, first + length));
      else for (let at = 0; at < length; at++) out[at] = toNumber(values[first + at]);
    },
    cell: numeric ? undefined : (row, col) => values[row * cols + col],
  };
}

export function checkCols(cols: unknown): asserts cols is number {
  if (!Number.isSafeInteger(cols) || Number(cols) < 1) {
    throw invalidData(`The data's cols must be an integer of at least 1, but is ${show(cols)}.`);
  }
}

export function denseSource({ data, cols, rows }: DenseData): RowSource {
  checkCols(cols);
  if (data.length % cols !== 0 || (rows !== undefined && rows * cols !== data.length)) {
    throw invalidData(`${data.length} values do not make ${rows ?? "whole"} rows of ${cols} columns. Check cols.`);
  }
  return flatSource(data, cols);
}

export function rowListSource(rows: readonly unknown[]): RowSource {
  const first = rows[0] as ArrayLike<unknown>;
  const cols = first.length;
  if (cols === 0)
    throw invalidData(
      say`${mention.row(0)} is empty, so it has no column ${mention.column(undefined, 0)}. Rows need at least one.`,
    );
  const rowAt = (row: number): ArrayLike<unknown> => {
    const values = rows[row];
    if (isList(values) && values.length === cols) return values;
    const column = mention.column(undefined, isList(values) ? Math.min(values.length, cols) : 0);
    const problem = !isList(values)
      ? say`is ${mention.value(values)}, so it has no column ${column}`
      : say`has ${values.length} values, so column ${column} is ${values.length < cols ? "missing" : "extra"}`;
    throw invalidData(say`${mention.row(row)} ${problem}. Every row must be an array of ${cols} numbers, like row 0.`);
  };
  return {
    count: rows.length,
    cols,
    single: fitsSingle(first) && rows.every((row) => isList(row) && fitsSingle(row)),
    read(start, end, out) {
      for (let row = start, at = 0; row < end; row++) {
        const values = rowAt(row);
        for (let col = 0; col < cols; col++) out[at++] = toNumber(values[col]);
      }
    },
    cell: (row, col) => rowAt(row)[col],
  };
}
