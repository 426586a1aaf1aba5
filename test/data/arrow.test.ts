import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import * as arrow from "apache-arrow";
import { build } from "esbuild";
import { describe, expect, it } from "vitest";
import { readData } from "../../src/data/read-data.js";
import { kmeans } from "../../src/index.js";
import { ordinaryRows } from "../support/datasets.js";
import { errorOf, outcomeOf } from "../support/expect.js";

const bytes = readFileSync("test/fixtures/data/numbers.arrow");
const numbers = arrow.tableFromIPC(bytes);
const whole = [3, 0, 100, 7, Number.NaN, 12, 1, 99, 64, 5];
const quarters = whole.map((value) => (value - 50) / 4);

function valuesOf(table, features?, start = 0) {
  const { source } = readData(table, { features, reserved: [] });
  const out = new Float64Array((source.count - start) * source.cols);
  source.read(start, source.count, out);
  return Array.from(out);
}

function expectedRows(name) {
  if (/list/i.test(name)) return quarters.map((value) => [value, -value]);
  return name.startsWith("uint") ? whole : name.startsWith("int") ? whole.map((value) => value - 50) : quarters;
}

const NUMERIC = numbers.schema.names.slice(0, -3) as string[];
const listOf = (rows, type = new arrow.Float64()) =>
  arrow.vectorFromArray(rows, new arrow.List(new arrow.Field("item", type, true)));

describe("reading", () => {
  it.each(NUMERIC)("reads pyarrow's %s, whole and sliced", (name) => {
    const rows = expectedRows(name);
    expect(valuesOf(numbers, [name])).toEqual(rows.flat());
    expect(valuesOf(numbers, [name], 5)).toEqual(rows.slice(5).flat());
    for (let start = 0; start < 9; start++) {
      expect(valuesOf(numbers.slice(start, 9), [name])).toEqual(rows.slice(start, 9).flat());
    }
    expect(valuesOf(numbers.batches[1].slice(1, 4), [name])).toEqual(rows.slice(4, 7).flat());
  });

  it("takes every column of numbers by default, side by side", () => {
    expect(readData(numbers, { reserved: [] }).features).toEqual(NUMERIC);
    expect(valuesOf(numbers)).toEqual(whole.flatMap((_, row) => NUMERIC.flatMap((name) => expectedRows(name)[row])));
  });

  it("marks as single only what always fits an f32", () => {
    const single = NUMERIC.filter((name) => readData(numbers, { features: [name], reserved: [] }).source.single);
    expect(single).toEqual(["uint8", "uint16", "int8", "int16", "float16", "float32", "list", "fixedList"]);
  });

  it("reads the extremes of wide integers and of halves", () => {
    const signed = BigInt64Array.of(-(2n ** 63n), 2n ** 53n + 3n, -1n);
    const unsigned = BigUint64Array.of(2n ** 64n - 1n, 2n ** 63n, 2n ** 32n);
    expect(valuesOf(arrow.makeTable({ signed }))).toEqual(Array.from(signed, Number));
    expect(valuesOf(arrow.makeTable({ unsigned }))).toEqual(Array.from(unsigned, Number));
    const data = Uint16Array.of(0x0001, 0x0400, 0x7bff, 0xfc00, 0x7e00);
    const half = arrow.makeVector(arrow.makeData({ type: new arrow.Float16(), data }));
    expect(valuesOf(new arrow.Table({ half }))).toEqual([2 ** -24, 2 ** -14, 65504, -Infinity, Number.NaN]);
  });

  it("fits embeddings and weights as it does plain rows", async () => {
    const rows = ordinaryRows("squaredEuclidean", 300, 40, 4).map((row) => row.map(Math.fround));
    const weights = rows.map((_, row) => row % 3);
    const type = new arrow.FixedSizeList(40, new arrow.Field("item", new arrow.Float32()));
    const one = new arrow.Table({ vector: arrow.vectorFromArray(rows, type), w: arrow.vectorFromArray(weights) });
    const model = await kmeans(one.slice(0, 77).concat(one.slice(77)), 4, { weightCol: "w" });
    expect(outcomeOf(model)).toEqual(outcomeOf(await kmeans(rows, 4, { weights })));
    expect(model.columns?.[39]).toBe("vector[39]");
  });

  it("skips a null inside a list, and a list column that is all null", async () => {
    const model = await kmeans(new arrow.Table({ v: listOf([null, [1, 2], [3, null]]) }), 1, { handleInvalid: "skip" });
    expect(Array.from(model.labels)).toEqual([-1, 0, -1]);
    expect(Array.from(await model.predict(new arrow.Table({ v: listOf([null]) })))).toEqual([-1]);
  });

  it.each([
    [numbers, { features: "int8" }, /Row 4, column "int8" is null.*handleInvalid/],
    [numbers, { features: "text" }, /Column "text" has the type Dictionary/],
    [numbers, { features: "flaot32" }, /Did you mean "float32"/],
    [numbers, { features: "int8", weightCol: "list" }, /single numbers/],
    [numbers.select(["text", "flag"]), {}, /None of the columns/],
    [numbers.selectAt([0, 0]), {}, /two columns called "uint8"/],
    [numbers.slice(0, 0), {}, /no rows/],
    [numbers.batches, {}, /list of Arrow batches/],
    [new arrow.Table({ v: listOf([[1, 2], [3]]) }), {}, /Row 1, column "v" has 1 values/],
  ])("explains a bad table: %#", async (table, options, message) => {
    expect((await errorOf(() => kmeans(table, 2, options))).message).toMatch(message);
  });
});

