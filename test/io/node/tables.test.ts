import { appendFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { tableFromArrays } from "apache-arrow";
import { expect, it } from "vitest";
import { readBatches, readTable, writeTable } from "../../../src/node.js";
import { sample } from "../../support/grid.js";
import { columnsOf, npy, scratchDirectory, typesOf } from "../helpers.js";

const ROWS = 70_000;
// Only the last value shows that the column holds fractions.
const VALUES = Float64Array.from({ length: ROWS }, (_, i) => (i === ROWS - 1 ? 0.5 : i));

async function expectBatches(batches, column) {
  const tables = [];
  for await (const table of batches()) tables.push(table);
  expect(tables.length).toBeGreaterThan(1);
  expect(new Set(tables.flatMap(typesOf))).toEqual(new Set(["Float64"]));
  expect(tables.flatMap((table) => columnsOf(table)[column]).join()).toBe(VALUES.join());
}

it.each(sample(["csv", "tsv.gz", "json", "jsonl", "arrow", "arrow.gz", "parquet", "PARQUET.GZ"], 3))(
  "streams to %s and back, twice at once",
  async (extension) => {
    const directory = scratchDirectory();
    const [input, output] = [join(directory, "in.txt"), join(directory, `out.${extension}`)];
    writeFileSync(input, `x\n${VALUES.join("\n")}`);
    await writeTable(output, readBatches(input)());
    const batches = readBatches(output);
    await Promise.all([expectBatches(batches, "x"), expectBatches(batches, "x")]);
  },
  30_000,
);

it("streams gzipped NPY", async () => {
  const path = join(scratchDirectory(), "a.npy.gz");
  writeFileSync(path, gzipSync(npy("'<f8'", [ROWS], VALUES)));
  await expectBatches(readBatches(path), "column_1");
});

it("reads in batches what is too large to read whole", async () => {
  const path = join(scratchDirectory(), "a.npy");
  writeFileSync(path, npy("'<f8'", [ROWS], VALUES));
  await expect(readTable(path, { maxBytes: 550_000 })).rejects.toMatchObject({ code: "LIMIT_EXCEEDED" });
  await expectBatches(readBatches(path, { maxBytes: 550_000 }), "column_1");
});

it("writes over the file that it is reading", async () => {
  const path = join(scratchDirectory(), "a.csv");
  writeFileSync(path, "x,y\n1,2\n");
  await writeTable(path, readBatches(path, { columns: ["y"] })());
  expect(columnsOf(await readTable(path))).toEqual({ y: [2] });
});

it("notices a file that changes between passes", async () => {
  const path = join(scratchDirectory(), "a.csv");
  writeFileSync(path, "x\n1\n");
  const batches = readBatches(path);
  await batches()[Symbol.asyncIterator]().next();
  appendFileSync(path, "2\n");
  await expect(batches()[Symbol.asyncIterator]().next()).rejects.toThrow(/changed/);
});

it("says why it cannot read", async () => {
  const directory = scratchDirectory();
  await expect(readTable(directory)).rejects.toThrow(`Cannot read ${directory}: it is a directory.`);
  await expect(readTable(join(directory, "a.csv"))).rejects.toMatchObject({ code: "INVALID_FILE" });
});

it("leaves no file when it cannot write", async () => {
  const directory = scratchDirectory();
  async function* mismatched() {
    yield tableFromArrays({ x: [1] });
    yield tableFromArrays({ y: [1] });
  }
  await expect(writeTable(join(directory, "a.csv.gz"), mismatched())).rejects.toMatchObject({ code: "INVALID_DATA" });
  await expect(writeTable(join(directory, "a.xlsx"), mismatched())).rejects.toMatchObject({ code: "INVALID_OPTION" });
  expect(readdirSync(directory)).toEqual([]);
});
