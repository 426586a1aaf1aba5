import { DataType, type Table, Vector } from "apache-arrow";
import { isVectorStruct } from "../internals.js";

interface StoredVector {
  readonly type: number;
  readonly size: number;
  readonly indices: Iterable<number>;
  readonly values: Iterable<number>;
}

function denseValues({ type, size, indices, values }: StoredVector): number[] {
  const stored = Array.from(values);
  if (type === 1) return stored;
  const dense = new Array(size).fill(0);
  for (const [entry, index] of Array.from(indices).entries()) dense[index] = stored[entry];
  return dense;
}

function numbersOf(value: unknown, type: DataType): number[] {
  if (value instanceof Vector) return Array.from(value).flatMap((item) => numbersOf(item, value.type));
  if (isVectorStruct(type) && value) return denseValues(value as StoredVector);
  if (DataType.isDictionary(type)) return numbersOf(value, type.dictionary);
  return [Number(value ?? Number.NaN) / (DataType.isDecimal(type) ? Number(`1e${type.scale}`) : 1)];
}

/** Reads single rows of these columns, with lists spread out. It is meant for a few rows. */
export function rowValues(table: Table, names: readonly string[]): (row: number) => number[] {
  const columns = names.map((name) => table.getChild(name) as Vector);
  return (row) => columns.flatMap((column) => numbersOf(column.get(row), column.type));
}
