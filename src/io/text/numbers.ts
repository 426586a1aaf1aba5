import type { DecimalMark } from "../options.js";

const MINUS = 45;
const ZERO = 48;
/** Integers of this many digits, and these powers of ten, are exact in a double. */
export const EXACT_DIGITS = 15;
export const POWERS_OF_TEN = Array.from({ length: EXACT_DIGITS + 1 }, (_, exponent) => Number(`1e${exponent}`));

const PLAIN = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const INFINITY = /^[+-]?(inf|infinity|∞)$/i;
/** Thousands in groups of three, or the Indian way, as in 12,34,567. */
const GROUPED = {
  ".": /^[+-]?[1-9]\d{0,2}(([, '’])\d{3}(\2\d{3})*|(,\d\d)+,\d{3})(\.\d*)?$/,
  ",": /^[+-]?[1-9]\d{0,2}([. '’])\d{3}(\1\d{3})*(,\d*)?$/,
};

const MISSING = new Set([
  "",
  "na",
  "n/a",
  "n.a.",
  "#n/a",
  "#na",
  "<na>",
  "nan",
  "-nan",
  "null",
  "none",
  "nil",
  "\\n",
  "?",
  ".",
  "..",
  "-",
  "--",
  "–",
  "—",
]);

export function isMissingWord(cell: string): boolean {
  return cell.length <= 8 && MISSING.has(cell.trim().toLowerCase());
}

/** The number that a cell spells, or NaN. */
export function parseNumber(cell: string, mark: DecimalMark): number {
  const value = parseSimple(cell, mark);
  return Number.isNaN(value) ? Number(canonical(cell, mark)) : value;
}

/** Digits with an optional minus and decimal mark, or NaN. One exact division rounds as `Number` does (Clinger 1990). */
export function parseSimple(cell: string, mark: DecimalMark): number {
  const markCode = mark.charCodeAt(0);
  const { length } = cell;
  const start = length > 0 && cell.charCodeAt(0) === MINUS ? 1 : 0;
  let markAt = -1;
  let value = 0;
  for (let i = start; i < length; i++) {
    const code = cell.charCodeAt(i);
    if (code >= ZERO && code <= ZERO + 9) value = value * 10 + (code - ZERO);
    else if (code === markCode && markAt < 0) markAt = i;
    else return Number.NaN;
  }
  const digits = length - start - (markAt < 0 ? 0 : 1);
  if (digits === 0) return Number.NaN;
  if (digits > EXACT_DIGITS) return Number(mark === "." ? cell : cell.replace(",", "."));
  if (markAt >= 0) value /= POWERS_OF_TEN[length - 1 - markAt];
  return start ? -value : value;
}

/** A number as JavaScript spells it, or undefined if the cell is not one. */
export function canonical(cell: string, mark: DecimalMark): string | undefined {
  if (mark === "." && PLAIN.test(cell)) return cell;
  if (!/^\s*[-+−.,\d０-９iI∞]/.test(cell)) return undefined;
  // Full-width digits and no-break spaces only: a superscript, as in 10², is not a digit.
  let text = cell
    .replace(/[\u00a0\u2009\u202f\uff0b-\uff19]/g, (wide) => wide.normalize("NFKC"))
    .replaceAll("−", "-")
    .trim();
  if (INFINITY.test(text)) return text.startsWith("-") ? "-Infinity" : "Infinity";
  if (GROUPED[mark].test(text)) text = text.replace(mark === "." ? /[, '’]/g : /[. '’]/g, "");
  if (mark === ",") text = text.includes(".") ? "" : text.replace(",", ".");
  return PLAIN.test(text) ? text : undefined;
}

/** Whether a cell is a number under either decimal mark. */
export function looksNumeric(cell: string): boolean {
  return canonical(cell, ".") !== undefined || canonical(cell, ",") !== undefined;
}
