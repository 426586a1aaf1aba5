import { KMeansError, show } from "./errors.js";
import { type Message, mention, say } from "./message.js";

/** What an option may be, and what it is when left out. */
export interface Rule<Value> {
  readonly expected: string;
  readonly accepts: (value: unknown) => boolean;
  readonly fallback: Value;
  /** What a flag or a form should ask for. Without it, only code can give the value. */
  readonly type?: "integer" | "number" | "numbers" | "text" | "choice";
  /** For a choice: its values, and other names for them. */
  readonly choices?: readonly unknown[];
  readonly aliases?: Readonly<Record<string, string>>;
}

/** A rule that front ends show to their users. */
export interface DescribedRule<Value = unknown> extends Rule<Value> {
  /** One line, with no full stop. */
  readonly help: string;
}

export type Rules<Settings> = { readonly [Name in keyof Settings]-?: Rule<Settings[Name]> };
export type DescribedRules<Settings> = { readonly [Name in keyof Settings]-?: DescribedRule<Settings[Name]> };

export function described<Value>(help: string, rule: Rule<Value>): DescribedRule<Value> {
  return { ...rule, help };
}

export function rule<Value>(expected: string, accepts: (value: unknown) => boolean, fallback: Value): Rule<Value> {
  return { expected, accepts, fallback };
}

export function integer<Fallback extends number | undefined>(
  least: number,
  fallback: Fallback,
): Rule<number | Fallback> {
  const accepts = (value: unknown): boolean => Number.isSafeInteger(value) && Number(value) >= least;
  return { expected: `an integer of at least ${least}`, accepts, fallback, type: "integer" };
}

/** A finite number that passes `test`. */
export function real<Fallback extends number | undefined>(
  expected: string,
  test: (value: number) => boolean,
  fallback: Fallback,
): Rule<number | Fallback> {
  return { expected, accepts: (value) => Number.isFinite(value) && test(value as number), fallback, type: "number" };
}

/** The first choice is the default. */
export function oneOf<const Choices extends unknown[]>(...choices: Choices): Rule<Choices[number]> {
  const expected = `one of ${choices.map(show).join(", ")}`;
  return { expected, accepts: (value) => choices.includes(value), fallback: choices[0], type: "choice", choices };
}

export function columnName<Fallback extends string | undefined>(fallback: Fallback): Rule<string | Fallback> {
  return { ...rule("a column name", (value) => typeof value === "string" && value !== "", fallback), type: "text" };
}

export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && "length" in value);
}

export function invalidOption(message: string | Message): KMeansError {
  return new KMeansError("INVALID_OPTION", message);
}

function editDistance(a: string, b: string): number {
  let previous = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 1; i <= a.length; i++) {
    const current = [i];
    for (let j = 1; j <= b.length; j++) {
      current[j] = Math.min(previous[j] + 1, current[j - 1] + 1, previous[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
    }
    previous = current;
  }
  return previous[b.length];
}

export function nearestName(name: string, names: readonly string[]): string {
  const typed = name.slice(0, 100).toLowerCase();
  // Letters added at the end count for less, so that "maxIterations" finds "maxIter".
  const cost = (known: string): number =>
    Math.min(editDistance(typed, known), 2 + 3 * editDistance(typed.slice(0, Math.max(3, known.length)), known));
  return names.reduce((best, known) => (cost(known.toLowerCase()) < cost(best.toLowerCase()) ? known : best));
}

/**
 * Checks options against their rules, and fills in the defaults. `misplaced` gives advice for names that belong
 * somewhere else.
 */
export function resolveOptions<Settings>(
  given: unknown,
  rules: Rules<Settings>,
  misplaced?: (name: string) => string | undefined,
): Settings {
  if (given !== undefined && (typeof given !== "object" || given === null || isList(given))) {
    throw invalidOption(`Options must be an object, but got ${show(given)}.`);
  }
  const values = (given ?? {}) as Record<string, unknown>;
  const names = Object.keys(rules);
  for (const name of Object.keys(values)) {
    if (names.includes(name)) continue;
    const advice = misplaced?.(name) ?? `Did you mean ${show(nearestName(name, names))}?`;
    throw invalidOption(say`Unknown option ${mention.option(name, show(name))}. ${advice}`);
  }
  const settings: Record<string, unknown> = {};
  for (const name of names) {
    const { expected, accepts, fallback } = (rules as Record<string, Rule<unknown>>)[name];
    const value = values[name];
    if (value !== undefined && !accepts(value)) {
      throw invalidOption(say`${mention.option(name)} must be ${expected}, but is ${mention.value(value)}.`);
    }
    settings[name] = value === undefined ? fallback : value;
  }
  return settings as Settings;
}
