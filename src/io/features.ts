import { DataType, type Field, type Table, type Vector } from "apache-arrow";
import { show } from "../core/errors.js";
import { isListType, isNumberType } from "./columns/types.js";
import { hasExtension, JSON_EXTENSION, SPELLED_NAME } from "./metadata.js";
import { looksNumeric } from "./text/numbers.js";

export interface FeatureChoice {
  features: string[];
  /** Each reason completes "left out because it is ...". */
  leftOut: { column: string; reason: string }[];
}

const INDEX_NAME = /^(#|index|idx|no\.|level_\d+|unnamed: 0(\.\d+)?|row[ _.]?(index|names?|no|num|number)?)$/i;
const ID_NAME = /(^|[ _.-])(id|Id|ID)$|[a-z](Id|ID)$|^(id|Id|ID)[ _.-]/;
const POSTAL_NAME = /^(zip|(zip|post|postal)[ _.-]?code)$/i;
const DATE_NAME = /(^|[ _.-])(date|datetime|when)$/i;
/** The years 1954 to 2064, as spreadsheets count days. */
const SERIAL_DAYS = { from: 20_000, to: 60_000 };
/** The years 1990 to 2060, as pandas writes times in JSON. */
const EPOCH_MILLISECONDS = { from: 6.3e11, to: 2.9e12 };
const WITH_UNIT = /^(-?\p{Sc}\s?-?[\d.,]+|-?[\d.,]+\s?[\p{L}\p{Sc}%°/]{1,4})$/u;
/** Fewer rows than this may count upward by chance. */
const MIN_COUNTING_ROWS = 5;

/** The columns to cluster when none are named: numbers and lists of numbers, without a row index or an id. */
export function pickFeatures(table: Table): FeatureChoice {
  const index = pandasIndex(table);
  const { fields } = table.schema;
  const columns = fields.map((_, position) => table.getChildAt(position) as Vector);
  const reasons = fields.map((field, i) =>
    index.includes(field.name) ? "the row index" : objection(field, columns[i]),
  );
  const hasOthers = reasons.slice(1).includes(undefined);
  if (hasOthers && !reasons[0] && countsRows(columns[0])) reasons[0] = "the row number";

  const choice: FeatureChoice = { features: [], leftOut: [] };
  for (const [position, reason] of reasons.entries()) {
    if (reason) choice.leftOut.push({ column: fields[position].name, reason });
    else choice.features.push(fields[position].name);
  }
  return choice;
}

function objection(field: Field, column: Vector): string | undefined {
  const { name, type } = field;
  if (column.nullCount === column.length) return "empty";
  if (isListType(type)) return isNumberType(type.children[0].type) ? undefined : "a list of other things than numbers";
  if (!isNumberType(type)) return describe(field, column);
  if (INDEX_NAME.test(name) && isWhole(column)) return "the row index";
  if (field.metadata.get(SPELLED_NAME) === "" && name === "column_1" && isWhole(column)) return "the row index";
  if (ID_NAME.test(name) && isWhole(column)) return "an id";
  if (POSTAL_NAME.test(name) && isWhole(column)) return "a postal code";
  if (DATE_NAME.test(name) && column.get(0) > SERIAL_DAYS.from && column.get(0) < SERIAL_DAYS.to) return "a date";
  return isWholeWithin(column, EPOCH_MILLISECONDS) ? "the size of a time in milliseconds" : undefined;
}

export function isWholeWithin(column: Vector, { from, to }: { from: number; to: number }): boolean {
  if (!DataType.isInt(column.type) && !DataType.isFloat(column.type)) return false;
  for (const value of column) if (value !== null && !(value >= from && value <= to)) return false;
  return isWhole(column);
}

function describe(field: Field, column: Vector): string {
  const { type } = field;
  if (DataType.isBool(type)) return "true or false";
  if (DataType.isDictionary(type)) return "a category";
  if (DataType.isDate(type) || DataType.isTime(type) || DataType.isTimestamp(type)) return "a date or a time";
  if (type.children?.length || hasExtension(field, JSON_EXTENSION)) return "nested data";
  for (const value of column) if (typeof value === "string") return `${kindOfText(value)}, such as ${show(value)}`;
  return `of type ${type}`;
}

function kindOfText(text: string): string {
  if (looksNumeric(text)) return /^0\d/.test(text) ? "digits with leading zeros" : "numbers stored as text";
  return WITH_UNIT.test(text) ? "numbers with a unit" : "text";
}

function isWhole(column: Vector): boolean {
  if (DataType.isDecimal(column.type)) return column.type.scale === 0;
  if (DataType.isInt(column.type)) return true;
  for (const value of column) if (value % 1) return false;
  return true;
}

function countsRows(column: Vector): boolean {
  if (column.length < MIN_COUNTING_ROWS || !DataType.isInt(column.type) || column.nullCount > 0) return false;
  let expected = Number(column.get(0));
  if (expected !== 0 && expected !== 1) return false;
  for (const value of column) if (Number(value) !== expected++) return false;
  return true;
}

function pandasIndex(table: Table): unknown[] {
  try {
    return [...JSON.parse(table.schema.metadata.get("pandas") ?? "").index_columns];
  } catch {
    return [];
  }
}
