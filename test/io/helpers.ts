import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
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
