import type { DecimalMark } from "../options.js";
import { canonical, isMissingWord, parseSimple } from "./numbers.js";
import { AS_SPELLED, INTEGERS, ROUGH_FRACTIONS, type Shortcut } from "./split-plain.js";

const INT32_LIMIT = 2 ** 31;
const INT64_LIMIT = 2n ** 63n;
/** Postal codes, account numbers and telephone numbers. */
const CODE = /^(0\d+|\+\d{8,})$/;
/** What "1.234" has in common with a thousand, two hundred and thirty-four. */
const THOUSANDS = /^-?[1-9]\d{0,2}[.,]\d{3}$/;

/** How many cells of one kind a column holds, and the first of them. */
export class Tally {
  count = 0;
  line = 0;
  cell: unknown;

  add(cell: unknown, line: number): void {
    if (this.count++ > 0) return;
    this.cell = cell;
    this.line = line;
  }
}

/** The narrowest type that holds a column's numbers. */
export class Width {
  hasFraction = false;
  integerBits: 32 | 64 | 128 = 32;

  add(value: number | bigint): void {
    if (this.hasFraction) return;
    this.hasFraction = typeof value === "number" && (!Number.isSafeInteger(value) || Object.is(value, -0));
    if (this.hasFraction || (value >= -INT32_LIMIT && value < INT32_LIMIT)) return;
    if (value < -INT64_LIMIT || value >= INT64_LIMIT) this.integerBits = 128;
    else if (this.integerBits === 32) this.integerBits = 64;
  }

  addSpelled(text: string): void {
    if (!this.hasFraction && /^[+-]?\d+$/.test(text)) this.add(BigInt(text));
    else this.hasFraction = true;
  }
}

/** What one pass over a file has seen in a column: all that is needed to choose its type. */
export class Profile {
  /** Numbers that read the same under either decimal mark, under only one, and differently under each. */
  readonly neutral = new Tally();
  readonly only: Record<DecimalMark, Tally> = { ".": new Tally(), ",": new Tally() };
  readonly ambiguous: Record<DecimalMark, Tally> = { ".": new Tally(), ",": new Tally() };
  readonly width: Record<DecimalMark, Width> = { ".": new Width(), ",": new Width() };
  readonly words = new Tally();
  hasDistinctWords = false;
  hasCodes = false;
  missingWords = 0;
  booleans = 0;
  /** JSON only: numbers and booleans that are not in quotes, lists of numbers, and other arrays and objects. */
  unquoted = 0;
  numberLists = 0;
  nested = 0;

  constructor(private readonly missing: ReadonlySet<string> | undefined) {}

  get numbers(): number {
    const { neutral, only, ambiguous } = this;
    return neutral.count + only["."].count + only[","].count + ambiguous["."].count + ambiguous[","].count;
  }

  /** Once the point is seen to be this column's decimal mark, the spelling of further fractions adds nothing. */
  get shortcut(): Shortcut {
    if (this.missing) return AS_SPELLED;
    return this.only["."].count > 0 && this.only[","].count === 0 ? ROUGH_FRACTIONS : INTEGERS;
  }

  add(cell: unknown, line: number): void {
    if (typeof cell === "number" && !this.missing) {
      this.unquoted++;
      this.addNeutral(cell, line);
      return;
    }
    if (cell === null || cell === undefined || cell === "") return;
    if (this.missing && typeof cell !== "object" && this.missing.has(String(cell))) return;
    if (typeof cell === "string") this.addText(cell, line);
    else if (typeof cell === "object") {
      if (Array.isArray(cell) && cell.every((item) => typeof item === "number" || item === null)) this.numberLists++;
      else this.nested++;
      this.addWord(cell, line);
    } else {
      this.unquoted++;
      if (typeof cell === "boolean") this.addBoolean(cell, line);
      else this.addNeutral(cell as number | bigint, line);
    }
  }

  private addText(cell: string, line: number): void {
    const value = parseSimple(cell, ".");
    if (Number.isNaN(value)) this.addUnusual(cell, line);
    else if (cell.includes(".")) this.addSimpleFraction(cell, ".", line);
    else {
      if (cell[0] === "0" && cell.length > 1) this.hasCodes = true;
      this.addNeutral(Number.isSafeInteger(value) ? value : BigInt(cell), line);
    }
  }

  private addNeutral(value: number | bigint, line: number): void {
    this.neutral.add(value, line);
    this.width["."].add(value);
    this.width[","].add(value);
  }

  private addSimpleFraction(cell: string, mark: DecimalMark, line: number): void {
    this.width[mark].hasFraction = true;
    const isAmbiguous = cell.length > 4 && cell[cell.length - 4] === mark && THOUSANDS.test(cell);
    (isAmbiguous ? this.ambiguous : this.only)[mark].add(cell, line);
  }

  private addUnusual(cell: string, line: number): void {
    if (!Number.isNaN(parseSimple(cell, ","))) {
      this.addSimpleFraction(cell, ",", line);
      return;
    }
    const [point, comma] = [canonical(cell, "."), canonical(cell, ",")];
    if (point === undefined && comma === undefined) {
      if (isMissingWord(cell)) this.missingWords++;
      else if (/^(true|false)$/i.test(cell)) this.addBoolean(cell, line);
      else this.addWord(cell, line);
      return;
    }
    if (point !== undefined) this.width["."].addSpelled(point);
    if (comma !== undefined) this.width[","].addSpelled(comma);
    if (CODE.test(cell)) this.hasCodes = true;
    if (point === comma) this.neutral.add(cell, line);
    else if (point !== undefined && comma !== undefined)
      this.ambiguous[point.includes(".") ? "." : ","].add(cell, line);
    else this.only[point === undefined ? "," : "."].add(cell, line);
  }

  private addBoolean(cell: unknown, line: number): void {
    this.booleans++;
    this.addWord(cell, line);
  }

  private addWord(cell: unknown, line: number): void {
    this.words.add(cell, line);
    this.hasDistinctWords ||= cell !== this.words.cell;
  }
}
