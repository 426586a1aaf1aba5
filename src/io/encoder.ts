import type { RecordBatch } from "apache-arrow";

/** Turns batches of one schema into the successive pieces of a file. */
export interface Encoder {
  write(batch: RecordBatch): Iterable<Uint8Array | string>;
  finish(): Iterable<Uint8Array | string>;
}
