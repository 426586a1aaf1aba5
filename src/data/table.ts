import { show } from "../core/errors.js";
import type { Matrix } from "../core/matrix.js";
import { mention, say } from "../core/message.js";
import { invalidOption, nearestName } from "../core/options.js";
import { invalidData, type RowSource } from "./row-source.js";

export const FEATURES_OPTION = mention.option("features", "the option features");

/** Which columns of a table to use. */
export interface ColumnChoice {
  /** By default every column of numbers, or of lists of numbers, that is not in `reserved`. */
  readonly features?: readonly string[] | undefined;
  readonly reserved: readonly (string | undefined)[];
  /** The names that the source's columns are expected to have. They give the width of a list that is always missing. */
  readonly columns?: readonly string[] | undefined;
  /** Whether these rows follow others. Records may then all lack a column, whose values are simply missing. */
  readonly partial?: boolean | undefined;
}

/** A column to add to a table: a label, a number or a list of numbers for each row. NaN stands for null. */
export type AddedColumn = Int32Array | Float64Array | Matrix;

/** The user's data, read. All but `source` and `weights` is present only if its columns have names. */
export interface Table {
  readonly source: RowSource;
  /** The weights that came with the rows, as a coreset's do. */
  readonly weights?: ArrayLike<number>;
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

export function requireColumn(name: string, available: readonly string[]): void {
  if (available.includes(name)) return;
  const advice = available.length > 0 ? ` Did you mean ${show(nearestName(name, available))}?` : "";
  throw invalidOption(say`The data has no column ${mention.column(name)}.${advice}`);
}

export function numericColumns(
  available: readonly string[],
  except: readonly (string | undefined)[],
  isNumeric: (name: string) => boolean,
): string[] {
  return available.filter((name) => !except.includes(name) && isNumeric(name));
}

export function chooseFeatures(
  { features, reserved }: ColumnChoice,
  available: readonly string[],
  isNumeric: (name: string) => boolean,
): readonly string[] {
  for (const name of features ?? []) requireColumn(name, available);
  const chosen = features ?? numericColumns(available, reserved, isNumeric);
  if (chosen.length > 0) return chosen;
  throw invalidData(`None of the columns (${available.slice(0, 10).map(show).join(", ")}) holds numbers to cluster.`);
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
