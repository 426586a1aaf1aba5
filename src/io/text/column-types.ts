import { Bool, Float64, Int32, Int64, Utf8 } from "apache-arrow";
import { show } from "../../core/errors.js";
import { mention, say } from "../../core/message.js";
import { isIdName } from "../../data/identifiers.js";
import { NUMBER_LIST } from "../columns/vector-types.js";
import { JSON_EXTENSION } from "../metadata.js";
import type { DecimalMark } from "../options.js";
import type { Hint } from "../table-error.js";
import { splitAmount } from "./amounts.js";
import { chooseMark } from "./decimal-mark.js";
import { unescapeFormula } from "./formulas.js";
import { stringifyJson } from "./json-syntax.js";
import { canonical, isMissingWord, parseNumber } from "./numbers.js";
import type { Profile } from "./profile.js";
import { INTEGERS, POINT_FRACTIONS } from "./split-plain.js";
import {
  areSlips,
  asTextHint,
  type Column,
  type ColumnType,
  cellError,
  placeOf,
  quoteCell,
  skipLineHints,
  type TextFile,
} from "./text-file.js";
import { vectorType } from "./vector-columns.js";

/** Such as C503 or 85123A. */
const ALPHANUMERIC_CODE = /^([A-Z]{1,3}-?\d+|\d{3,}[A-Z]{1,2})$/;

const JSON_TEXT: ColumnType = {
  type: new Utf8(),
  convert: (cell) => (typeof cell === "string" ? cell : stringifyJson(cell)),
};
const DELIMITED_TEXT: ColumnType = { type: new Utf8(), convert: (cell) => unescapeFormula(String(cell)) };
const NESTED: ColumnType = { type: new Utf8(), extension: JSON_EXTENSION, convert: stringifyJson };
const JSON_LIST: ColumnType = { type: NUMBER_LIST, convert: (cell) => (Array.isArray(cell) ? cell : null) };
const BOOLEAN: ColumnType = {
  type: new Bool(),
  convert: (cell) => (isMissingWord(String(cell)) ? null : String(cell).toLowerCase() === "true"),
};

export function textType({ source }: TextFile): ColumnType {
  return source.delimiter === undefined ? JSON_TEXT : DELIMITED_TEXT;
}

export function chooseType(file: TextFile, column: Column): ColumnType {
  const { profile, interest } = column;
  const { numbers, words } = profile;
  const isJson = file.source.delimiter === undefined;
  const asked = interest === "asked";
  const text = profile.nested + profile.numberLists > 0 ? NESTED : textType(file);

  if (numbers === 0) {
    if (words.count === 0) return asked ? numberType(profile, ".", true) : text;
    if (words.count === profile.numberLists) return JSON_LIST;
    if (words.count === profile.booleans && (!isJson || profile.unquoted > 0)) return BOOLEAN;
  }
  const vectors = vectorType(file, column);
  if (vectors) return vectors;
  const areCodes = profile.hasCodes || profile.amounts.doubtfulNegatives === numbers;
  const spelledAsText = areCodes || (isJson && profile.unquoted === 0 && !file.quotesAll);
  if (numbers === 0 || (spelledAsText && !asked)) return text;
  if (!hasOnlyNumbers(file, column) || !hasOneUnit(file, column)) return text;

  const mark = chooseMark(file, column);
  if (!mark) return text;
  const { hasFraction, integerBits } = profile.width[mark];
  // No numeric type holds such integers exactly, and they are nearly always ids.
  if (!hasFraction && integerBits === 128 && !asked) return text;
  if (interest !== "other") noteAmounts(file, column, mark);
  return numberType(profile, mark, integerBits === 128);
}

function numberType(profile: Profile, mark: DecimalMark, asFloat: boolean): ColumnType {
  const { hasFraction, integerBits } = profile.width[mark];
  const hasAmounts = profile.amounts.count > 0;
  const numberIn = (cell: string): string => (hasAmounts && splitAmount(cell, profile.namedUnit)?.number) || cell;
  if (!asFloat && !hasFraction && integerBits === 64) {
    const convert = (cell: unknown): bigint | null => {
      const digits = canonical(numberIn(String(cell)), mark);
      return digits === undefined ? null : BigInt(digits);
    };
    return { type: new Int64(), convert };
  }
  return {
    type: asFloat || hasFraction ? new Float64() : new Int32(),
    shortcut: mark === "." ? POINT_FRACTIONS : INTEGERS,
    convert(cell) {
      const value = typeof cell === "string" ? parseNumber(numberIn(cell), mark) : Number(cell);
      return Number.isNaN(value) ? null : value;
    },
  };
}

/** A few words among numbers are slips, and so an error. Many make the column text, as any do among ids. */
function hasOnlyNumbers(file: TextFile, column: Column): boolean {
  const { name, profile, interest } = column;
  const { numbers, words } = profile;
  if (words.count === 0) return true;
  if (interest === "asked") throw strayWord(file, column);
  if (interest === "other" || numbers < words.count || isIdName(name)) return false;
  if (areSlips(words.count, numbers) || (numbers > words.count && !profile.hasDistinctWords)) {
    throw strayWord(file, column);
  }
  const example = `${show(words.cell)} (${placeOf(file, words)})`;
  file.input.warn(say`column ${mention.column(name)} mixes numbers with words, such as ${example}, so it is text.`);
  return false;
}

function strayWord(file: TextFile, { name, profile: { words }, interest }: Column): Error {
  const { missing = [], exclude = [] } = file.input.options;
  const hints: Hint[] = [];
  if (interest !== "asked" && ALPHANUMERIC_CODE.test(String(words.cell))) {
    hints.push({ option: "exclude", value: [...exclude, name], when: "if the column holds codes" });
  }
  if (typeof words.cell !== "object") {
    hints.push({ option: "missing", value: [...missing, String(words.cell)], when: "if it marks a missing value" });
  }
  hints.push(...skipLineHints(file, words), asTextHint(file, name));
  return cellError(file, name, words, "is not a number", hints);
}

/** Dollars cannot be compared with euros, and a bare 0.5 among percentages may be a half or half a percent. */
function hasOneUnit(file: TextFile, { name, profile, interest }: Column): boolean {
  const { first, otherUnits, unit, count } = profile.amounts;
  const hasBareShares = unit === "%" && !/%|percent|pct/i.test(name) && count + profile.zeros < profile.numbers;
  if (otherUnits.count === 0 && !hasBareShares) return true;
  const [odd, reason] = hasBareShares
    ? [first, "is a percentage, but other numbers there are not"]
    : [otherUnits, `is not in the unit of ${show(first.cell)} above it`];
  if (interest === "asked") throw cellError(file, name, odd, reason, skipLineHints(file, odd));
  if (interest === "default") {
    file.input.warn(say`${quoteCell(name, odd)} (${placeOf(file, odd)}) ${reason}, so the column is text.`);
  }
  return false;
}

/** Says how the spellings that have another reading were read. */
function noteAmounts({ input }: TextFile, { name, profile }: Column, mark: DecimalMark): void {
  const { first, unit, accounting } = profile.amounts;
  for (const example of unit === "%" ? [first, accounting] : [accounting]) {
    const amount = example.count > 0 && splitAmount(String(example.cell), profile.namedUnit);
    if (amount) input.warn(say`${quoteCell(name, example)} was read as ${parseNumber(amount.number, mark)}.`);
  }
}
