import { Bool, type DataType, Field, Float64, Int32, Int64, List, Utf8 } from "apache-arrow";
import { show } from "../../core/errors.js";
import type { Input } from "../input.js";
import { JSON_EXTENSION } from "../metadata.js";
import type { DecimalMark } from "../options.js";
import type { Hint } from "../table-error.js";
import { stringifyJson } from "./json-syntax.js";
import { canonical, isMissingWord, parseNumber } from "./numbers.js";
import type { Profile, Tally } from "./profile.js";
import type { RowSource } from "./rows.js";
import { INTEGERS, POINT_FRACTIONS, type Shortcut } from "./split-plain.js";

/** Words are slips in a column of numbers if there are at most this many, or this share, or they are all alike. */
const MAX_SLIPS = 2;
const MAX_SLIP_SHARE = 0.05;

export interface ColumnType {
  type: DataType;
  extension?: string;
  shortcut?: Shortcut;
  /** From a cell that is present to its stored value. */
  convert(cell: unknown): unknown;
}

export interface Column {
  name: string;
  profile: Profile;
  /** Whether the caller named the column, named others only, or named none. */
  interest: "asked" | "other" | "default";
}

export interface TextFile {
  input: Input;
  source: RowSource;
  /** The decimal mark that the file's numeric columns agree on, if they show one. */
  mark: DecimalMark | undefined;
  /** Whether every value is a string, as in JSON that was made from CSV. Quotes then say nothing about a type. */
  quotesAll: boolean;
}

export const TEXT: ColumnType = {
  type: new Utf8(),
  convert: (cell) => (typeof cell === "string" ? cell : stringifyJson(cell)),
};
const NESTED: ColumnType = { type: new Utf8(), extension: JSON_EXTENSION, convert: stringifyJson };
const NUMBER_LIST: ColumnType = {
  type: new List(new Field("item", new Float64(), true)),
  convert: (cell) => (Array.isArray(cell) ? cell : null),
};
const BOOLEAN: ColumnType = {
  type: new Bool(),
  convert: (cell) => (isMissingWord(String(cell)) ? null : String(cell).toLowerCase() === "true"),
};

export function sharedMark(profiles: readonly Profile[]): DecimalMark | undefined {
  const numeric = profiles.filter((profile) => profile.numbers > profile.words.count);
  const shown = ([".", ","] as const).filter((mark) => numeric.some((profile) => profile.only[mark].count > 0));
  return shown.length === 1 ? shown[0] : undefined;
}

export function chooseType(file: TextFile, column: Column): ColumnType {
  const { name, profile, interest } = column;
  const { numbers, words } = profile;
  const isJson = file.source.delimiter === undefined;
  const asked = interest === "asked";

  if (numbers === 0) {
    if (words.count === 0) return asked ? numberType(profile, ".", true) : TEXT;
    if (words.count === profile.numberLists) return NUMBER_LIST;
    if (words.count === profile.booleans && (!isJson || profile.unquoted > 0)) return BOOLEAN;
  }
  const fallback = profile.nested + profile.numberLists > 0 ? NESTED : TEXT;
  const spelledAsText = profile.hasCodes || (isJson && profile.unquoted === 0 && !file.quotesAll);
  if (numbers === 0 || (spelledAsText && !asked)) return fallback;

  if (words.count > 0) {
    const areSlips = words.count <= Math.max(MAX_SLIPS, numbers * MAX_SLIP_SHARE) || !profile.hasDistinctWords;
    if (asked || (interest === "default" && numbers > words.count && areSlips)) throw strayWord(file, column);
    if (interest === "default" && numbers >= words.count) {
      const place = `${file.source.unit} ${words.line}`;
      file.input.warn(
        `column ${show(name)} mixes numbers with words, such as ${show(words.cell)} (${place}), so it is text.`,
      );
    }
    return fallback;
  }

  const mark = chooseMark(file, column);
  if (!mark) return TEXT;
  const { hasFraction, integerBits } = profile.width[mark];
  // No numeric type holds such integers exactly, and they are nearly always ids.
  if (!hasFraction && integerBits === 128 && !asked) return TEXT;
  return numberType(profile, mark, integerBits === 128);
}

function numberType(profile: Profile, mark: DecimalMark, asFloat: boolean): ColumnType {
  const { hasFraction, integerBits } = profile.width[mark];
  if (!asFloat && !hasFraction && integerBits === 64) {
    const convert = (cell: unknown) => {
      const digits = canonical(String(cell), mark);
      return digits === undefined ? null : BigInt(digits);
    };
    return { type: new Int64(), convert };
  }
  return {
    type: asFloat || hasFraction ? new Float64() : new Int32(),
    shortcut: mark === "." ? POINT_FRACTIONS : INTEGERS,
    convert(cell) {
      const value = typeof cell === "string" ? parseNumber(cell, mark) : Number(cell);
      return Number.isNaN(value) ? null : value;
    },
  };
}

/** Undefined if the mark is in doubt in a column that nobody asked for. */
function chooseMark(file: TextFile, { name, profile, interest }: Column): DecimalMark | undefined {
  const { only, ambiguous } = profile;
  const { delimiter = "," } = file.source;
  const own = only[","].count > only["."].count ? "," : only["."].count > 0 ? "." : undefined;
  // Where commas separate cells, "1.234" is a fraction unless its own column says otherwise.
  const usual =
    ambiguous[","].count === 0 && (delimiter === "," || (delimiter !== ";" && !file.mark)) ? "." : undefined;
  const mark = file.input.options.decimal ?? own ?? usual ?? file.mark;

  const doubt = mark ? only[mark === "." ? "," : "."] : ambiguous[ambiguous[","].count > 0 ? "," : "."];
  if (doubt.count === 0) return mark ?? ".";
  if (interest === "other") return undefined;
  if (mark) {
    const reason = `is not a number where ${show(mark)} is the decimal mark`;
    throw cellError(file, name, doubt, reason, [
      { option: "textColumns", value: textColumnsWith(file, name), when: "to read the column as text" },
    ]);
  }
  throw cellError(file, name, doubt, "may be a fraction or a number of thousands", [
    { option: "decimal", value: ".", when: "if the decimal mark is a point" },
    { option: "decimal", value: ",", when: "if it is a comma" },
  ]);
}

function strayWord(file: TextFile, { name, profile: { words } }: Column): Error {
  const { missing = [], skipLines = [] } = file.input.options;
  const hints: Hint[] = [];
  if (typeof words.cell !== "object") {
    hints.push({ option: "missing", value: [...missing, String(words.cell)], when: "if it marks a missing value" });
  }
  if (file.source.unit === "line") {
    hints.push({ option: "skipLines", value: [...skipLines, words.line], when: "to leave the line out" });
  }
  hints.push({ option: "textColumns", value: textColumnsWith(file, name), when: "to read the column as text" });
  return cellError(file, name, words, "is not a number", hints);
}

function textColumnsWith({ input }: TextFile, name: string): string[] {
  return [...(input.options.textColumns ?? []), name];
}

function cellError(
  { input, source }: TextFile,
  name: string,
  { cell, line }: Tally,
  reason: string,
  hints: Hint[],
): Error {
  const message = `${show(cell)} in column ${show(name)} ${reason}.`;
  return source.unit === "line"
    ? input.error(message, { line, hints })
    : input.error(`in record ${line}, ${message}`, { hints });
}
