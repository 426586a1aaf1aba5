import { DataType, type Table, Vector } from "apache-arrow";

function numbersOf(value: unknown, type: DataType): number[] {
  if (value instanceof Vector) return Array.from(value).flatMap((item) => numbersOf(item, value.type));
  if (DataType.isDictionary(type)) return numbersOf(value, type.dictionary);
  return [Number(value ?? Number.NaN) / (DataType.isDecimal(type) ? Number(`1e${type.scale}`) : 1)];
}

/** Reads single rows of these columns, with lists spread out. It is meant for a few rows. */
export function rowValues(table: Table, names: readonly string[]): (row: number) => number[] {
  const columns = names.map((name) => table.getChild(name) as Vector);
  return (row) => columns.flatMap((column) => numbersOf(column.get(row), column.type));
}
