import { rowOf } from "../core/matrix.js";
import { mention, say } from "../core/message.js";
import { isList } from "../core/options.js";
import { isArrow } from "./arrow-types.js";
import { invalidData, type RowSource, toNumber } from "./row-source.js";
import {
  type AddedColumn,
  type ColumnChoice,
  chooseFeatures,
  expandedNames,
  FEATURES_OPTION,
  knownWidth,
  numericColumns,
  requireColumn,
  type Table,
} from "./table.js";

type Row = Readonly<Record<string, unknown>>;

/** Records that are searched for the names and kinds of the columns. */
export const INSPECTED_RECORDS = 1000;

const isNumber = (value: unknown): boolean => typeof value === "number" || typeof value === "bigint";

/** A number as text. Digits with a leading zero are a code. */
const SPELLED_NUMBER = /^\s*[-+]?(?!0\d)(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?\s*$/i;

export function isRecord(value: unknown): value is Row {
  return typeof value === "object" && value !== null && !isList(value) && !isArrow(value);
}

function recordAt(records: readonly unknown[], row: number): Row {
  const record = records[row];
  if (typeof record === "object" && record !== null && !isList(record)) return record as Row;
  throw invalidData(say`${mention.row(row)} is ${mention.value(record)}, but must be a record like row 0.`);
}

function firstValue(records: readonly unknown[], name: string): unknown {
  for (let row = 0; row < records.length; row++) {
    const value = recordAt(records, row)[name];
    if (value !== null && value !== undefined) return value;
  }
  return undefined;
}

function recordSource(
  records: readonly unknown[],
  features: readonly string[],
  known?: readonly string[],
): RowSource & { columns: string[] } {
  const widths = features.map((name) => {
    const value = firstValue(records, name);
    return isList(value) && value.length > 0 ? value.length : knownWidth(name, known);
  });
  const places = features.flatMap((_, feature) =>
    Array.from({ length: widths[feature] ?? 1 }, (_, index) => [feature, index]),
  );

  const listAt = (row: number, feature: number): ArrayLike<unknown> | undefined => {
    const value = recordAt(records, row)[features[feature]] ?? undefined;
    if (value === undefined || (isList(value) && value.length === widths[feature])) return value;
    const found = isList(value) ? `has ${value.length} values` : say`is ${mention.value(value)}`;
    const place = say`${mention.row(row)}, column ${mention.column(features[feature])}`;
    throw invalidData(say`${place} ${found}, but must be a list of ${String(widths[feature])}.`);
  };
  return {
    count: records.length,
    cols: places.length,
    single: false,
    columns: features.flatMap((name, feature) => expandedNames(name, widths[feature])),
    read(start, end, out) {
      for (let row = start, at = 0; row < end; row++) {
        const record = recordAt(records, row);
        for (let feature = 0; feature < features.length; feature++) {
          const width = widths[feature];
          if (width === undefined) out[at++] = toNumber(record[features[feature]]);
          else {
            const list = listAt(row, feature);
            for (let index = 0; index < width; index++) out[at++] = toNumber(list?.[index]);
          }
        }
      }
    },
    cell(row, col) {
      const [feature, index] = places[col];
      return widths[feature] === undefined ? recordAt(records, row)[features[feature]] : listAt(row, feature)?.[index];
    },
  };
}

function addedValue(column: AddedColumn, row: number): number | number[] | null {
  if (!("cols" in column)) return Number.isNaN(column[row]) ? null : column[row];
  const values = rowOf(column, row);
  return Number.isNaN(values[0]) ? null : Array.from(values);
}

/** One number is enough, so that a stray word among numbers is reported and does not hide its column. */
function hasNumber(records: readonly unknown[], name: string): boolean {
  return records.some((record) => {
    const value = (record as Row | null)?.[name];
    return isNumber(value) || (isList(value) && Array.prototype.some.call(value, isNumber));
  });
}

/** Text that mostly spells numbers was probably meant to be clustered, so it is not left out in silence. */
function refuseSpelledNumbers(records: readonly Row[], name: string): void {
  const cells = records.map(({ [name]: value }) => (isList(value) ? value[0] : value));
  const isSpelled = (cell: unknown): boolean => typeof cell === "string" && SPELLED_NUMBER.test(cell);
  const row = cells.findIndex(isSpelled);
  const texts = cells.filter((cell) => typeof cell === "string" && cell !== "");
  if (row < 0 || 2 * texts.filter(isSpelled).length < texts.length) return;
  const advice = say`Convert it to a number, or name the columns to cluster with ${FEATURES_OPTION}.`;
  throw invalidData(
    say`${mention.row(row)}, column ${mention.column(name)} is the text ${mention.value(cells[row])}. ${advice}`,
  );
}

export function recordTable(records: readonly unknown[], choice: ColumnChoice): Table {
  const inspected = records.slice(0, INSPECTED_RECORDS).map((_, row) => recordAt(records, row));
  const names = [...new Set(inspected.flatMap(Object.keys))];
  // A column that was asked for may first appear late, or be a getter.
  const withName = (wanted: readonly string[]): string[] => [
    ...names,
    ...wanted.filter((name) => !names.includes(name) && (choice.partial || firstValue(records, name) !== undefined)),
  ];
  const isNumeric = (name: string): boolean => {
    if (hasNumber(records, name)) return true;
    refuseSpelledNumbers(inspected, name);
    return false;
  };
  const features = chooseFeatures(choice, withName(choice.features ?? []), isNumeric);
  const source = recordSource(records, features, choice.columns);
  return {
    source,
    features,
    columns: source.columns,
    numericColumns: (except) =>
      numericColumns(names, [...choice.reserved, ...except], (name) => hasNumber(records, name)),
    has: (name) => withName([name]).includes(name),
    column(name) {
      requireColumn(name, withName([name]));
      return recordSource(records, [name]);
    },
    extend: (columns) =>
      records.map((record, row) => ({
        ...(record as Row),
        ...Object.fromEntries(Array.from(columns, ([name, column]) => [name, addedValue(column, row)])),
      })),
  };
}
