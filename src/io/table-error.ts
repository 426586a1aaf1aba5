import { type ErrorData, KMeansError } from "../core/errors.js";
import { formatMessage, joinMessages, type Message, type MessagePart, mention, say } from "../core/message.js";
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
  readonly line?: number | undefined;
  readonly hints?: readonly Hint[];
  readonly cause?: unknown;
}

/** A file that cannot be read as a table, with the options that would help. */
export class TableError extends KMeansError {
  /** The message without its hints. */
  readonly reason: string;
  readonly line: number | undefined;
  readonly hints: readonly Hint[];

  constructor(reason: string | Message, { code = "INVALID_FILE", line, hints = [], cause }: Problem = {}) {
    super(code, withHints(reason, hints, asSuggestion), cause === undefined ? undefined : { cause });
    this.reason = formatMessage(say`${reason}`);
    this.line = line;
    this.hints = hints;
  }

  /** The message, with each option spelled the caller's way: as a command's flag, say. */
  describe(spell: (hint: Hint) => string): string {
    return formatMessage(withHints(this.reason, this.hints, spell));
  }

  override toJSON(): ErrorData & { readonly line: number | undefined } {
    return { ...super.toJSON(), line: this.line };
  }
}

function asSuggestion({ option, value }: Hint): MessagePart {
  return mention.suggestion({ [option]: value });
}

function withHints(reason: string | Message, hints: readonly Hint[], spell: (hint: Hint) => MessagePart): Message {
  const advice = hints.map((hint) => say`${spell(hint)} ${hint.when}`);
  return hints.length === 0 ? say`${reason}` : say`${reason} Use ${joinMessages(advice, ", or ")}.`;
}
