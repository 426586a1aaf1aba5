import { rowOf } from "../core/matrix.js";
import { type Mention, mention, say } from "../core/message.js";
import { isList } from "../core/options.js";
import { fieldReader, holdsNumber, nestedNumbers, parseText, type Row, spellsNumber } from "./fields.js";
import { invalidData, type RowSource, toNumber } from "./row-source.js";
import {
  type AddedColumn,
  type Catalog,
  type ColumnChoice,
  chooseFeatures,
  expandedNames,
  knownWidth,
  MAX_LISTED,
  numericColumns,
  requireColumn,
  type Table,
} from "./table.js";
import { isUnreadable, isWrapper, listIn, misfit } from "./wrappers.js";

/** Records that are searched for the names and kinds of the columns. */
export const INSPECTED_RECORDS = 1000;

function recordAt(records: readonly unknown[], row: number): Row {
  const record = records[row];
  if (typeof record === "object" && record !== null && !isList(record)) return record as Row;
  throw invalidData(say`${mention.row(row)} is ${mention.value(record)}, but must be a record like row 0.`);
}

/** The first row that has a value, or −1. */
function firstFilled(records: readonly unknown[], read: (record: Row) => unknown): number {
  return records.findIndex((_, row) => (read(recordAt(records, row)) ?? null) !== null);
}

function recordSource(
  records: readonly unknown[],
  features: readonly string[],
  { columns: known, parsesText }: Pick<ColumnChoice, "columns" | "parsesText">,
): RowSource & { columns: string[] } {
  const parse = parsesText ? parseText : (value: unknown): unknown => value;
  const readers = features
    .map(fieldReader)
    .map((read) => (parsesText ? (record: Row) => parseText(read(record)) : read));
  const refuse = (row: number, feature: number, value: unknown, need: string): Error =>
    misfit(say`${mention.row(row)}, column ${mention.column(features[feature])}`, value, need);

  const widths = features.map((name, feature) => {
    const row = firstFilled(records, readers[feature]);
    const value = row < 0 ? undefined : readers[feature](recordAt(records, row));
    const list = listIn(value);
    if (isUnreadable(list ? list[0] : value) || (!list && isWrapper(value))) {
      throw refuse(row, feature, list ? list[0] : value, "a number or one vector");
    }
    return list?.length || knownWidth(name, known);
  });
  const places = features.flatMap((_, feature) =>
    Array.from({ length: widths[feature] ?? 1 }, (_, index) => [feature, index]),
  );

  const listAt = (row: number, feature: number): ArrayLike<unknown> | undefined => {
    const value = readers[feature](recordAt(records, row)) ?? undefined;
    const list = listIn(value);
    if (value === undefined || list?.length === widths[feature]) return list;
    throw refuse(row, feature, value, `a list of ${widths[feature]}`);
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
          if (width === undefined) out[at++] = toNumber(readers[feature](record));
          else {
            const list = listAt(row, feature);
            for (let index = 0; index < width; index++) out[at++] = toNumber(parse(list?.[index]));
          }
        }
      }
    },
    cell(row, col) {
      const [feature, index] = places[col];
      return widths[feature] === undefined
        ? readers[feature](recordAt(records, row))
        : parse(listAt(row, feature)?.[index]);
    },
  };
}

export function addedValue(column: AddedColumn, row: number): number | number[] | null {
  if (!("cols" in column)) return Number.isNaN(column[row]) ? null : column[row];
  const values = rowOf(column, row);
  return Number.isNaN(values[0]) ? null : Array.from(values);
}

export function extendRecords(records: readonly unknown[], columns: ReadonlyMap<string, AddedColumn>): object[] {
  return records.map((record, row) => ({
    ...(record as Row),
    ...Object.fromEntries(Array.from(columns, ([name, column]) => [name, addedValue(column, row)])),
  }));
}

/** The first row with a number as text, if most of the column's text spells numbers. Otherwise −1. */
function firstSpelledNumber(records: readonly Row[], name: string): number {
  const cells = records.map(({ [name]: value }) => (isList(value) ? value[0] : value));
  const texts = cells.filter((cell) => typeof cell === "string" && cell !== "");
  return 2 * texts.filter(spellsNumber).length < texts.length ? -1 : cells.findIndex(spellsNumber);
}

/** Text that mostly spells numbers was probably meant to be clustered, so it is not left out in silence. */
function refuseSpelledNumbers(
  records: readonly Row[],
  candidates: readonly string[],
  numeric: readonly string[],
  { exclude = [] }: ColumnChoice,
): void {
  const spelled = candidates.filter((name) => !numeric.includes(name) && firstSpelledNumber(records, name) >= 0);
  if (spelled.length === 0) return;
  const [name] = spelled;
  const row = firstSpelledNumber(records, name);
  const cell = records[row][name];
  const suggest = (option: string, names: string[]): Mention =>
    mention.suggestion({ [option]: names }, names.length > MAX_LISTED ? `the option ${option}` : undefined);
  const features = candidates.filter((column) => numeric.includes(column) || spelled.includes(column));
  throw invalidData(
    say`${mention.row(row)}, column ${mention.column(name)} is the text ${mention.value(isList(cell) ? cell[0] : cell)}. Only named columns are read from text: use ${suggest("features", features)}, or ${suggest("exclude", [...exclude, ...spelled])}.`,
  );
}

/** `declared` lists the columns, where something other than the records knows them. */
export function recordTable(records: readonly unknown[], choice: ColumnChoice, declared?: readonly string[]): Table {
  const inspected = records.slice(0, INSPECTED_RECORDS).map((_, row) => recordAt(records, row));
  const names = declared ?? [...new Set(inspected.flatMap(Object.keys))];
  const catalog: Catalog = {
    names,
    // A column that was asked for may first appear late, be nested or be a getter.
    has: (name) => names.includes(name) || choice.partial || firstFilled(records, fieldReader(name)) >= 0,
    // One number is enough, so that a stray word among numbers is reported and does not hide its column.
    isNumeric: (name) => records.some((record) => holdsNumber((record as Row | null)?.[name])),
    nested: () => nestedNumbers(inspected),
    checkDefault: (candidates, numeric) => refuseSpelledNumbers(inspected, candidates, numeric, choice),
  };
  const { features, warnings } = chooseFeatures(choice, catalog);
  const source = recordSource(records, features, choice);
  return {
    source,
    features,
    warnings,
    columns: source.columns,
    numericColumns: (except) => numericColumns(choice, catalog, except),
    has: catalog.has,
    column(name) {
      requireColumn(name, catalog);
      return recordSource(records, [name], { parsesText: true });
    },
    extend: (columns) => extendRecords(records, columns),
  };
}
