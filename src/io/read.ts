import { type RecordBatch, Table } from "apache-arrow";
import { KMeansError, show, throwIfAborted } from "../core/errors.js";
import { type Gunzip, webGunzip } from "./gzip.js";
import { type Batches, Input, NO_ROWS } from "./input.js";
import { openFile } from "./open-file.js";
import { checkReadOptions, type ReadOptions } from "./options.js";
import { openParts } from "./parts/open-parts.js";
import type { Part } from "./parts/part.js";
import { type ByteSource, blobSource, bytesSource } from "./source.js";
import { typedBatches } from "./text/typed-batches.js";

type FileContent = Uint8Array | ArrayBuffer | Blob;

/** What is to be read, on a given platform. */
export interface Origin {
  readonly input: Input;
  readonly gunzip: Gunzip;
  /** Undefined if `input` is itself the one file. */
  listParts(): Promise<Part[] | undefined>;
}

/**
 * Reads a table from a file's bytes, or from several files that are its parts. A `File`'s name helps to tell its format,
 * and appears in messages.
 */
export async function parseTable(
  content: FileContent | readonly FileContent[],
  options: ReadOptions = {},
): Promise<Table> {
  checkReadOptions(options);
  const files: readonly unknown[] = Array.isArray(content) && content.length > 0 ? content : [content];
  const parts = files.map((file, at) => {
    const { name } = Object(file);
    const fallback = files.length > 1 ? `Input ${at + 1}` : "Input";
    return { name: typeof name === "string" ? name : fallback, source: sourceOf(file), partition: new Map() };
  });
  const input = new Input(nameOfAll(parts.map(({ name }) => name)), parts[0].source, options, true);
  return readWhole({ input, gunzip: webGunzip, listParts: async () => (parts.length > 1 ? parts : undefined) });
}

export function nameOfAll([first, ...others]: readonly string[]): string {
  return others.length > 0 ? `${first} and ${others.length} more` : first;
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

export async function readWhole(origin: Origin): Promise<Table> {
  const batches: RecordBatch[] = [];
  for await (const batch of readInBatches(origin)()) batches.push(batch);
  return new Table(batches);
}

/** The file is examined on the first pass. Later passes reuse what was found. */
export function readInBatches(origin: Origin): Batches {
  const { input } = origin;
  let opened: Promise<Batches> | undefined;
  return async function* () {
    try {
      opened ??= open(origin);
      let empty = true;
      for await (const batch of (await opened)()) {
        throwIfAborted(input.options.signal);
        if (batch.numRows === 0) continue;
        empty = false;
        yield batch;
      }
      if (empty) throw input.error(NO_ROWS);
    } catch (error) {
      throw input.blame(error);
    }
  };
}

async function open({ input, gunzip, listParts }: Origin): Promise<Batches> {
  const parts = await listParts();
  if (parts) return openParts(input, parts, (part) => openFile(part, gunzip));
  input.checkTableBytes(await input.source.size());
  const content = await openFile(input, gunzip);
  if (!content) throw input.error("the file is empty.");
  return typeof content === "function" ? content : typedBatches(input, content);
}
