import { show } from "../errors.js";
import { isList } from "../options.js";
import { type DenseData, denseSource, flatSource, rowListSource, type TypedArray } from "./arrays.js";
import { arrowTable } from "./arrow.js";
import { type ArrowData, isArrow } from "./arrow-types.js";
import { type CsrData, csrSource } from "./csr.js";
import { recordTable } from "./records.js";
import { invalidData } from "./row-source.js";
import type { ColumnChoice, Table } from "./table.js";

/** Rows (arrays or typed arrays), a flat list that is one column, records, an Arrow table, `{ data, cols }` or sparse rows. */
export type Data = TypedArray | readonly (number | null)[] | readonly object[] | ArrowData | DenseData | CsrData;

/** Recognises the form of the data. It reads no more of it than that takes, and copies none. */
export function readData(data: unknown, choice: ColumnChoice): Table {
  if (isArrow(data)) return arrowTable(data, choice);
  if (isList(data)) {
    const first = data[0];
    if (isList(first)) return { source: rowListSource(data as unknown[]) };
    if (isArrow(first))
      throw invalidData("Data is a list of Arrow batches. Pass new Table(batches), or () => batches.");
    if (typeof first === "object" && first !== null) return recordTable(data as unknown[], choice);
    return { source: flatSource(data, 1) };
  }
  if (typeof data === "object" && data !== null) {
    if ("indptr" in data) return { source: csrSource(data as CsrData) };
    if ("data" in data && isList(data.data)) return { source: denseSource(data as DenseData) };
  }
  throw invalidData(
    "Data must be an array of rows, records or numbers, an Arrow table, { data, cols }, or { indptr, indices, values, cols }, " +
      `but is ${data instanceof Promise ? "a promise. Await it first" : show(data)}.`,
  );
}
