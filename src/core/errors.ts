import type { Stop } from "./host-types.js";
import { type Details, detailsOf, type Message, type MessagePart, mention, type Suggestion } from "./message.js";

export { show } from "./message.js";
export type { Stop };

/** What went wrong, for programs. A code keeps its meaning from release to release. */
export type ErrorCode =
  | "INVALID_OPTION"
  | "INVALID_DATA"
  | "OUT_OF_DOMAIN"
  | "INVALID_MODEL"
  | "INVALID_FILE"
  | "LIMIT_EXCEEDED"
  | "UNSUPPORTED"
  | "GPU_UNAVAILABLE"
  | "GPU_FAILED"
  | "CPU_FAILED"
  | "ABORTED";

/** An error as plain data, for another thread or process. */
export interface ErrorData extends Details {
  readonly code: ErrorCode;
}

/** JSON would write NaN and the infinities as null. */
function withJsonValue(part: MessagePart): MessagePart {
  const isLost = typeof part === "object" && part.kind === "value" && typeof part.value === "number";
  return isLost && !Number.isFinite(part.value) ? { ...part, value: part.text } : part;
}

/** Every error that the library throws. The message names the cause and says what to do, and the fields repeat it. */
export class KMeansError extends Error implements ErrorData {
  readonly code: ErrorCode;
  declare readonly parts: Message;
  declare readonly option?: string;
  declare readonly row?: number;
  declare readonly column?: number;
  declare readonly columnName?: string;
  declare readonly value?: string | number | boolean | null;
  declare readonly suggestions: readonly Suggestion[];

  constructor(code: ErrorCode, message: string | Message, options?: { cause?: unknown }) {
    const { message: text, parts, ...fields } = detailsOf(message);
    super(text, options);
    // Callers of cancellable web APIs tell a cancellation by this name.
    this.name = code === "ABORTED" ? "AbortError" : "KMeansError";
    this.code = code;
    Object.assign(this, fields);
    // Not enumerable, or a logged error would print its message twice.
    Object.defineProperty(this, "parts", { value: parts });
  }

  /** `new KMeansError(code, parts)` makes the error again. Cloning an Error, as `postMessage` does, drops its fields. */
  toJSON(): ErrorData {
    return { code: this.code, ...detailsOf(this.parts.map(withJsonValue)) };
  }
}

/** The error, with its row numbered as in a larger whole. */
export function renumbered(error: unknown, numberOf: (row: number) => number): unknown {
  if (!(error instanceof KMeansError) || error.row === undefined) return error;
  const parts = error.parts.map((part) =>
    typeof part === "object" && part.kind === "row" ? mention.row(numberOf(part.row), part.noun) : part,
  );
  return new KMeansError(error.code, parts);
}

export function abortError(signal: Stop): KMeansError {
  return new KMeansError("ABORTED", "The operation was aborted through its signal.", { cause: signal.reason });
}

export function throwIfAborted(signal: Stop | undefined): void {
  if (signal?.aborted) throw abortError(signal);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
