import { type RecordBatch, Table } from "apache-arrow";
import { KMeansError, messageOf, show, throwIfAborted } from "../core/errors.js";
import { openArrow } from "./arrow/read.js";
import { formatOfName, formatOfSignature } from "./format.js";
import { type Gunzip, GZIP_SIGNATURE, gunzipped, webGunzip } from "./gzip.js";
import { type Batches, Input, NO_ROWS } from "./input.js";
import { openNpy } from "./npy/read.js";
import { checkReadOptions, type ReadOptions } from "./options.js";
import { type ByteSource, blobSource, bytesSource, startsWith } from "./source.js";
import { openText } from "./text/read.js";

const HEAD_BYTES = 512;

/** Reads a table from a file's bytes. A `File`'s name helps to tell its format, and appears in messages. */
export async function parseTable(content: Uint8Array | ArrayBuffer | Blob, options: ReadOptions = {}): Promise<Table> {
  checkReadOptions(options);
  const source = sourceOf(content);
  const name = "name" in content && typeof content.name === "string" ? content.name : "Input";
  return readWhole(new Input(name, source, options, true), webGunzip);
}

function sourceOf(content: unknown): ByteSource {
  if (content instanceof Blob) return blobSource(content);
  if (content instanceof ArrayBuffer) return bytesSource(new Uint8Array(content));
  if (ArrayBuffer.isView(content)) {
    return bytesSource(new Uint8Array(content.buffer, content.byteOffset, content.byteLength));
  }
  throw new KMeansError(
    "INVALID_DATA",
    `Expected a Uint8Array, an ArrayBuffer, a Blob or a File, not ${show(content)}.`,
  );
}

export async function readWhole(input: Input, gunzip: Gunzip): Promise<Table> {
  input.checkTableBytes(await input.source.size());
  const batches: RecordBatch[] = [];
  for await (const batch of readInBatches(input, gunzip)()) batches.push(batch);
  return new Table(batches);
}

/** The file is examined on the first pass. Later passes reuse what was found. */
export function readInBatches(input: Input, gunzip: Gunzip): Batches {
  let opening: Promise<Batches> | undefined;
  return async function* () {
    try {
      opening ??= open(input, gunzip);
      let empty = true;
      for await (const batch of (await opening)()) {
        throwIfAborted(input.options.signal);
        if (batch.numRows === 0) continue;
        empty = false;
        yield batch;
      }
      if (empty) throw input.error(NO_ROWS);
    } catch (error) {
      // Whatever a decoder trips over is the file's fault.
      throw error instanceof KMeansError ? error : input.damaged(messageOf(error), error);
    }
  };
}

async function open(input: Input, gunzip: Gunzip): Promise<Batches> {
  input.source = abortable(input.source, input.options.signal);
  let head = await input.source.read(0, HEAD_BYTES);
  if (startsWith(head, GZIP_SIGNATURE)) {
    input.source = gunzipped(input.source, gunzip, (bytes) => input.checkTableBytes(bytes));
    head = await input.source.read(0, HEAD_BYTES);
  }
  if (head.length === 0) throw input.error("the file is empty.");

  // Text is text whatever it is called; bytes with no signature go by their extension.
  const binary = head.includes(0) && !input.options.encoding;
  switch (input.options.format ?? formatOfSignature(input, head) ?? (binary && formatOfName(input.name))) {
    case "arrow":
      return openArrow(input);
    case "npy":
      return openNpy(input);
    case "parquet":
      // Loaded on demand: its decompressors are large, and one compiles WebAssembly as it loads.
      return (await import("./parquet/read.js")).openParquet(input);
    default:
      return openText(input);
  }
}

function abortable(source: ByteSource, signal: AbortSignal | undefined): ByteSource {
  return {
    size: source.size,
    async read(start, length) {
      throwIfAborted(signal);
      return source.read(start, length);
    },
  };
}
