// A coreset as users hold it: rows that survive JSON, in the form nearest to the data that they came from.

import { show } from "../../core/errors.js";
import { invalidData, type RowSource, readRow, selectRows } from "../../data/row-source.js";
import { knownWidth, type Table } from "../../data/table.js";

interface SparseLists {
  indptr: number[];
  indices: number[];
  values: number[];
  cols: number;
}

type NamedRow = Record<string, number | number[]>;

/** Weighted rows that stand for many more. They are untransformed: records if the columns had names, sparse if the data was. */
export interface Coreset {
  data: number[][] | NamedRow[] | SparseLists;
  weights: number[];
}

/** JSON writes −0 as 0. */
const plain = (values: ArrayLike<number>): number[] => Array.from(values, (value) => value + 0);

function plainData(source: RowSource, { features, columns }: Table): Coreset["data"] {
  const { count, cols, sparse } = source;
  if (sparse)
    return { indptr: plain(sparse.indptr), indices: plain(sparse.indices), values: plain(sparse.values), cols };
  const rows = Array.from({ length: count }, (_, row) => plain(readRow(source, row)));
  if (!features) return rows;
  const widths = features.map((name) => (columns?.includes(name) ? undefined : knownWidth(name, columns)));
  return rows.map((row) => {
    let col = 0;
    const take = (width: number | undefined): number | number[] => {
      col += width ?? 1;
      return width === undefined ? row[col - 1] : row.slice(col - width, col);
    };
    return Object.fromEntries(features.map((name, feature) => [name, take(widths[feature])]));
  });
}

export function coresetOf(table: Table, rows: Int32Array, weights: ArrayLike<number>): Coreset {
  return { data: plainData(selectRows(table.source, rows), table), weights: Array.from(weights) };
}

/** Coresets can be joined if these are equal. */
function shapeOf({ data }: Coreset): string {
  if (!Array.isArray(data)) return `${data.cols} sparse columns`;
  const [row] = data;
  if (Array.isArray(row)) return `${row.length} columns`;
  const names = Object.entries(row).map(
    ([name, value]) => show(name) + (Array.isArray(value) ? `[${value.length}]` : ""),
  );
  return `the columns ${names.sort().join(", ")}`;
}

function checkCoreset(value: unknown, index: number): Coreset {
  const { data, weights } = Object(value);
  const hasRows = Array.isArray(data) && data.every((row) => typeof row === "object" && row !== null);
  const isSparse = ["indptr", "indices", "values"].every((name) => Array.isArray(data?.[name]));
  const count = hasRows ? data.length : isSparse ? data.indptr.length - 1 : undefined;
  if (Array.isArray(weights) && weights.length === count) return value as Coreset;
  throw invalidData(`Coreset ${index} must be { data, weights } as buildCoreset returns it, but is ${show(value)}.`);
}

/** All the rows of all the coresets. */
export function joinCoresets(coresets: readonly unknown[]): Coreset {
  const parts = coresets.map(checkCoreset).filter(({ weights }) => weights.length > 0);
  const odd = parts.find((part) => shapeOf(part) !== shapeOf(parts[0]));
  if (odd) throw invalidData(`Cannot merge a coreset of ${shapeOf(odd)} with one of ${shapeOf(parts[0])}.`);
  const weights = parts.flatMap((part) => part.weights);
  if (parts.every(({ data }) => Array.isArray(data))) {
    return { data: parts.flatMap(({ data }) => data as unknown[]) as Coreset["data"], weights };
  }
  const lists = parts.map(({ data }) => data as SparseLists);
  const indptr = [0];
  for (const list of lists) {
    const offset = indptr[indptr.length - 1];
    for (const end of list.indptr.slice(1)) indptr.push(offset + end);
  }
  const [indices, values] = [lists.flatMap((list) => list.indices), lists.flatMap((list) => list.values)];
  return { data: { indptr, indices, values, cols: lists[0].cols }, weights };
}
