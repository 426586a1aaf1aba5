import { DataType, type Field, type Table, type Vector } from "apache-arrow";
import { show } from "../core/errors.js";
import { isVectorStruct } from "../data/arrow-types.js";
import { countsRows, identifierKind } from "../data/identifiers.js";
import { defaultName, isListType, isNumberType } from "./columns/types.js";
import { hasExtension, JSON_EXTENSION, ROLE, SPELLED_NAME } from "./metadata.js";
import { countNumbers } from "./text/cell-kinds.js";
import { looksNumeric } from "./text/numbers.js";

export interface FeatureChoice {
  features: string[];
  /** Each reason completes "left out because it is ...". */
  leftOut: { column: string; reason: string }[];
}

interface Column {
  readonly field: Field;
  readonly values: Vector;
  readonly position: number;
}

/** Gives a reason to leave a column out, if it has one. */
type Objection = (column: Column) => string | undefined;

const EMBEDDING_NAME = /embed|^emb$|feature|latent|pixel/i;
/** A shorter list may be a point or a colour, which stands on a par with the other columns. */
const MIN_EMBEDDING_SIZE = 8;
const QUANTITY_NAME =
  /amount|area|balance|count|cost|income|mileage|pay|pop|price|revenue|salary|sales|total|value|wage/i;
/** From 2000 as spreadsheets count days, and from 2010 in seconds since 1970, both up to 2035. */
const RECENT_DAYS = { from: 36_526, to: 49_310 };
const RECENT_SECONDS = { from: 1.26e9, to: 2.05e9 };
/** Fewer values than this may all lie in such a range by chance. */
const MIN_DATES = 3;
const FIRST_ROWS = 64;
const WITH_UNIT = /^(-?\p{Sc}\s?-?[\d.,]+|-?[\d.,]+\s?[\p{L}\p{Sc}%°/]{1,4})$/u;

/** The columns to cluster when none are named: numbers and vectors, without ids, keys and dates. */
export function pickFeatures(table: Table): FeatureChoice {
  const { fields } = table.schema;
  let kept = fields.map(
    (field, position): Column => ({ field, position, values: table.getChildAt(position) as Vector }),
  );
  const reasons: (string | undefined)[] = [];

  function leaveOut(objection: Objection, mayLeaveNone = false): void {
    const found = kept.map(objection);
    if (!mayLeaveNone && found.every(Boolean)) return;
    for (const [at, { position }] of kept.entries()) reasons[position] = found[at];
    kept = kept.filter((_, at) => !found[at]);
  }

  const index = pandasIndex(table);
  leaveOut((column) => (index.includes(column.field.name) ? "the row index" : noMeasurement(column)), true);
  // The rest are guesses, which give way where nothing else is left.
  leaveOut(({ values }) => (values.nullCount > values.length / 2 ? "mostly empty" : undefined));
  leaveOut(({ position, values }) => (position === 0 && isRowNumber(values) ? "the row number" : undefined));
  leaveOut(sizeOfDates);
  const embedding = kept.find(isEmbedding)?.field.name;
  if (embedding !== undefined) {
    leaveOut(({ field }) => (isNumberType(field.type) ? `not part of the vector ${show(embedding)}` : undefined));
  }

  return {
    features: kept.map(({ field }) => field.name),
    leftOut: reasons.flatMap((reason, position) => (reason ? [{ column: fields[position].name, reason }] : [])),
  };
}

function noMeasurement({ field, values }: Column): string | undefined {
  const { name, type, metadata } = field;
  if (values.nullCount === values.length) return "empty";
  if (metadata.has(ROLE)) return metadata.get(ROLE);
  if (isVectorStruct(type)) return undefined;
  if (isListType(type)) return isNumberType(type.children[0].type) ? undefined : "a list of other things than numbers";
  if (!isNumberType(type)) return describe(field, values);
  // pandas and R leave the name of their index blank.
  const meant = metadata.get(SPELLED_NAME) === "" && name === defaultName(0) ? "index" : name;
  if (DataType.isDecimal(type)) return type.scale === 0 ? identifierKind(meant, [0]) : undefined;
  // The first rows clear nearly every column, which saves a pass over it.
  const first = values.slice(0, FIRST_ROWS);
  return first.nullCount === first.length || identifierKind(meant, first) ? identifierKind(meant, values) : undefined;
}

function isRowNumber(values: Vector): boolean {
  return DataType.isInt(values.type) && countsRows(values);
}

/** Numbers that nothing but their size shows to be dates. */
function sizeOfDates({ field: { name }, values, position }: Column): string | undefined {
  if (name === defaultName(position) || values.length < MIN_DATES) return undefined;
  if (mayBeSerialDates(name, values)) return "the size of a spreadsheet's dates";
  return isWithin(name, values, RECENT_SECONDS) ? "the size of a time in seconds" : undefined;
}

export function mayBeSerialDates(name: string, values: Vector): boolean {
  // Sums of money are often round, and dates are not.
  return isWithin(name, values, RECENT_DAYS) && [...values].some((value) => Number(value) % 100 !== 0);
}

function isWithin(name: string, values: Vector, { from, to }: typeof RECENT_DAYS): boolean {
  if (QUANTITY_NAME.test(name) || !(DataType.isInt(values.type) || DataType.isFloat(values.type))) return false;
  for (const value of values) if (value !== null && !(value >= from && value <= to)) return false;
  return true;
}

/** A vector that stands for the whole row, so that any numbers beside it only describe the row. */
function isEmbedding({ field: { name, type }, values }: Column): boolean {
  if (!isListType(type)) return isVectorStruct(type);
  for (const list of values) if (list) return EMBEDDING_NAME.test(name) || list.length >= MIN_EMBEDDING_SIZE;
  return false;
}

function describe(field: Field, column: Vector): string {
  const { type } = field;
  if (DataType.isBool(type)) return "true or false";
  if (DataType.isDictionary(type)) return "a category";
  if (DataType.isDate(type) || DataType.isTime(type) || DataType.isTimestamp(type)) return "a date or a time";
  if (type.children?.length || hasExtension(field, JSON_EXTENSION)) return "nested data";
  for (const value of column) {
    if (typeof value === "string") return `${kindOfText(value, column)}, such as ${show(value)}`;
  }
  return `of type ${type}`;
}

function kindOfText(text: string, column: Vector): string {
  if (looksNumeric(text)) return /^0\d/.test(text) ? "digits with leading zeros" : "numbers stored as text";
  // A code such as 00M has the same shape, but not in row after row.
  const isAmount = (cell: string | null): boolean => cell === null || WITH_UNIT.test(cell) || looksNumeric(cell);
  if (WITH_UNIT.test(text) && [...column.slice(0, FIRST_ROWS)].every(isAmount)) return "numbers with a unit";
  return countNumbers(text) > 1 ? "lists stored as text" : "text";
}

function pandasIndex(table: Table): unknown[] {
  try {
    return [...JSON.parse(table.schema.metadata.get("pandas") ?? "").index_columns];
  } catch {
    return [];
  }
}
