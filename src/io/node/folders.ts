// A table as a folder of parts, as Spark, DuckDB and pyarrow write it.
import { readdir, realpath, stat } from "node:fs/promises";
import { join } from "node:path";
import { unescape as decode } from "node:querystring";
import { show } from "../../core/errors.js";
import { formatOfName } from "../format.js";
import { type Input, listed } from "../input.js";
import type { Part } from "../parts/part.js";
import { TableError } from "../table-error.js";

/** These keep the files of old versions beside the current ones, and only their log tells which are which. */
const VERSIONED = /^(_delta_log|\.hoodie)$|\.metadata\.json$/;
/** Markers and checksums, such as _SUCCESS. A partition's name may also start with an underscore. */
const HIDDEN = /^(\.|_[^=]*$|~\$)/;
const NULL_PARTITION = /^(__HIVE_DEFAULT_PARTITION__|NULL)$/;
const DIGITS = /\d+/g;

export type PartFile = Omit<Part, "source">;

/** In the order of their names, with data_2 before data_10. */
export async function filesInFolder(input: Input, folder: string): Promise<PartFile[]> {
  const found = await walk(input, folder, new Map(), new Set());
  // Spark's text parts have no extension, but neither has a LICENSE.
  const tables = found.filter(({ name }) => formatOfName(name));
  const files = tables.length > 0 && !input.options.format ? tables : found;
  if (files.length === 0)
    throw new TableError(`Cannot read ${folder}: it is a directory. It holds no file of a table.`);
  if (files.length < found.length) {
    const others = found.filter(({ name }) => !formatOfName(name)).map(({ name }) => name);
    input.warn(`skipped ${listed(others)}, for want of a table's extension.`);
  }
  return files;
}

async function walk(
  input: Input,
  folder: string,
  partition: Part["partition"],
  seen: Set<string>,
): Promise<PartFile[]> {
  // A link may lead back up the tree.
  if (seen.size === seen.add(await realpath(folder)).size) return [];
  const files: PartFile[][] = [];
  for (const entry of inNaturalOrder(await readdir(folder))) {
    if (VERSIONED.test(entry)) {
      throw input.error(`${show(entry)} marks a table that also keeps its deleted rows. Export it as Parquet first.`);
    }
    if (HIDDEN.test(entry)) continue;
    const name = join(folder, entry);
    const stats = await stat(name);
    if (stats.isDirectory()) files.push(await walk(input, name, withKey(partition, entry), seen));
    else if (stats.isFile()) files.push([{ name, partition }]);
  }
  return files.flat();
}

function withKey(partition: Part["partition"], folderName: string): Part["partition"] {
  const [, key, value] = /^([^=]+)=(.*)$/.exec(folderName) ?? [];
  if (key === undefined) return partition;
  return new Map(partition).set(decode(key), NULL_PARTITION.test(value) ? null : decode(value));
}

/** By code unit and not by locale, so that the rows come in the same order on every machine. */
function inNaturalOrder(names: readonly string[]): string[] {
  const keyOf = (name: string): string => `${name.replace(DIGITS, (digits) => digits.padStart(20, "0"))}\0${name}`;
  return names.toSorted((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1));
}
