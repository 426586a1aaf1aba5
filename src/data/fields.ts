// The fields of a record: what they hold, and how those inside others are named.
import { isList } from "../core/options.js";
import { buriesNumbers, isArrow, isArrowRow, isArrowVector } from "./arrow-types.js";
import { isNumber, toNumber } from "./row-source.js";
import { shapeOf } from "./tensors.js";
import { isUnreadable, isWrapper, listIn } from "./wrappers.js";

export type Row = Readonly<Record<string, unknown>>;

/** How far the search for nested numbers goes: levels down, and fields in all for one record. */
const NESTED_DEPTH = 4;
const NESTED_FIELDS = 1000;

const NUMBER_TEXT = /^\s*[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?\s*$/i;
const MISSING_TEXT = /^\s*(NaN\s*)?$/;
const LIST_TEXT = /^\[\s*-?\d[^"{[]*\]$/;

export function isRecord(value: unknown): value is Row {
  return (
    typeof value === "object" &&
    value !== null &&
    !isList(value) &&
    !isArrow(value) &&
    !isWrapper(value) &&
    !isNumber(value)
  );
}

/** The field of that name or, failing that, at the end of that path, such as "geometry.coordinates". */
export function fieldReader(name: string): (record: Row) => unknown {
  if (!name.includes(".")) return (record) => record[name];
  const path = name.split(".");
  return (record) => record[name] ?? path.reduce<unknown>((value, key) => (value as Row | null)?.[key], record);
}

/** Digits with a leading zero are a code, unless their column is named. */
export function spellsNumber(value: unknown): boolean {
  return typeof value === "string" && NUMBER_TEXT.test(value) && !/^\s*[-+]?0\d/.test(value);
}

/** As a database driver leaves a vector of pgvector. */
function listInText(text: string): number[] | undefined {
  const items = LIST_TEXT.test(text) ? text.slice(1, -1).split(",") : [];
  return items.length > 0 && items.every((item) => NUMBER_TEXT.test(item)) ? items.map(Number) : undefined;
}

/** The number, the list of numbers or the gap that a text spells. Any other value is returned as it is. */
export function parseText(value: unknown): unknown {
  if (typeof value !== "string") return value;
  if (NUMBER_TEXT.test(value)) return Number(value);
  if (MISSING_TEXT.test(value)) return null;
  return listInText(value) ?? value;
}

export function holdsNumber(value: unknown): boolean {
  // Whole columns of text, nulls and dates are searched, so those are settled first.
  if (typeof value !== "object") return isNumber(value);
  if (value === null || value instanceof Date) return false;
  return (
    isNumber(value) ||
    isUnreadable(value) ||
    Array.prototype.some.call(listIn(value) ?? [], (item) => isNumber(item) || isUnreadable(item))
  );
}

/** Date libraries and databases keep times as objects of numbers. */
const isTime = (value: Row): boolean => typeof (value.toDate ?? value.toParts) === "function";

/** A tensor of several rows, or an Arrow vector of lists. */
function wrapsRows(value: unknown): boolean {
  return (
    isWrapper(value) && (isArrowVector(value) ? buriesNumbers(value) : shapeOf(value) !== undefined) && !listIn(value)
  );
}

/** The fields that hold numbers but are not clustered by default, and whether `features` can name each. */
export function nestedNumbers(records: readonly Row[]): Map<string, boolean> {
  const found = new Map<string, boolean>();
  let budget = 0;
  /** `list` names the list of lists or of records that the value is in. */
  const search = (value: unknown, path: string, depth: number, list?: string): void => {
    if (budget-- <= 0 || depth > NESTED_DEPTH) return;
    if (holdsNumber(value)) {
      if (depth > 0) found.set(list ?? path, list === undefined);
    } else if (Array.isArray(value)) search(value[0], path, depth + 1, list ?? path);
    else if (wrapsRows(value)) found.set(list ?? path, false);
    else if (isRecord(value) && !isTime(value)) {
      for (const key of Object.keys(value)) search(value[key], `${path}.${key}`, depth + 1, list);
    }
  };
  for (const record of records) {
    budget = NESTED_FIELDS;
    for (const [name, value] of Object.entries(record)) {
      if (typeof value === "object") search(value, name, 0);
      else if (typeof value === "string" && !found.has(name) && listInText(value)) found.set(name, true);
    }
  }
  return found;
}

/** A copy that stays as it is when a source refills the objects that it has yielded. */
export function copyRow(value: unknown, depth = 0): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (isNumber(value)) return toNumber(value);
  const list = listIn(value);
  if (list) return Array.from(list);
  if (depth > NESTED_DEPTH || !isRecord(value) || isArrowRow(value) || (depth > 0 && value.constructor !== Object))
    return value;
  const entries = Object.entries(value).map(([name, field]) => [name, copyRow(field, depth + 1)]);
  return Object.setPrototypeOf(Object.fromEntries(entries), Object.getPrototypeOf(value));
}
