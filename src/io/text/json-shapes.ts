import { show } from "../../core/errors.js";
import type { Input } from "../input.js";
import { inFileOrder, isRecord } from "./json-syntax.js";

/** The rows of a document: records, arrays or single values. `names` are for rows that are arrays. */
export interface JsonTable {
  items: unknown[];
  names?: string[];
  /** The columns that the document declares to be its index or its primary key. */
  keys?: string[];
}

type Nested = Record<string, Record<string, unknown>>;

/** Finds the table in a document, in any of the orients that pandas writes. */
export function findTable(input: Input, document: unknown, text: string): JsonTable {
  if (Array.isArray(document)) return { items: document };
  if (!isRecord(document)) throw input.error(`the JSON holds ${show(document)}, not a table.`);
  const { columns, data, index } = document;
  if (Array.isArray(columns) && Array.isArray(data) && data.every(Array.isArray)) {
    omitOthers(input, document, ["columns", "data", "index"]);
    return withIndex(columns.map(String), data, Array.isArray(index) ? index : []);
  }

  const entries = inFileOrder(Object.keys(document), text, 1).map((key) => [key, document[key]] as const);
  if (entries.length === 0) return { items: [] };
  if (entries.every(([, value]) => isRecord(value))) return fromNested(input, document as Nested, text);
  const lists = entries.filter((entry): entry is readonly [string, unknown[]] => Array.isArray(entry[1]));
  const tables = lists.filter(([, list]) => list.some((item) => typeof item === "object" && item !== null));
  const isColumns = lists.length === entries.length && lists.every(([, list]) => list.length === lists[0][1].length);
  if (isColumns && !(lists.length === 1 && tables.length === 1)) {
    return {
      names: lists.map(([name]) => name),
      items: lists[0][1].map((_, row) => lists.map(([, list]) => list[row])),
    };
  }
  if (tables.length === 1) {
    const [[key, items]] = tables;
    if (entries.length > 1 && !("schema" in document)) input.warn(`the rows were taken from ${show(key)}.`);
    omitOthers(input, document, [key]);
    return { items, keys: [Object(document.schema).primaryKey ?? []].flat().map(String) };
  }
  if (lists.length < 2) return { items: [document] };
  const lengths = lists.slice(0, 10).map(([name, list]) => `${show(name)} has ${list.length} items`);
  throw input.error(`the JSON is not one table: ${lengths.join(", ")}.`);
}

function omitOthers(input: Input, document: object, used: readonly string[]): void {
  for (const key of Object.keys(document)) if (!used.includes(key)) input.omit(`its member ${show(key)}`);
}

function fromNested(input: Input, document: Nested, text: string): JsonTable {
  const outer = inFileOrder(Object.keys(document), text, 1);
  const inner = inFileOrder([...new Set(outer.flatMap((key) => Object.keys(document[key])))], text, 2);
  const at = (outerKey: string, innerKey: string) =>
    Object.hasOwn(document[outerKey], innerKey) ? document[outerKey][innerKey] : null;
  if ((input.options.orient ?? guessOrient(input, document, outer, inner)) === "columns") {
    input.checkColumnCount(outer.length);
    input.checkBatchBytes(outer.length * inner.length * 8);
    return withIndex(
      outer,
      inner.map((row) => outer.map((column) => at(column, row))),
      inner,
    );
  }
  input.checkColumnCount(inner.length);
  input.checkBatchBytes(outer.length * inner.length * 8);
  return withIndex(
    inner,
    outer.map((row) => inner.map((column) => at(row, column))),
    outer,
  );
}

/** Rows are numbered more often than columns are, and a column holds one type of value. */
function guessOrient(input: Input, document: Nested, outer: string[], inner: string[]): "columns" | "index" {
  const isNumbered = (keys: string[]) => keys.every((key) => /^-?\d+$/.test(key));
  if (isNumbered(outer) !== isNumbered(inner)) return isNumbered(inner) ? "columns" : "index";
  const isMixed = (values: unknown[]) =>
    new Set(values.filter((value) => value !== null).map((value) => typeof value)).size > 1;
  if (outer.some((key) => isMixed(Object.values(document[key])))) return "index";
  if (isMixed(outer.map((key) => document[key][inner[0]]))) return "columns";
  if (isNumbered(outer) && inner.length > outer.length) return "columns";
  throw input.error(`the outer keys, such as ${show(outer[0])}, may name the columns or the rows.`, {
    hints: [
      { option: "orient", value: "columns", when: "if they name columns" },
      { option: "orient", value: "index", when: "if they name rows" },
    ],
  });
}

/** Row labels become a first column, unless they only count from 0. */
function withIndex(names: string[], rows: unknown[][], index: unknown[]): JsonTable {
  if (index.every((label, row) => String(label) === String(row))) return { names, items: rows };
  const key = names.includes("index") ? "level_0" : "index";
  return { names: [key, ...names], keys: [key], items: rows.map((cells, row) => [index[row], ...cells]) };
}
