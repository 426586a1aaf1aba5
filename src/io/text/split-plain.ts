import { EXACT_DIGITS, POWERS_OF_TEN } from "./numbers.js";

const LINE_FEED = 10;
const RETURN = 13;
const QUOTE = 34;
const MINUS = 45;
const POINT = 46;
const ZERO = 48;

/** Which cells of a column may be handed over as numbers, because nobody needs their spelling. */
export const AS_SPELLED = 0;
export const INTEGERS = 1;
export const POINT_FRACTIONS = 2;
/** The same, where only the kind of cell matters: a long fraction is handed over as 0.5, not rounded at a cost. */
export const ROUGH_FRACTIONS = 3;
export type Shortcut = typeof AS_SPELLED | typeof INTEGERS | typeof POINT_FRACTIONS | typeof ROUGH_FRACTIONS;

/**
 * The common case in one tight loop: a whole row with no quote and no padding. Simple numbers are parsed on the way,
 * as `parseSimple` would, which saves a string and a second scan for each. Returns where the row's line end is, or -1
 * for any other kind of row.
 */
export function splitPlain(
  text: string,
  rowStart: number,
  delimiter: number,
  shortcuts: readonly Shortcut[],
  cells: (string | number)[],
): number {
  const limit = text.length - 1;
  for (let start = rowStart; start < limit; ) {
    const first = text.charCodeAt(start) === MINUS ? start + 1 : start;
    let simple = cells.length < shortcuts.length ? shortcuts[cells.length] : AS_SPELLED;
    let value = 0;
    let point = -1;
    let end = first;
    let code = 0;
    for (; end < limit; end++) {
      code = text.charCodeAt(end);
      if (code >= ZERO && code <= ZERO + 9) value = value * 10 + (code - ZERO);
      else if (code === delimiter || code === LINE_FEED || code === RETURN) break;
      else if (code <= QUOTE) return -1;
      else if (code === POINT && point < 0 && simple >= POINT_FRACTIONS) point = end;
      else simple = AS_SPELLED;
    }
    if (end >= limit) return -1;

    const digits = end - first - (point < 0 ? 0 : 1);
    const keepsDigits = point < 0 && (digits > EXACT_DIGITS || (digits > 1 && text.charCodeAt(first) === ZERO));
    if (simple === AS_SPELLED || digits === 0 || keepsDigits) cells.push(text.slice(start, end));
    else if (digits > EXACT_DIGITS) cells.push(simple === ROUGH_FRACTIONS ? 0.5 : Number(text.slice(start, end)));
    else cells.push((first > start ? -value : value) / POWERS_OF_TEN[point < 0 ? 0 : end - point - 1]);
    // A row of nothing but delimiters is left to the general path.
    if (code !== delimiter) return end - rowStart < cells.length ? -1 : end;
    start = end + 1;
  }
  return -1;
}
