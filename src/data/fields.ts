// The fields of a record: what they hold, and how those inside others are named.
import { isList } from "../core/options.js";
import { isArrow, isArrowRow } from "./arrow-types.js";
import { isNumber, toNumber } from "./row-source.js";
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

/** The number, the list of numbers or the gap that a text spells. Any other value is returned as it is. */
export function parseText(value: unknown): unknown {
  if (typeof value !== "string") return value;
  if (NUMBER_TEXT.test(value)) return Number(value);
  if (MISSING_TEXT.test(value)) return null;
  // As a database driver leaves a vector of pgvector.
  const items = LIST_TEXT.test(value) ? value.slice(1, -1).split(",") : [];
  return items.length > 0 && items.every((item) => NUMBER_TEXT.test(item)) ? items.map(Number) : value;
}

export function holdsNumber(value: unknown): boolean {
  if (typeof value !== "object") return isNumber(value);
  return (
    isNumber(value) ||
    isUnreadable(value) ||
    Array.prototype.some.call(listIn(value) ?? [], (item) => isNumber(item) || isUnreadable(item))
  );
}

/** Date libraries and databases keep times as objects of numbers. */
const isTime = (value: Row): boolean => typeof (value.toDate ?? value.toParts) === "function";

/** The fields that hold numbers but are not clustered by default. Only those with a value of true can be named. */
export function nestedNumbers(records: readonly Row[]): Map<string, boolean> {
  const found = new Map<string, boolean>();
  for (const record of records) {
    let budget = NESTED_FIELDS;
    /** `list` names the list of lists or of records that the value is in. */
    const search = (value: unknown, path: string, depth: number, list?: string): void => {
      if (budget-- <= 0) return;
      if (holdsNumber(value) || (depth === 0 && Array.isArray(parseText(value)) && typeof value === "string")) {
        if (depth > 0 || typeof value === "string") found.set(list ?? path, list === undefined);
      } else if (depth < NESTED_DEPTH && Array.isArray(value)) search(value[0], path, depth + 1, list ?? path);
      else if (isWrapper(value) && !listIn(value) && "data" in value && !("toArray" in value))
        found.set(list ?? path, false);
      else if (depth < NESTED_DEPTH && isRecord(value) && !isTime(value)) {
        for (const key of Object.keys(value)) search(value[key], `${path}.${key}`, depth + 1, list);
      }
    };
    for (const key of Object.keys(record)) if (!isNumber(record[key])) search(record[key], key, 0);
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
