import { AsyncByteQueue, RecordBatch, RecordBatchFileWriter, type Schema } from "apache-arrow";
import { KMeansError, messageOf } from "../../core/errors.js";
import type { Encoder } from "../encoder.js";

/** Holds what the writer emits until it is taken, so that no more than one batch is ever queued. */
class Collector extends AsyncByteQueue {
  readonly pieces: Uint8Array[] = [];

  override write(piece: Uint8Array): void {
    this.pieces.push(piece);
  }
}

export function arrowEncoder(schema: Schema): Encoder {
  const sink = new Collector();
  const writer = new RecordBatchFileWriter().reset(sink, schema);
  return {
    write(batch) {
      try {
        // Given a schema that differs in any detail, the writer would close the file without a word.
        writer.write(new RecordBatch(schema, batch.data));
      } catch (error) {
        throw new KMeansError("UNSUPPORTED", `Cannot write this table as Arrow: ${messageOf(error)}`, { cause: error });
      }
      return sink.pieces.splice(0);
    },
    finish() {
      writer.finish();
      return sink.pieces.splice(0);
    },
  };
}
