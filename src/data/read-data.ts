import { KMeansError, show } from "../core/errors.js";
import { isList } from "../core/options.js";
import { type DenseData, denseSource, flatSource, rowListSource, type TypedArray } from "./arrays.js";
import { arrowTable } from "./arrow.js";
import { type ArrowData, isArrow } from "./arrow-types.js";
import { type CsrData, csrSource } from "./csr.js";
import { recordTable } from "./records.js";
import { invalidData } from "./row-source.js";
import type { ColumnChoice, Table } from "./table.js";

/** Rows (arrays or typed arrays), a flat list that is one column, records, an Arrow table, `{ data, cols }` or sparse rows. */
export type Batch = TypedArray | readonly (number | null)[] | readonly object[] | ArrowData | DenseData | CsrData;

/** Data beyond memory. Each call starts a fresh pass over the same rows, in the same order. */
export type BatchSource<Item = Batch> = () =>
  | Iterable<Item>
  | AsyncIterable<Item>
  | PromiseLike<Iterable<Item> | AsyncIterable<Item>>;

/** Rows with a weight each, such as a coreset. */
export interface WeightedData {
  readonly data: Batch;
  readonly weights: ArrayLike<number>;
}

export type Data = Batch | WeightedData | BatchSource;

function weightedTable({ data, weights }: WeightedData, choice: ColumnChoice): Table {
  const table = readData(data, choice);
  if (isList(weights) && weights.length === table.source.count) return { ...table, weights };
  throw invalidData(`The data's weights must be a list with a number for each of its ${table.source.count} rows.`);
}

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
    if ("data" in data && "weights" in data && !("cols" in data)) return weightedTable(data as WeightedData, choice);
    if ("data" in data && isList(data.data)) return { source: denseSource(data as DenseData) };
  }
  if (typeof data === "function") {
    throw new KMeansError(
      "UNSUPPORTED",
      "This needs all rows at once, so it cannot take a batch source. Pass a sample or a single batch instead. " +
        "GeneralizedKMeans fits batch sources, and every model's predict, cost and transform take them.",
    );
  }
  if (Symbol.asyncIterator in Object(data) || typeof Object(data).next === "function") {
    throw invalidData("Data is an iterator, which can be read only once. Pass a function that returns a fresh one.");
  }
  throw invalidData(
    "Data must be an array of rows, records or numbers, an Arrow table, { data, cols }, " +
      "{ indptr, indices, values, cols } or a function that returns batches, " +
      `but is ${data instanceof Promise ? "a promise. Await it first" : show(data)}.`,
  );
}
