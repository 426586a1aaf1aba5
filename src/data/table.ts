import { show } from "../core/errors.js";
import type { Matrix } from "../core/matrix.js";
import { joinMessages, type Message, mention, say } from "../core/message.js";
import { invalidOption, nearestName } from "../core/options.js";
import { invalidData, type RowSource } from "./row-source.js";

/** Which columns of a table to use. */
export interface ColumnChoice {
  /** By default every column of numbers, or of lists of numbers, that is in neither `exclude` nor `reserved`. */
  readonly features?: readonly string[] | undefined;
  readonly exclude?: readonly string[] | undefined;
  readonly reserved: readonly (string | undefined)[];
  /** Whether text that spells a number is read as that number. */
  readonly parsesText?: boolean | undefined;
  /** The names that the source's columns are expected to have. They give the width of a list that is always missing. */
  readonly columns?: readonly string[] | undefined;
  /** Whether these rows follow others. Records may then all lack a column, whose values are simply missing. */
  readonly partial?: boolean | undefined;
}

/** A column to add to a table: a label, a number or a list of numbers for each row. NaN stands for null. */
export type AddedColumn = Int32Array | Float64Array | Matrix;

/** The user's data, read. All but `source`, `weights` and `alpha` is present only if its columns have names. */
export interface Table {
  readonly source: RowSource;
  /** The weights that came with the rows, as a coreset's do. */
  readonly weights?: ArrayLike<number>;
  /** For an image, each pixel's opacity from 0 to 255. */
  readonly alpha?: Uint8Array;
  /** About numbers that the default choice of columns left out. */
  readonly warnings?: readonly Message[] | undefined;
  /** The table's columns that were read. */
  readonly features?: readonly string[];
  /** A name for each column of the source. The entries of a list are called "name[0]" and so on. */
  readonly columns?: readonly string[];
  /** The columns that would be chosen by default, but for these. */
  numericColumns?(except: readonly string[]): string[];
  has?(name: string): boolean;
  /** Any one column, as a source. */
  column?(name: string): RowSource;
  /** A new table of the same kind, with these columns added or replaced. */
  extend?(columns: ReadonlyMap<string, AddedColumn>): unknown;
}

/** What a table has to choose from. */
export interface Catalog {
  /** The columns at the top level. */
  readonly names: readonly string[];
  /** True for a nested field too. */
  has(name: string): boolean;
  isNumeric(name: string): boolean;
  /** The fields with numbers that the default choice cannot take, and whether `features` can. */
  nested(): ReadonlyMap<string, boolean>;
  /** May refuse the default choice, of `numeric` from among `candidates`. */
  checkDefault?(candidates: readonly string[], numeric: readonly string[]): void;
}

/** The most columns that a message names. */
export const MAX_LISTED = 10;

function listColumns(names: readonly string[]): Message {
  const more = names.length > MAX_LISTED ? ` and ${names.length - MAX_LISTED} more` : "";
  return say`${joinMessages(
    names.slice(0, MAX_LISTED).map((name) => mention.column(name)),
    ", ",
  )}${more}`;
}

export function requireColumn(name: string, catalog: Catalog): void {
  if (catalog.has(name)) return;
  const known = [...catalog.names, ...catalog.nested().keys()];
  const advice = known.length > 0 ? ` Did you mean ${show(nearestName(name, known))}?` : "";
  throw invalidOption(say`The data has no column ${mention.column(name)}.${advice}`);
}

function candidatesOf(
  { exclude = [], reserved }: ColumnChoice,
  names: readonly string[],
  except: readonly string[] = [],
): string[] {
  const taken = new Set([...exclude, ...reserved, ...except]);
  return names.filter((name) => !taken.has(name));
}

export function numericColumns(choice: ColumnChoice, catalog: Catalog, except: readonly string[]): string[] {
  return candidatesOf(choice, catalog.names, except).filter(catalog.isNumeric);
}

export function chooseFeatures(
  choice: ColumnChoice,
  catalog: Catalog,
): { features: readonly string[]; warnings?: Message[] } {
  const { features: named, exclude = [] } = choice;
  for (const name of named ?? exclude) requireColumn(name, catalog);
  if (named) return { features: named };

  const candidates = candidatesOf(choice, catalog.names);
  const features = candidates.filter(catalog.isNumeric);
  catalog.checkDefault?.(candidates, features);
  const nested = catalog.nested();
  const leftOut = candidatesOf(choice, [...nested.keys()]).filter(
    (name) =>
      !features.includes(name) && ![...exclude, ...choice.reserved].some((outer) => name.startsWith(`${outer}.`)),
  );
  const usable = leftOut.filter((name) => nested.get(name));
  const advice =
    usable.length > 0
      ? say`Name the fields to cluster, as in ${mention.suggestion({ features: usable.slice(0, MAX_LISTED) })}.`
      : "To cluster them, make each a flat list of numbers.";
  if (features.length === 0) {
    const elsewhere = leftOut.length > 0 ? say` There are numbers inside ${listColumns(leftOut)}. ${advice}` : "";
    const shown = candidates.slice(0, MAX_LISTED).map(show).join(", ");
    throw invalidData(
      say`None of the columns ${candidates.length > 0 ? `(${shown})` : "that are left"} holds numbers to cluster.${elsewhere}`,
    );
  }
  return {
    features,
    warnings: leftOut.length > 0 ? [say`Left out the numbers inside ${listColumns(leftOut)}. ${advice}`] : [],
  };
}

/** `width` is undefined for a column of single numbers. */
export function expandedNames(name: string, width: number | undefined): string[] {
  return width === undefined ? [name] : Array.from({ length: width }, (_, index) => `${name}[${index}]`);
}

/** The inverse of `expandedNames`. */
export function knownWidth(name: string, columns: readonly string[] = []): number | undefined {
  const first = columns.indexOf(`${name}[0]`);
  let width = 0;
  while (first >= 0 && columns[first + width] === `${name}[${width}]`) width++;
  return width || undefined;
}

export interface ColumnNames {
  readonly features?: readonly string[] | undefined;
  readonly columns?: readonly string[] | undefined;
}

/** Where each feature lies among the columns. */
export function featureSpans({
  features = [],
  columns = [],
}: ColumnNames): { name: string; start: number; end: number }[] {
  let end = 0;
  return features.map((name) => {
    const start = end++;
    while (columns[start] !== name && columns[end] === `${name}[${end - start}]`) end++;
    return { name, start, end };
  });
}