describe("transform", () => {
  const options = { features: "uint8", handleInvalid: "skip", distanceCol: "d", initialCenters: [0, 99], maxIter: 0 };
  const labels = [0, 0, 1, 0, -1, 0, 0, 1, 1, 0];
  const distances = [9, 0, 1, 49, null, 144, 1, 0, 1225, 25];
  const fitted = kmeans(numbers, 2, options as never);
  // The CommonJS build has classes of its own.
  const copies = { "this copy": arrow, "another copy": createRequire(import.meta.url)("apache-arrow") };

  it.each(Object.entries(copies))("adds columns that %s writes, and leaves the rest", async (_, copy) => {
    const table = copy.tableFromIPC(bytes).select(["uint8", "list", "text", "decimal128"]);
    const result = await (await fitted).transform(table);
    expect(Object.getPrototypeOf(result)).toBe(copy.Table.prototype);
    expect(result.getChild("prediction").type).toBeInstanceOf(copy.Int);
    expect(result.batches[1].data.children[1]).toBe(table.batches[1].data.children[1]);
    expect(table.numCols).toBe(4);
    const reread = copy.tableFromIPC(copy.tableToIPC(result));
    expect(reread.schema.names).toEqual(["uint8", "list", "text", "decimal128", "prediction", "d"]);
    expect([...reread.getChild("prediction")]).toEqual(labels);
    expect([...reread.getChild("d")]).toEqual(distances);
    expect([...reread.getChild("text")].join("")).toBe("abcdefghij");
    expect(reread.schema.metadata.get("origin")).toBe("pyarrow");
    expect(reread.schema.fields[1].metadata.get("note")).toBe("list");
  });

  it("replaces a column in its place, in a slice of a batch", async () => {
    const model = await kmeans(numbers, 2, { ...options, predictionCol: "text" } as never);
    const result = await model.transform(numbers.batches[1].slice(1, 5));
    expect(result).toBeInstanceOf(arrow.RecordBatch);
    expect(result.schema.names).toEqual([...numbers.schema.names, "d"]);
    expect([...result.getChild("text")]).toEqual(labels.slice(4, 8));
  });

  it("adds the columns to an empty table", async () => {
    const empty = new arrow.Table(numbers.select(["uint8"]).schema);
    for (const table of [empty, arrow.tableFromIPC(arrow.tableToIPC(numbers.select(["uint8"]).slice(0, 0)))]) {
      const result = await (await fitted).transform(table);
      expect([result.numRows, result.schema.names]).toEqual([0, ["uint8", "prediction", "d"]]);
    }
  });

  const added = new Map<string, never>([
    ["label", Int32Array.of(1, -1)],
    ["p", { data: Float64Array.of(0.25, 0.75, Number.NaN, Number.NaN), rows: 2, cols: 2 }],
  ] as never);
  const expectAdded = (table) =>
    expect(JSON.stringify(table.toArray())).toBe('[{"x":1,"label":1,"p":[0.25,0.75]},{"x":2,"label":-1,"p":null}]');

  it("adds a matrix as fixed-size lists", () => {
    const result = readData(arrow.tableFromArrays({ x: [1, 2] }), { reserved: [] }).extend?.(added);
    const reread = arrow.tableFromIPC(arrow.tableToIPC(result as never));
    expect(String(reread.getChild("p")?.type)).toBe("FixedSizeList[2]<Float64>");
    expectAdded(reread);
  });

  it("works with a bundle of Arrow that has no readers", async () => {
    const stdin = { contents: 'export { tableFromArrays } from "apache-arrow/table"', resolveDir: "." };
    const { outputFiles } = await build({ stdin, bundle: true, format: "iife", globalName: "lean", write: false });
    const table = new Function(`${outputFiles[0].text}; return lean`)().tableFromArrays({ x: [1, 2] });
    expect(table.schema.fields[0].constructor.fromJSON).toBeUndefined();
    expectAdded(readData(table, { reserved: [] }).extend?.(added));
  });
});

it("leaves apache-arrow out of the main entry", async () => {
  const options = { entryPoints: ["src/index.ts"], bundle: true, write: false, metafile: true } as const;
  const { metafile } = await build({ ...options, format: "esm", packages: "external" });
  const sources = Object.keys(metafile.inputs).map((path) => readFileSync(path, "utf8"));
  expect(sources.filter((source) => source.includes('"apache-arrow'))).toEqual([]);
});
