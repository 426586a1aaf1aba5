// What passes between a thread and its workers.
import type { ErrorData } from "../../core/errors.js";
import type { Operation } from "./shard.js";
import type { RowsLayout } from "./stored-rows.js";

export type Request = { readonly shard: number } & (
  | { readonly kind: "open"; readonly module: WebAssembly.Module; readonly layout: RowsLayout }
  | { readonly kind: "call"; readonly name: Operation; readonly args: unknown[]; readonly parcel?: ArrayBuffer }
  | { readonly kind: "close" }
);

/** The answer to "open" or "call". A worker that has started says so as shard 0. */
export interface Reply {
  readonly shard: number;
  readonly result?: unknown;
  /** The buffer of parcel.ts, on its way back. */
  readonly parcel?: ArrayBuffer;
  readonly error?: Pick<ErrorData, "code" | "parts">;
}

/** The buffers in a result, which is always the sender's to give away. */
export function buffersOf(value: unknown): ArrayBuffer[] {
  if (value instanceof ArrayBuffer) return [value];
  if (ArrayBuffer.isView(value)) return buffersOf(value.buffer);
  return typeof value === "object" && value !== null ? Object.values(value).flatMap(buffersOf) : [];
}
