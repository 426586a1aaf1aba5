import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { gzipSync } from "node:zlib";
import { tableFromArrays } from "apache-arrow";
import { expect, it } from "vitest";
import { parseTable, pickFeatures, serializeTable } from "../../../src/io/index.js";
import { readBatches, readTable } from "../../../src/node.js";
import { columnsOf, denseRows, scratchDirectory, typesOf } from "../helpers.js";

function folderOf(files: Record<string, string | Uint8Array>) {
  const folder = scratchDirectory();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

const parquet = (columns) => serializeTable(tableFromArrays(columns), { format: "parquet" });
const readFolder = async (files, options = {}) => columnsOf(await readTable(folderOf(files), options));

it("reads parts in the order of their names, without markers, and matches columns by name", async () => {
  const folder = folderOf({
    "data_10.parquet": await parquet({ y: [30], x: [3] }),
    "data_2.parquet": await parquet({ x: [1, 2], y: [10, 20] }),
    "data_3.parquet": "",
    _SUCCESS: "",
    ".data_2.parquet.crc": "crc",
    "README.md": "About",
  });
  symlinkSync(folder, join(folder, "loop"));
  expect(columnsOf(await readTable(folder))).toEqual({ x: [1, 2, 3], y: [10, 20, 30] });
  const batches = readBatches(folder, { columns: ["y"] });
  for (const _ of ["first pass", "second pass"]) {
    const seen = [];
    for await (const batch of batches()) seen.push(columnsOf(batch));
    expect(seen).toEqual([{ y: [10, 20] }, { y: [30] }]);
  }
});

it("types the columns of text from all the parts", async () => {
  const folder = folderOf({
    "a.csv": "x;y;z\n1;;1.500\n",
    "b.csv.gz": gzipSync("y;z;x\n7;2,5;1,5\n"),
    "c.csv": "x;y;z\n",
  });
  const table = await readTable(folder);
  expect(typesOf(table)).toEqual(["Float64", "Int32", "Float64"]);
  expect(columnsOf(table)).toEqual({ x: [1, 1.5], y: [null, 7], z: [1500, 2.5] });
});

it("reads Spark's parts: CSV with no header, JSON with no nulls, and libsvm", async () => {
  expect(await readFolder({ "part-0": "a,1\nb,2\n", "part-1": "c,3\n" })).toEqual({
    column_1: ["a", "b", "c"],
    column_2: [1, 2, 3],
  });
  expect(await readFolder({ "0.json": '{"x":1}\n', "1.json": '{"y":5,"x":2}\n{"x":3}\n' })).toEqual({
    x: [1, 2, 3],
    y: [null, 5, null],
  });
  expect(denseRows(await readTable(folderOf({ "0.libsvm": "1 1:5\n", "1.libsvm": "0 0:2 2:7\n" })))).toEqual([
    [0, 5, 0],
    [2, 0, 7],
  ]);
});

it.each(["csv", "parquet"])("adds the keys of partitioned %s as columns that are no features", async (format) => {
  const part = (x: number) => serializeTable(tableFromArrays({ x: [x] }), { format });
  const folder = folderOf({
    [`year=2023/city=New%20York/0.${format}`]: await part(1.5),
    [`year=2024/city=__HIVE_DEFAULT_PARTITION__/0.${format}`]: await part(2.5),
  });
  const table = await readTable(folder);
  expect(columnsOf(table)).toEqual({ x: [1.5, 2.5], year: [2023, 2024], city: ["New York", null] });
  expect(pickFeatures(table).features).toEqual(["x"]);
  expect(columnsOf(await readTable(folder, { columns: ["year"] }))).toEqual({ year: [2023, 2024] });
  expect((await readTable(folder, { exclude: ["year"] })).schema.names).toEqual(["x", "city"]);
});

it("reads several files in the order given", async () => {
  const folder = folderOf({ "a.csv": "x\n1\n", "b.csv": "x\n2\n" });
  expect(columnsOf(await readTable([join(folder, "b.csv"), join(folder, "a.csv")]))).toEqual({ x: [2, 1] });
  expect(columnsOf(await parseTable([new Blob(["x\n2\n"]), Buffer.from("x\n1\n")]))).toEqual({ x: [2, 1] });
});

it("names the part at fault", async () => {
  const first = await parquet({ x: [1] });
  for (const [files, message] of [
    [
      { "a.csv": "x,y\n1,2\n", "b.csv": "x,z\n1,2\n" },
      /b\.csv: it has the column "z", but .*a\.csv has the column "y"/,
    ],
    [{ "a.csv": "x\n1\n2\n", "b.csv": "x\n3\noops\n" }, /b\.csv, line 3: "oops"/],
    [{ "a.csv": "x\n1\n", "b.parquet": first }, /b\.parquet: it is not in the format of/],
    [{ "a.parquet": first, "b.parquet": await parquet({ x: Int32Array.of(1) }) }, /b\.parquet: .*Int32.*Float64/],
    [{ "a.parquet": first, "b.parquet": first.subarray(0, 50) }, /b\.parquet: the file is damaged/],
    [{ "a.parquet": first, "_delta_log/0.json": "{}" }, /keeps its deleted rows/],
    [{ "a.parquet": first, "k=1/b.parquet": first }, /is not partitioned as/],
  ]) {
    await expect(readFolder(files)).rejects.toThrow(message);
  }
});

it("holds all the parts together to the limit", async () => {
  const part = "x\n1\n".padEnd(600, "\n");
  await expect(readFolder({ "a.csv": part, "b.csv": part }, { maxBytes: 1000 })).rejects.toMatchObject({
    code: "LIMIT_EXCEEDED",
  });
});
