import { KMeansError, show } from "../core/errors.js";
import { type Matrix, matrixFromRows } from "../core/matrix.js";
import type { Message } from "../core/message.js";

/** JSON has no spelling for these, so they are saved as text. */
const SPELLED_NUMBERS = ["Infinity", "-Infinity", "NaN", "-0"];

/** A deep copy that JSON.stringify writes without loss. Typed arrays become arrays, and undefined is left out. */
export function toSaved(value: unknown): unknown {
  if (typeof value === "number") return Object.is(value, -0) ? "-0" : Number.isFinite(value) ? value : String(value);
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value) || ArrayBuffer.isView(value)) return Array.from(value as ArrayLike<unknown>, toSaved);
  const entries = Object.entries(value).filter(([, entry]) => entry !== undefined);
  return Object.fromEntries(entries.map(([name, entry]) => [name, toSaved(entry)]));
}

export function invalidModel(message: string | Message, cause?: unknown): KMeansError {
  return new KMeansError("INVALID_MODEL", message, { cause });
}

/** A place in a saved model. Each reader returns what is there, or throws an error that gives the path to it. */
export class Field {
  readonly value: unknown;
  readonly #path: string;

  constructor(value: unknown, path = "") {
    this.value = value;
    this.#path = path;
  }

  /** Undefined if nothing is here, for use with `?.`. */
  get optional(): Field | undefined {
    return this.value === undefined || this.value === null ? undefined : this;
  }

  /** `problem` follows the field's path. */
  inconsistent(problem: string): KMeansError {
    return invalidModel(`The saved model is inconsistent: ${this.#path} ${problem}.`);
  }

  object(): Record<string, unknown> {
    const { value } = this;
    this.#require(typeof value === "object" && value !== null && !Array.isArray(value), "an object");
    return value as Record<string, unknown>;
  }

  get(name: string): Field {
    const object = this.object();
    return new Field(
      Object.hasOwn(object, name) ? object[name] : undefined,
      this.#path ? `${this.#path}.${name}` : name,
    );
  }

  list(length?: number): Field[] {
    this.#require(Array.isArray(this.value), "a list");
    const items = this.value as unknown[];
    if (length !== undefined && items.length !== length)
      throw this.inconsistent(`has ${items.length} entries, not ${length}`);
    return items.map((item, index) => new Field(item, `${this.#path}[${index}]`));
  }

  text(): string {
    this.#require(typeof this.value === "string", "text");
    return this.value as string;
  }

  choice<const Choice>(...choices: Choice[]): Choice {
    this.#require(choices.includes(this.value as Choice), `one of ${choices.map(show).join(", ")}`);
    return this.value as Choice;
  }

  /** Any number, infinite ones too. */
  number(): number {
    this.#require(typeof this.value === "number" || SPELLED_NUMBERS.includes(this.value as string), "a number");
    return Number(this.value);
  }

  finite(least = -Infinity): number {
    const value = this.number();
    this.#require(
      Number.isFinite(value) && value >= least,
      least > -Infinity ? `at least ${least}` : "a finite number",
    );
    return value;
  }

  /** An integer from 0 up to, but not including, `end`. */
  count(end = 2 ** 53): number {
    const value = this.number();
    this.#require(Number.isInteger(value) && value >= 0 && value < end, `an integer from 0 to ${end - 1}`);
    return value;
  }

  numbers(length?: number, least = -Infinity): number[] {
    const { value } = this;
    // A field for each number is needed only to name a fault, and wide centres have millions.
    const isSound = (item: number): boolean => Number.isFinite(item) && item >= least;
    if (
      Array.isArray(value) &&
      value.length === (length ?? value.length) &&
      !value.includes(undefined) &&
      value.every(isSound)
    )
      return value.slice();
    return this.list(length).map((item) => item.finite(least));
  }

  /** At least one row and one column. */
  matrix(): Matrix {
    const rows = this.list();
    const cols = rows[0]?.list().length;
    if (!cols) throw this.inconsistent("is empty");
    return matrixFromRows(rows.map((row) => row.numbers(cols)));
  }

  #require(holds: boolean, expected: string): void {
    if (holds) return;
    if (this.value === undefined) throw invalidModel(`The saved model is incomplete: ${this.#path} is missing.`);
    throw this.inconsistent(`must be ${expected}, but is ${show(this.value)}`);
  }
}
