// Data of no known form, and the line that would convert it.
import { KMeansError, show } from "../core/errors.js";
import { isList } from "../core/options.js";
import { invalidData } from "./row-source.js";

/** Methods that give an object's rows, and what has them. */
const CONVERSIONS: readonly (readonly [method: string, found: string, line: string])[] = [
  ["then", "a promise. Await it first", ""],
  ["arraySync", "a TensorFlow.js tensor", "await data.array()"],
  ["getRowObjectsJS", "a DuckDB result", "await data.getRowObjectsJS()"],
  ["getImageData", "a canvas context", "data.getImageData(0, 0, data.canvas.width, data.canvas.height)"],
  ["getContext", "a canvas", 'data.getContext("2d").getImageData(0, 0, data.width, data.height)'],
  ["toRecords", "a data frame", "data.toRecords()"],
  ["tolist", "another library's array", "data.tolist()"],
  ["toArray", "another library's collection", "data.toArray()"],
  ["forEach", "a collection", "Array.from(data.values())"],
];

/** What the data is, and how to convert it. */
function conversionOf(data: object): readonly [found: string, line: string] | undefined {
  const members = data as Record<string, unknown>;
  const [, found, line] = CONVERSIONS.find(([method]) => typeof members[method] === "function") ?? [];
  if (found) return [found, line as string];
  const entries = Object.entries(data);
  const holder = entries.find(([, value]) => Array.isArray(value) && typeof value[0] === "object");
  if (holder) return ["an object that holds rows", `data[${show(holder[0])}]`];
  if (isList(members.data)) return ["a block of values without its width", "{ data: data.data, cols }"];
  if (entries.length === 0 || !entries.every(([, value]) => isList(value))) return undefined;
  const first = `data[${show(entries[0][0])}]`;
  return [
    "an object of columns",
    `Array.from(${first}, (_, row) => Object.fromEntries(Object.entries(data).map(([name, values]) => [name, values[row]])))`,
  ];
}

/** Throws for the first of a list of objects whose fields are the bookkeeping of blocks or of sparse vectors. */
export function refuseAsRecord(first: object): void {
  const { data, cols, indptr, indices, values } = first as Record<string, unknown>;
  if (isList(indptr) || (isList(data) && typeof cols === "number")) {
    throw invalidData("Data is a list of batches. Pass () => batches.");
  }
  if (isList(indices) && isList(values)) {
    throw invalidData("Data is a list of sparse vectors. Join them as sparse rows: { indptr, indices, values, cols }.");
  }
}

export function unknownForm(data: unknown): KMeansError {
  if (typeof data === "function") {
    return new KMeansError(
      "UNSUPPORTED",
      "This needs all rows at once, so it cannot take a batch source. Pass a sample or a single batch instead. " +
        "GeneralizedKMeans fits batch sources, and every model's predict, cost and transform take them.",
    );
  }
  const { next, getRowObjectsJS } = Object(data);
  // A DuckDB result can be iterated too, but there is better advice for it.
  if ((Symbol.asyncIterator in Object(data) && !getRowObjectsJS) || typeof next === "function") {
    return invalidData("Data is an iterator, which can be read only once. Pass a function that returns a fresh one.");
  }
  const [found, line] = (typeof data === "object" && data !== null && conversionOf(data)) || [show(data), ""];
  return invalidData(
    "Data must be an array of rows, records or numbers, a table, a tensor, an image, { data, cols }, " +
      `{ indptr, indices, values, cols } or a function that returns batches, but is ${found}.${line && ` Pass ${line}`}`,
  );
}
