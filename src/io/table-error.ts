import { KMeansError } from "../core/errors.js";
import type { ReadOptions } from "./options.js";

/** An option that would settle a problem. */
export interface Hint {
  readonly option: keyof ReadOptions;
  readonly value: string | number | boolean | readonly string[] | readonly number[];
  /** Completes "Use <option> ...", as in "if it is a missing value". */
  readonly when: string;
}

export interface Problem {
  readonly code?: "INVALID_FILE" | "LIMIT_EXCEEDED";
  readonly line?: number;
  readonly hints?: readonly Hint[];
  readonly cause?: unknown;
}

/** A file that cannot be read as a table, with the options that would help. */
export class TableError extends KMeansError {
  /** The message without its hints. */
  readonly reason: string;
  readonly line: number | undefined;
  readonly hints: readonly Hint[];

  constructor(reason: string, { code = "INVALID_FILE", line, hints = [], cause }: Problem = {}) {
    super(code, withHints(reason, hints, asOption), cause === undefined ? undefined : { cause });
    this.reason = reason;
    this.line = line;
    this.hints = hints;
  }

  /** The message, with each option spelled the caller's way: as a command's flag, say. */
  describe(spell: (hint: Hint) => string): string {
    return withHints(this.reason, this.hints, spell);
  }
}

function asOption({ option, value }: Hint): string {
  return `${option}: ${JSON.stringify(value)}`;
}

function withHints(reason: string, hints: readonly Hint[], spell: (hint: Hint) => string): string {
  if (hints.length === 0) return reason;
  return `${reason} Use ${hints.map((hint) => `${spell(hint)} ${hint.when}`).join(", or ")}.`;
}
