import { DataType, Field, Schema } from "apache-arrow";
import { show } from "../../core/errors.js";
import { sum } from "../../core/matrix.js";
import { type Builder, builderFor } from "../columns/builders.js";
import { batchOf, defaultName } from "../columns/types.js";
import { type Batches, type Input, NO_ROWS, rowsPerBatch } from "../input.js";
import { DECIMAL_MARK, DELIMITER, EXTENSION, ROLE, SPELLED_NAME } from "../metadata.js";
import { unitInName } from "./amounts.js";
import { chooseType, textType } from "./column-types.js";
import { marksShown } from "./decimal-mark.js";
import { Profile } from "./profile.js";
import type { RowSource } from "./rows.js";
import { AS_SPELLED, type Shortcut } from "./split-plain.js";

const CELL_BYTES = 8;

/**
 * Types the columns from one pass over every row, and builds them on later passes. So a value on the last line counts
 * as much as one on the first, every batch has the same schema, and errors come before any row does.
 */
export async function typedBatches(input: Input, source: RowSource): Promise<Batches> {
  const { options } = input;
  const missing = options.missing?.length ? new Set(options.missing) : undefined;
  const { profiles, rowCount, bytes } = await profileColumns(source, missing);
  if (rowCount === 0 || profiles.length === 0) throw input.error(NO_ROWS);

  const names = uniqueNames(input, source.names.slice(0, profiles.length));
  const selected = input.selectColumns(names);
  input.checkTableBytes(sum(selected.map((at) => rowCount + profiles[at].vectors.storedValues)) * CELL_BYTES);
  const asked = new Set(input.findColumns(names, options.columns ?? []));
  const asText = new Set(input.findColumns(names, options.textColumns ?? []));
  const excluded = new Set(input.findColumns(names, options.exclude ?? []));
  const verbatim = options.verbatim && source.delimiter !== undefined;
  const quotesAll = profiles.every(({ unquoted, numberLists, nested }) => unquoted + numberLists + nested === 0);
  const file = { input, source, numeric: profiles.filter(({ numbers, words }) => numbers > words.count), quotesAll };

  const types = selected.map((position) => {
    if (verbatim || asText.has(position)) return textType(file);
    const isUnused = excluded.has(position) || (options.columns && !asked.has(position));
    const interest = isUnused ? "other" : asked.has(position) ? "asked" : "default";
    return chooseType(file, { name: names[position], profile: profiles[position], interest });
  });
  if (source.delimiter === undefined && selected.some((at, i) => missing || isRespelled(profiles[at], types[i].type))) {
    input.omit("the spelling of some values");
  }
  const fields = selected.map((position, i) => {
    const metadata = new Map<string, string>();
    const { type, extension } = types[i];
    const spelled = source.names[position];
    const role = source.roles?.get(names[position]);
    if (role) metadata.set(ROLE, role);
    if (extension) metadata.set(EXTENSION, extension);
    if (spelled !== undefined && spelled !== names[position]) metadata.set(SPELLED_NAME, spelled);
    return new Field(names[position], type, true, metadata);
  });
  const schema = new Schema(fields);
  if (verbatim) {
    schema.metadata.set(DECIMAL_MARK, options.decimal ?? marksShown(file)[0] ?? ".");
    if (source.delimiter?.trim()) schema.metadata.set(DELIMITER, source.delimiter);
  }

  // In JSON, an empty string is a value like any other.
  const emptyIsMissing = source.delimiter !== undefined;
  function isMissing(cell: unknown): boolean {
    if (cell === null || cell === undefined || (cell === "" && emptyIsMissing)) return true;
    return missing !== undefined && !verbatim && typeof cell !== "object" && missing.has(String(cell));
  }

  function addRow(cells: readonly unknown[], builders: readonly Builder[]): void {
    for (let i = 0; i < selected.length; i++) {
      const cell = cells[selected[i]];
      builders[i].push(isMissing(cell) ? null : types[i].convert(cell));
    }
  }

  const shortcuts = profiles.map((): Shortcut => AS_SPELLED);
  if (!missing) for (const [i, position] of selected.entries()) shortcuts[position] = types[i].shortcut ?? AS_SPELLED;

  const vectorBytes = sum(profiles.map(({ vectors }) => vectors.storedValues)) * CELL_BYTES;
  const batchRows = rowsPerBatch((bytes + vectorBytes) / rowCount + profiles.length * CELL_BYTES);
  return async function* () {
    let builders: Builder[] = [];
    let done = 0;
    let length = 0;
    for await (const rows of source.rows(shortcuts)) {
      for (const { cells } of rows) {
        if (done % batchRows === 0) {
          length = Math.min(batchRows, rowCount - done);
          builders = types.map(({ type }) => builderFor(type, length));
        }
        addRow(cells, builders);
        if (++done % batchRows === 0 || done === rowCount)
          yield batchOf(
            schema,
            length,
            builders.map((builder) => builder.finish()),
          );
      }
    }
  };
}

async function profileColumns(
  source: RowSource,
  missing: ReadonlySet<string> | undefined,
): Promise<{ profiles: Profile[]; rowCount: number; bytes: number }> {
  const profiles: Profile[] = [];
  const shortcuts: Shortcut[] = [];
  let rowCount = 0;
  let bytes = 0;
  for await (const rows of source.rows(shortcuts)) {
    while (profiles.length < source.names.length) {
      profiles.push(new Profile(missing, unitInName(source.names[profiles.length])));
    }
    for (const { cells, line } of rows) {
      for (let i = 0; i < cells.length && i < profiles.length; i++) {
        const cell = cells[i];
        profiles[i].add(cell, line);
        bytes += typeof cell === "string" ? cell.length : Array.isArray(cell) ? cell.length * CELL_BYTES : 0;
      }
    }
    rowCount += rows.length;
    for (const [i, profile] of profiles.entries()) shortcuts[i] = profile.shortcut;
  }
  // A delimiter at the end of each line does not make a column.
  const isPhantom = ({ numbers, words, missingWords }: Profile, position: number): boolean =>
    source.delimiter !== undefined && !source.names[position] && numbers + words.count + missingWords === 0;
  while (profiles.length > 1 && isPhantom(profiles[profiles.length - 1], profiles.length - 1)) profiles.pop();
  return { profiles, rowCount, bytes };
}

/** Whether a JSON column's type turns strings into numbers or nulls, or the reverse. */
function isRespelled(
  { numbers, words, missingWords, unquoted, numberLists, nested }: Profile,
  type: DataType,
): boolean {
  if (DataType.isUtf8(type)) return unquoted > 0 && numberLists + nested === 0;
  return numbers + words.count + missingWords > unquoted + numberLists + nested;
}

function uniqueNames(input: Input, spelled: readonly (string | undefined)[]): string[] {
  const reserved = new Set(spelled);
  const copies = new Map<string, number>();
  return spelled.map((given, position) => {
    const base = given || defaultName(position);
    let copy = copies.get(base) ?? (given || !reserved.has(base) ? 0 : 1);
    let name = base;
    if (copy++ > 0) {
      while (reserved.has(`${base}_${copy}`)) copy++;
      name = `${base}_${copy}`;
      input.warn(`column ${position + 1} repeats the name ${show(base)}, so it is called ${show(name)}.`);
    }
    copies.set(base, copy);
    reserved.add(name);
    return name;
  });
}
