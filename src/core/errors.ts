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

/** Every error that the library throws. The message names the cause and says what to do. */
export class KMeansError extends Error {
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    // Callers of cancellable web APIs tell a cancellation by this name.
    this.name = code === "ABORTED" ? "AbortError" : "KMeansError";
    this.code = code;
  }
}

/** As much of an AbortSignal as it takes to stop work. */
export type Stop = Pick<AbortSignal, "aborted" | "reason">;

export function abortError(signal: Stop): KMeansError {
  return new KMeansError("ABORTED", "The operation was aborted through its signal.", { cause: signal.reason });
}

export function throwIfAborted(signal: Stop | undefined): void {
  if (signal?.aborted) throw abortError(signal);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** A value as a message should quote it: short, and with its type evident. */
export function show(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value.length > 60 ? `${value.slice(0, 57)}...` : value);
  if (typeof value === "function") return "a function";
  if (Array.isArray(value) || ArrayBuffer.isView(value)) return "an array";
  if (value instanceof Date) return "a Date";
  return typeof value === "object" && value !== null ? "an object" : String(value);
}
