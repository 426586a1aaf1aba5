import { stat } from "node:fs/promises";
import { pipeline, type Transform } from "node:stream";
import { fileURLToPath } from "node:url";
import { createGunzip, createGzip } from "node:zlib";
import { Table } from "apache-arrow";
import { KMeansError, show } from "../../core/errors.js";
import { writeAtomically } from "../../core/files/atomic-write.js";
import { fileError } from "../../core/files/file-errors.js";
import { formatOfName } from "../format.js";
import type { Gunzip } from "../gzip.js";
import { Input } from "../input.js";
import {
  checkReadOptions,
  checkWriteOptions,
  type ReadOptions,
  WRITE_FORMATS,
  type WriteFormat,
  type WriteOptions,
} from "../options.js";
import type { Part } from "../parts/part.js";
import { nameOfAll, type Origin, readInBatches, readWhole } from "../read.js";
import { encodeTables } from "../write.js";
import { fileSource } from "./file-source.js";
import { filesInFolder, type PartFile } from "./folders.js";

type Path = string | URL;

// Node's DecompressionStream queues hundreds of megabytes ahead of a slow reader; zlib's own stream waits.
const gunzip: Gunzip = (chunks) => through(chunks, createGunzip({ chunkSize: 2 ** 18 }));

/** Reads a whole file, a folder of parts, or several of either, as an Arrow table. */
export async function readTable(path: Path | readonly Path[], options: ReadOptions = {}): Promise<Table> {
  return readWhole(originOf(path, options, true));
}

/** A file as batches that share one schema. Each call of the result starts again from the first row. */
export function readBatches(path: Path | readonly Path[], options: ReadOptions = {}): () => AsyncIterable<Table> {
  const batches = readInBatches(originOf(path, options, false));
  return async function* () {
    for await (const batch of batches()) yield new Table(batch);
  };
}

/** Writes a table, or batches as they come, in the format that the extension names. It appears whole or not at all. */
export async function writeTable(
  path: Path,
  tables: Table | AsyncIterable<Table>,
  options: WriteOptions = {},
): Promise<void> {
  checkPath(path);
  checkWriteOptions(options);
  const bytes = encodeTables(tables, { ...options, format: options.format ?? outputFormat(path) });
  await writeAtomically(path, /\.gz$/i.test(String(path)) ? gzip(bytes) : bytes);
}

/** The format that `writeTable` would give a path. It throws if there is none, so a caller can ask before long work. */
export function outputFormat(path: Path): WriteFormat {
  const format = WRITE_FORMATS.find((known) => known === formatOfName(String(path)));
  if (format) return format;
  throw new KMeansError(
    "INVALID_OPTION",
    `Cannot tell what format to write ${path} in. End its name in .csv, .tsv, .json, .jsonl, .arrow or .parquet.`,
  );
}

function originOf(given: Path | readonly Path[], options: ReadOptions, whole: boolean): Origin {
  const paths = (Array.isArray(given) && given.length > 0 ? given : [given]) as Path[];
  paths.forEach(checkPath);
  checkReadOptions(options);
  const sourceAt = (path: Path): Part["source"] => fileSource(path, (bytes) => input.checkBatchBytes(bytes));
  const input: Input = new Input(nameOfAll(paths.map(String)), sourceAt(paths[0]), options, whole);

  async function filesAt(path: Path): Promise<PartFile[] | undefined> {
    try {
      const isFolder = (await stat(path)).isDirectory();
      return isFolder ? await filesInFolder(input, nameOf(path)) : undefined;
    } catch (error) {
      throw fileError(error, "read", Object(error).path ?? path);
    }
  }

  async function listParts(): Promise<Part[] | undefined> {
    const folders = await Promise.all(paths.map(filesAt));
    if (paths.length === 1 && !folders[0]) return undefined;
    const files = paths.flatMap((path, at) => folders[at] ?? [{ name: nameOf(path), partition: new Map() }]);
    const keysOf = ({ partition }: PartFile): string => [...partition.keys()].join("/");
    const stray = files.find((file) => keysOf(file) !== keysOf(files[0]));
    if (stray) throw input.error(`${stray.name} is not partitioned as ${files[0].name} is.`);
    return files.map((file) => ({ ...file, source: sourceAt(file.name) }));
  }

  return { input, gunzip, listParts };
}

function nameOf(path: Path): string {
  return typeof path === "string" ? path : fileURLToPath(path);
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
