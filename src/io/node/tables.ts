import { pipeline, type Transform } from "node:stream";
import { createGunzip, createGzip } from "node:zlib";
import { Table } from "apache-arrow";
import { KMeansError, show } from "../../core/errors.js";
import { writeAtomically } from "../../core/files/atomic-write.js";
import { formatOfName } from "../format.js";
import type { Gunzip } from "../gzip.js";
import { Input } from "../input.js";
import {
  checkReadOptions,
  checkWriteOptions,
  type ReadOptions,
  type WriteFormat,
  type WriteOptions,
} from "../options.js";
import { readInBatches, readWhole } from "../read.js";
import { encodeTables } from "../write.js";
import { fileSource } from "./file-source.js";

// Node's DecompressionStream queues hundreds of megabytes ahead of a slow reader; zlib's own stream waits.
const gunzip: Gunzip = (chunks) => through(chunks, createGunzip({ chunkSize: 2 ** 18 }));

/** Reads a whole file as an Arrow table. */
export async function readTable(path: string | URL, options: ReadOptions = {}): Promise<Table> {
  return readWhole(inputOf(path, options, true), gunzip);
}

/** A file as batches that share one schema. Each call of the result starts again from the first row. */
export function readBatches(path: string | URL, options: ReadOptions = {}): () => AsyncIterable<Table> {
  const batches = readInBatches(inputOf(path, options, false), gunzip);
  return async function* () {
    for await (const batch of batches()) yield new Table(batch);
  };
}

/** Writes a table, or batches as they come, in the format that the extension names. It appears whole or not at all. */
export async function writeTable(
  path: string | URL,
  tables: Table | AsyncIterable<Table>,
  options: WriteOptions = {},
): Promise<void> {
  checkPath(path);
  checkWriteOptions(options);
  const bytes = encodeTables(tables, { ...options, format: options.format ?? outputFormat(path) });
  await writeAtomically(path, /\.gz$/i.test(String(path)) ? gzip(bytes) : bytes);
}

/** The format that `writeTable` would give a path. It throws if there is none, so a caller can ask before long work. */
export function outputFormat(path: string | URL): WriteFormat {
  const format = formatOfName(String(path));
  if (format && format !== "npy" && format !== "text") return format;
  throw new KMeansError(
    "INVALID_OPTION",
    `Cannot tell what format to write ${path} in. End its name in .csv, .tsv, .json, .jsonl, .arrow or .parquet.`,
  );
}

function inputOf(path: string | URL, options: ReadOptions, whole: boolean): Input {
  checkPath(path);
  checkReadOptions(options);
  const source = fileSource(path, (bytes) => input.checkBatchBytes(bytes));
  const input: Input = new Input(String(path), source, options, whole);
  return input;
}

function checkPath(path: unknown): void {
  if (typeof path === "string" || (path instanceof URL && path.protocol === "file:")) return;
  throw new KMeansError("INVALID_OPTION", `The path must be a string or a file: URL, not ${show(path)}.`);
}

/** A generator, so that nothing is pulled from the source until the file is open. */
async function* gzip(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  yield* through(chunks, createGzip());
}

function through(chunks: AsyncIterable<Uint8Array>, transform: Transform): AsyncIterable<Uint8Array> {
  // A failure at either end destroys the transform, and so reaches whoever iterates over it.
  return pipeline(chunks, transform, () => {});
}
