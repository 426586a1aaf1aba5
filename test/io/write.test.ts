import { Table, tableFromArrays, Utf8, vectorFromArray } from "apache-arrow";
import { expect, it } from "vitest";
import { serializeTable } from "../../src/io/index.js";
import { asText, fixture, parse, read } from "./helpers.js";

/** The first and last rows that test/fixtures/io/generate.py writes, as JSON. */
const EVERY_TYPE = {
  int8: ["-128", "127"],
  uint32: ["0", "4294967295"],
  int64: ["-9223372036854775808", "9007199254740993"],
  uint64: ["1", "18446744073709551615"],
  half: ["1.5", "-2.0"],
  single: ["0.1", "-3.0"],
  double: ["0.1", "1e+300"],
  flag: ["true", "false"],
  text: ['"02134"', '"Zoë \\"Z\\""'],
  large: ['""', '"b"'],
  category: ['"red"', '"blue"'],
  bytes: ['"00ff"', '""'],
  uuid: ['"00000000-0000-0000-0000-000000000001"', '"ffffffff-ffff-ffff-ffff-ffffffffffff"'],
  json: ['{"a":[1,2]}', "3"],
  money: ["-0.05", "123456789012345678901234.56"],
  date: ['"1969-12-31"', '"2024-02-29"'],
  time: ['"00:00:00.000001"', '"23:59:59.999999"'],
  local: ['"1969-12-31T23:59:59.999999999"', '"2023-11-14T22:13:20.123456789"'],
  zoned: ['"1970-01-01T00:00:00.000Z"', '"2023-11-14T22:13:20.123Z"'],
  duration: ['"-PT1.500S"', '"PT60.000S"'],
  list: ["[1.5,null]", "[]"],
  lists: ["[[1],[],null]", "[[2,3]]"],
  struct: ['{"x":1.0,"tags":["a"]}', '{"x":null,"tags":null}'],
  structs: ['[{"x":2.0,"tags":[]},null]', "[]"],
  map: ['{"2":"b","1":null}', "{}"],
  nothing: ["null", "null"],
};
const LINES = [0, -1, 1].map(
  (row) => `{${Object.entries(EVERY_TYPE).map(([name, values]) => `"${name}":${values[row] ?? "null"}`)}}\n`,
);

it.each([
  ["parquet", "parquet"],
  ["parquet", "arrow"],
  ["arrow", "parquet"],
  ["arrow", "arrow"],
])("carries every type from %s through %s", async (from, format) => {
  const table = await parse(fixture(`types.${from}`));
  for (const first of [0, 1, 2]) {
    const copy = await parse(await serializeTable(table.slice(first), { format }));
    expect(await asText(copy, "jsonl")).toBe(LINES.slice(first).join(""));
    expect(copy.getChild("zoned").type.timezone).toBe("Europe/Paris");
  }
});

it("gives delimited text back as it was spelled", async () => {
  const text = ';zip;x;x;note\n0;02134;1.234,50;-1,5E3;"a;b"\n1;10001;NA;+7;\n';
  expect(await asText(await parse(text, { verbatim: true }), "csv")).toBe(text);
});

it("keeps formulas as text, and negative numbers as numbers", async () => {
  const cells = ["=1+1", "@SUM(A1)", "-2+3", "\t=A1", "a;=B1", "-1.5", "-"];
  const table = new Table({ "=name": vectorFromArray(cells, new Utf8()) });
  expect(await asText(table, "csv")).toBe(`'=name\n'=1+1\n'@SUM(A1)\n'-2+3\n"'\t=A1"\n"a;=B1"\n-1.5\n-\n`);
  expect(await asText(tableFromArrays({ x: [-1.5], y: [2] }), "csv", { decimal: "," })).toBe("x;y\n-1,5;2,0\n");
});

it.each(["csv", "tsv", "json", "jsonl"])("keeps empty rows and awkward values in %s", async (format) => {
  const columns = { x: [0.1 + 0.2, null, -Infinity, -0], text: [' a\t"b",\n', null, "NA", "é"] };
  const table = new Table({ x: vectorFromArray(columns.x), text: vectorFromArray(columns.text, new Utf8()) });
  expect(await read(await serializeTable(table, { format }))).toEqual(columns);
});
