import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { StructRowProxy } from "apache-arrow";
import { expect, onTestFinished } from "vitest";
import { parseTable, serializeTable, TableError } from "../../src/io/index.js";

export const fixture = (name) => readFileSync(new URL(`../fixtures/io/${name}`, import.meta.url));

export const parse = (content, options = {}) => parseTable(Buffer.from(content), options);

export const asText = async (table, format, options = {}) =>
  Buffer.from(await serializeTable(table, { format, ...options })).toString();

export const typesOf = (table) => table.schema.fields.map((field) => String(field.type));

/** Through Arrow's own getters. */
export function columnsOf(table) {
  const plain = (value) => (value?.toArray && value.type ? Array.from(value, plain) : value);
  return Object.fromEntries(table.schema.fields.map(({ name }) => [name, Array.from(table.getChild(name), plain)]));
}

export const read = async (content, options = {}) => columnsOf(await parse(content, options));

export async function refusal(content, options = {}) {
  const error = await parse(content, options).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(TableError);
  expect(error.message).not.toContain("\n");
  return error;
}

export function scratchDirectory() {
  const directory = mkdtempSync(join(tmpdir(), "gkmeans-io-"));
  onTestFinished(() => rmSync(directory, { recursive: true }));
  return directory;
}

export function npy(descr, shape, data, fortran = false) {
  const header = `{'descr': ${descr}, 'fortran_order': ${fortran ? "True" : "False"}, 'shape': (${shape},), }`.padEnd(
    118,
  );
  return Buffer.concat([Buffer.from(`\x93NUMPY\x01\x00\x76\x00${header}`, "latin1"), new Uint8Array(data.buffer)]);
}

/** The columns, and what was said while they were read. */
export async function readNoting(content, options = {}) {
  const warnings = [];
  const columns = await read(content, { ...options, onWarning: (message) => warnings.push(message) });
  return { columns, notes: warnings.join("\n") };
}

/** A column of Spark's vector struct, as dense rows. */
export function denseRows(table, name = "features") {
  return Array.from(table.getChild(name), (vector: StructRowProxy) => {
    if (vector === null) return null;
    if (vector.type === 1) return [...vector.values];
    const row = new Array(vector.size).fill(0);
    for (const [entry, index] of [...vector.indices].entries()) row[index] = vector.values.get(entry);
    return row;
  });
}

export function fvecs(rows: number[][]) {
  return Buffer.concat(
    rows.flatMap((row) => [Int32Array.of(row.length), Float32Array.from(row)]).map(({ buffer }) => Buffer.from(buffer)),
  );
}
