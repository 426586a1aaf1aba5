import type { DecimalMark } from "../options.js";
import { type Amount, splitAmount } from "./amounts.js";
import { canonical, isMissingWord, parseSimple } from "./numbers.js";
import { AS_SPELLED, INTEGERS, ROUGH_FRACTIONS, type Shortcut } from "./split-plain.js";
import { Tally } from "./tally.js";
import { parseVector } from "./vector-cells.js";
import { VectorProfile } from "./vector-profile.js";

const INT32_LIMIT = 2 ** 31;
const INT64_LIMIT = 2n ** 63n;
/** Postal codes, account numbers and telephone numbers. */
const CODE = /^(0\d+|\+\d{8,})$/;
/** What "1.234" has in common with a thousand, two hundred and thirty-four. */
const THOUSANDS = /^-?[1-9]\d{0,2}[.,]\d{3}$/;
/** An area code, a pair or an open range, unless other numbers stand beside it: (212), (1,5) or 1990-. */
const DOUBTFUL_NEGATIVE = /^(\(\d+(,\d+)?\)|\d+-)$/;

/** The numbers of a column that have a unit or an accountant's minus. */
class AmountProfile {
  count = 0;
  doubtfulNegatives = 0;
  /** The first unit, and the cells that have it. */
  unit: string | undefined;
  readonly first = new Tally();
  readonly otherUnits = new Tally();
  readonly accounting = new Tally();

  add({ unit, isAccounting }: Amount, cell: string, line: number): void {
    this.count++;
    if (isAccounting) this.accounting.add(cell, line);
    if (isAccounting && DOUBTFUL_NEGATIVE.test(cell)) this.doubtfulNegatives++;
    if (unit === "") return;
    this.unit ??= unit;
    (unit === this.unit ? this.first : this.otherUnits).add(cell, line);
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
  readonly amounts = new AmountProfile();
  /** Whether a number has both marks, or one of them twice, and so shows how thousands are separated. */
  hasThousands = false;
  zeros = 0;
  /** All that is not a number, vectors included. */
  readonly words = new Tally();
  readonly vectors = new VectorProfile();
  hasDistinctWords = false;
  hasCodes = false;
  missingWords = 0;
  booleans = 0;
  /** JSON only: numbers and booleans that are not in quotes, lists of numbers, and other arrays and objects. */
  unquoted = 0;
  numberLists = 0;
  nested = 0;

  constructor(
    private readonly missing: ReadonlySet<string> | undefined,
    readonly namedUnit: string | undefined,
  ) {}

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
    if (value === 0) this.zeros++;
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
    if (this.addSpelledNumber(cell, line)) {
      if (/[ ,]\d{3}[ ,]/.test(cell) && this.addVector(cell, line)) this.vectors.alsoNumbers++;
      return;
    }
    const amount = splitAmount(cell, this.namedUnit);
    if (amount && this.addSpelledNumber(amount.number, line)) this.amounts.add(amount, cell, line);
    else if (isMissingWord(cell)) this.missingWords++;
    else if (/^(true|false)$/i.test(cell)) this.addBoolean(cell, line);
    else this.addWord(cell, line);
  }

  /** Returns false, and adds nothing, if it is not a number. */
  private addSpelledNumber(cell: string, line: number): boolean {
    const [point, comma] = [canonical(cell, "."), canonical(cell, ",")];
    if (point === undefined && comma === undefined) return false;
    if (point !== undefined) this.width["."].addSpelled(point);
    if (comma !== undefined) this.width[","].addSpelled(comma);
    if (CODE.test(cell)) this.hasCodes = true;
    if (point === comma) this.neutral.add(cell, line);
    else if (point !== undefined && comma !== undefined)
      this.ambiguous[point.includes(".") ? "." : ","].add(cell, line);
    else this.only[point === undefined ? "," : "."].add(cell, line);
    this.hasThousands ||= /[.,].*[.,]/.test(cell);
    return true;
  }

  private addVector(cell: unknown, line: number): boolean {
    const vector = parseVector(cell);
    if (vector) this.vectors.add(vector, cell, line);
    return vector !== undefined;
  }

  private addBoolean(cell: unknown, line: number): void {
    this.booleans++;
    this.addWord(cell, line);
  }

  private addWord(cell: unknown, line: number): void {
    this.words.add(cell, line);
    if (!this.addVector(cell, line)) this.vectors.words.add(cell, line);
    this.hasDistinctWords ||= cell !== this.words.cell;
  }
}
