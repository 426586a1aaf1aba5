import { mention, say } from "../core/message.js";
import { isList } from "../core/options.js";
import { type ArqueroData, arqueroTable, isArquero } from "./arquero.js";
import { type DenseData, denseSource, flatSource, rowListSource, type TypedArray } from "./arrays.js";
import { arrowRowTable, arrowTable, arrowVectorTable } from "./arrow.js";
import {
  type ArrowData,
  type ArrowVectorData,
  isArrow,
  isArrowDecimal,
  isArrowRow,
  isArrowVector,
} from "./arrow-types.js";
import { type CsrData, csrSource } from "./csr.js";
import { type ImageLike, imageTable } from "./image.js";
import { recordTable } from "./records.js";
import { refuseAsRecord, unknownForm } from "./refusals.js";
import { invalidData, isNumber } from "./row-source.js";
import type { ColumnChoice, Table } from "./table.js";
import { colsOf, shapeOf, type TensorData, valuesOf } from "./tensors.js";
import { isWrapper, listIn, misfit, unwrapRows } from "./wrappers.js";

/** Data in memory. A list holds rows, records or tensors, or is one column of numbers. */
export type Batch =
  | TypedArray
  | readonly (number | null)[]
  | readonly object[]
  | ArrowData
  | ArrowVectorData
  | ArqueroData
  | DenseData
  | CsrData
  | TensorData
  | ImageLike;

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
  // A coreset has lost the columns that were excluded, so their absence is no mistake.
  const table = readData(data, { ...choice, exclude: [], reserved: [...choice.reserved, ...(choice.exclude ?? [])] });
  if (isList(weights) && weights.length === table.source.count) return { ...table, weights };
  throw invalidData(`The data's weights must be a list with a number for each of its ${table.source.count} rows.`);
}

function listTable(list: readonly unknown[], choice: ColumnChoice): Table {
  const first = list[0];
  if (isList(first)) {
    if (isArrowDecimal(first)) throw misfit(say`${mention.row(0)}`, first, "a number");
    return { source: rowListSource(list) };
  }
  if (typeof first !== "object" || first === null || isNumber(first)) return { source: flatSource(list, 1) };
  if (isArrow(first)) throw invalidData("Data is a list of Arrow batches. Pass new Table(batches), or () => batches.");
  const table = isArrowRow(first) ? arrowRowTable(list, choice) : undefined;
  if (table) return table;
  // To name its fields says that it is a record, whatever it looks like.
  if (choice.features?.every((name) => name in first)) return recordTable(list, choice);
  if (!isWrapper(first)) {
    refuseAsRecord(first);
    return recordTable(list, choice);
  }
  const rows = unwrapRows(list);
  return { source: rows.length > 0 ? rowListSource(rows) : flatSource([], 1) };
}

/** How to read an object that holds rows, or undefined if it is of no known form. */
function readerOf(data: object): ((choice: ColumnChoice) => Table) | undefined {
  if (isArrow(data)) return (choice) => arrowTable(data, choice);
  if (isArrowVector(data)) return (choice) => arrowVectorTable(data, choice);
  if (isArquero(data)) return (choice) => arqueroTable(data, choice);
  if ("indptr" in data) return () => ({ source: csrSource(data as CsrData) });
  const shape = "cols" in data ? undefined : shapeOf(data);
  if (shape) return () => ({ source: flatSource(valuesOf(data), colsOf(shape)) });
  if (!("data" in data) || typeof data.data !== "object") return undefined;
  if ("cols" in data) return isList(data.data) ? () => ({ source: denseSource(data as DenseData) }) : undefined;
  if ("weights" in data) return (choice) => weightedTable(data as WeightedData, choice);
  const isImage = "width" in data && "height" in data && ArrayBuffer.isView(data.data);
  return isImage ? () => imageTable(data as ImageLike) : undefined;
}

/** Recognises the form of the data. Arrays, records and Arrow's buffers are not copied, and are read only when asked. */
export function readData(data: unknown, choice: ColumnChoice): Table {
  if (isList(data)) return listTable(data as unknown[], choice);
  const read = typeof data === "object" && data !== null && readerOf(data);
  if (read) return read(choice);
  throw unknownForm(data);
}

/** Whether the value is one object that holds rows, such as a table or a tensor. */
export function holdsRows(value: unknown): boolean {
  return typeof value === "object" && value !== null && !isList(value) && readerOf(value) !== undefined;
}

/** The numbers in a flat list, or in a tensor or a vector of one axis: a column as a batch, but a row in a stream. */
export function flatValues(value: unknown): ArrayLike<unknown> | undefined {
  if (isWrapper(value) && (shapeOf(value)?.length ?? 1) > 1) return undefined;
  const list = listIn(value);
  return list?.length && (typeof list[0] !== "object" || list[0] === null || isNumber(list[0])) ? list : undefined;
}

/** Whether an item of a stream is a batch of rows, and not one row. */
export function isBatch(item: unknown): boolean {
  if (isList(item)) return item.length === 0 || (typeof item[0] === "object" && item[0] !== null && !isNumber(item[0]));
  const isRecordWithWeight = "weights" in Object(item) && !isList(Object(item).weights);
  return holdsRows(item) && !isRecordWithWeight && !listIn(item);
}
