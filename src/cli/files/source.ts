import { createReadStream, createWriteStream } from "node:fs";
import { stat } from "node:fs/promises";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { pipeline } from "node:stream/promises";
import { Table } from "apache-arrow";
import { KMeansError, type Model } from "../../index.js";
import { formatOfName, type ReadOptions } from "../../io/index.js";
import { readBatches, readTable } from "../../node.js";
import { pick } from "../flag-types.js";
import { READ_FLAGS, type Values } from "../flags.js";
import { fileError, invalidOption } from "../internals.js";
import { inCommandTerms } from "../messages.js";
import { callPath, note, showProgress } from "../terminal.js";
import { defaultFeatures } from "./features.js";
import { replacesInput } from "./outputs.js";
import { scratchFolder } from "./scratch.js";

/** More data than this is read in batches. It is the same on every machine, because a fit's start depends on it. */
const STREAM_BYTES = 2 ** 29;

export type Batches = () => AsyncIterable<Table> | Iterable<Table>;

/** An input file, ready to be read any number of times. */
export interface Source {
  readonly features: string[];
  /** The names of all the columns that were read. */
  readonly names: readonly string[];
  /** Undefined if the file is streamed. */
  readonly table: Table | undefined;
  /** Each is one record batch. */
  readonly batches: Batches;
  /** The same batches, for a fit: a streamed one would otherwise decode every column on every pass. */
  readonly fitted: Batches;
  /** The same batches with each cell as the file spells it, if it may be delimited text. */
  readonly spelled: Batches | undefined;
}

export interface SourceRequest {
  /** By default they are chosen. */
  readonly columns: readonly string[] | undefined;
  readonly keepOtherColumns: boolean;
  /** By default, if the file is large. */
  readonly stream: boolean | undefined;
  /** A model that is to read these rows. A libsvm file does not say how many columns it has, so the model does. */
  readonly model?: Model | undefined;
}

/** A pipe can be read only once, so it is copied to a file. */
async function rereadable(file: string): Promise<string> {
  const isInput = file === "-";
  if (isInput && process.stdin.isTTY) throw invalidOption("The file - is standard input, but nothing is piped to it.");
  const name = isInput ? "standard input" : file;
  try {
    if (!isInput && (await stat(file).then((stats) => stats.isFile() || stats.isDirectory()))) return file;
    const copy = join(scratchFolder(tmpdir()), basename(name));
    callPath(copy, name);
    await pipeline(isInput ? process.stdin : createReadStream(file), createWriteStream(copy));
    return copy;
  } catch (error) {
    throw fileError(error, "read", name);
  }
}

/** Undefined if it is too large. */
async function readIfSmall(paths: readonly string[], options: ReadOptions): Promise<Table | undefined> {
  try {
    return await readTable(paths, { maxBytes: STREAM_BYTES, ...options });
  } catch (error) {
    if (error instanceof KMeansError && error.code === "LIMIT_EXCEEDED") return undefined;
    throw error;
  }
}

async function firstOf(batches: Batches): Promise<Table> {
  for await (const batch of batches()) return batch;
  return new Table();
}

function withWeights(columns: readonly string[], { weightCol }: Values): readonly string[] {
  return weightCol === undefined ? columns : [...columns, weightCol];
}

/** Notes in the command's words. */
export const NOTES: ReadOptions = { onWarningDetails: ({ parts }) => note(inCommandTerms(parts)) };

/** The labelled rows may replace the input only if they hold all that it did. */
function refuseLoss(output: string): (what: string) => never {
  return (what) => {
    throw invalidOption(`--output would replace the input, ${output}, and lose ${what}. Choose another name.`);
  };
}

export async function openSource(files: readonly string[], values: Values, request: SourceRequest): Promise<Source> {
  const { keepOtherColumns, stream, model } = request;
  const { exclude, output = "-" } = values;
  const columns = request.columns?.filter((name) => !exclude?.includes(name));
  if (columns?.length === 0) throw invalidOption("--exclude leaves no column to cluster.");
  if (files.filter((file) => file === "-").length > 1) throw invalidOption("Standard input, -, can be read only once.");
  const paths = await Promise.all(files.map(rereadable));
  const options = {
    ...(model && { dimensions: model.centers[0].length }),
    ...pick(values, READ_FLAGS),
    ...(columns && { columns: withWeights(columns, values) }),
    ...(exclude && { exclude }),
    keepOtherColumns,
    ...NOTES,
    ...((await replacesInput(output, files)) && { onOmission: refuseLoss(output) }),
  } as ReadOptions;

  showProgress("reading");
  const table = stream ? undefined : await (stream === false ? readTable : readIfSmall)(paths, options);
  const batches = table ? () => table.batches.map((batch) => new Table(batch)) : readBatches(paths, options);
  const head = table ?? (await firstOf(batches));
  const mayBeDelimited = ["csv", "tsv", "text"].includes(options.format ?? formatOfName(paths[0]) ?? "text");
  const features = columns ? matchNames(columns, head) : defaultFeatures(head, values);
  const needed = withWeights(features, values);
  const isLean = table !== undefined || needed.length === head.numCols;
  return {
    features,
    names: head.schema.names.map(String),
    table,
    batches,
    fitted: isLean ? batches : readBatches(paths, { ...options, columns: needed, keepOtherColumns: false }),
    spelled: mayBeDelimited ? readBatches(paths, { ...options, verbatim: true }) : undefined,
  };
}

/** The file's own spelling of each name: an accent may be one character or two. */
function matchNames(columns: readonly string[], { schema }: Table): string[] {
  const spellings = new Map(schema.fields.map(({ name }) => [name.normalize(), name]));
  return columns.map((name) => spellings.get(name.normalize()) ?? name);
}

/** The same rows, `size` at a time. */
export function regroup(batches: Batches, size: number): Batches {
  return async function* () {
    let rest: Table | undefined;
    for await (const batch of batches()) {
      const rows: Table = rest ? rest.concat(batch) : batch;
      let start = 0;
      for (; start + size <= rows.numRows; start += size) yield rows.slice(start, start + size);
      rest = start < rows.numRows ? rows.slice(start) : undefined;
    }
    if (rest) yield rest;
  };
}
