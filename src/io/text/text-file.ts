// What the steps that type a column are given, and how they report on one of its cells.
import type { DataType } from "apache-arrow";
import { type Message, mention, say } from "../../core/message.js";
import type { Input } from "../input.js";
import type { Hint } from "../table-error.js";
import type { Profile } from "./profile.js";
import type { RowSource } from "./rows.js";
import type { Shortcut } from "./split-plain.js";
import type { Example } from "./tally.js";

/** Odd cells are slips in a column if there are at most this many, or this fraction. */
const MAX_SLIPS = 2;
const MAX_SLIP_SHARE = 0.05;

export interface TextFile {
  input: Input;
  source: RowSource;
  /** Those of its columns that hold more numbers than words. */
  numeric: readonly Profile[];
  /** Whether every value is a string, as in JSON that was made from CSV. Quotes then say nothing about a type. */
  quotesAll: boolean;
}

export interface Column {
  name: string;
  profile: Profile;
  /** Whether the caller named the column, has no use for it, or named none. */
  interest: "asked" | "other" | "default";
}

export interface ColumnType {
  type: DataType;
  extension?: string;
  shortcut?: Shortcut;
  /** From a cell that is present to its stored value. */
  convert(cell: unknown): unknown;
}

export function areSlips(odd: number, regular: number): boolean {
  return odd < regular && odd <= Math.max(MAX_SLIPS, regular * MAX_SLIP_SHARE);
}

export function quoteCell(name: string, { cell }: Example): Message {
  return say`${mention.value(cell)} in column ${mention.column(name)}`;
}

/** Such as "line 7", "record 7" or "line 7 of part-2.csv". */
export function placeOf({ source }: TextFile, { line }: Example): string {
  const part = source.locate?.(line);
  return part ? `${source.unit} ${part.line} of ${part.input.name}` : `${source.unit} ${line}`;
}

export function cellError(
  file: TextFile,
  name: string,
  example: Example,
  reason: string,
  hints: readonly Hint[],
): Error {
  const { input, line } = file.source.locate?.(example.line) ?? { input: file.input, line: example.line };
  const message = say`${quoteCell(name, example)} ${reason}.`;
  return file.source.unit === "line"
    ? input.error(message, { line, hints })
    : input.error(say`in record ${line}, ${message}`, { hints });
}

export function asTextHint({ input }: TextFile, name: string): Hint {
  const value = [...(input.options.textColumns ?? []), name];
  return { option: "textColumns", value, when: "to read the column as text" };
}

/** None where there are several files, since the line would be skipped in each. */
export function skipLineHints({ input, source }: TextFile, { line }: Example): Hint[] {
  if (source.unit !== "line" || source.locate) return [];
  return [{ option: "skipLines", value: [...(input.options.skipLines ?? []), line], when: "to leave the line out" }];
}
