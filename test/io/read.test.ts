import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { tableFromArrays, tableToIPC } from "apache-arrow";
import { describe, expect, it } from "vitest";
import { parseTable } from "../../src/io/index.js";
import { columnsOf, fixture, npy, parse, read, refusal, typesOf } from "./helpers.js";

describe("files from pyarrow, pandas and NumPy", () => {
  it.each(["snappy", "zstd", "gzip", "brotli", "lz4"])("Parquet with %s", async (codec) => {
    const table = await parse(fixture(`${codec}.parquet`));
    expect(typesOf(table)).toEqual(["Int64", "FixedSizeList[3]<Float32>"]);
    expect(columnsOf(table)).toEqual({ n: [7n, 5n, 3n, 1n], vector: [0, 3, 6, 9].map((x) => [x, x + 1, x + 2]) });
  });

  it("Spark's timestamps", async () => {
    expect(await read(fixture("int96.parquet"))).toEqual({ when: [Date.UTC(9999, 11, 31)] });
  });

  it.each(["lz4.feather", "zstd.arrows"])("%s", async (name) => {
    expect((await read(fixture(name))).n).toEqual(Array.from({ length: 40_000 }, (_, i) => BigInt(i % 7)));
  });

  it.each(["c-float32.npy", "fortran-big-int64.npy", "big-float16.npy"])("%s", async (name) => {
    const columns = Object.values(await read(fixture(name))).map((column) => column.map(Number));
    expect(columns).toEqual([0, 1, 2, 3, 4, 5].map((x) => [x, x + 6]));
  });

  it.each([
    ["|i1", Int8Array.of(-1, 2)],
    ["<u2", Uint16Array.of(65535, 2)],
    ["<u4", Uint32Array.of(2 ** 32 - 1, 2)],
    ["<u8", BigUint64Array.of(2n ** 64n - 1n, 2n)],
    ["<f8", Float64Array.of(0.1, Number.NaN)],
  ])("NPY of %s", async (descr, data) => {
    expect(await read(npy(`'${descr}'`, [2], data))).toEqual({ column_1: [...data] });
  });

  it.each(["types.parquet", "types.arrow"])("chosen columns of %s, gzipped", async (name) => {
    const columns = await read(gzipSync(fixture(name)), { columns: ["uint64", "int8"] });
    expect(Object.entries(columns)).toEqual([
      ["uint64", [1n, null, 2n ** 64n - 1n]],
      ["int8", [-128, null, 127]],
    ]);
  });
});

it.each([
  ["penguins.json", 344, "Body Mass (g)", 3750],
  ["zipcodes.csv", 42_049, "zip_code", "00501"],
  ["flights-200k.arrow", 200_000, "distance", 1452],
])("reads vega-datasets' %s", async (name, rows, column, first) => {
  const table = await parse(readFileSync(`node_modules/vega-datasets/data/${name}`));
  expect([table.numRows, table.getChild(column).get(0)]).toEqual([rows, first]);
});

it("goes by content before name, and names a File in messages", async () => {
  expect((await parseTable(new File([fixture("pandas.parquet")], "wrong.csv"))).numRows).toBe(3);
  expect((await parseTable(new File(["a,b\n1,2\n"], "wrong.parquet"))).numRows).toBe(1);
  await expect(parseTable(new File([], "nothing.csv"))).rejects.toThrow("nothing.csv: the file is empty.");
});

describe("refusals", () => {
  it.each(["types.parquet", "types.arrow", "zstd.arrows", "c-float32.npy"])("%s cut short", async (name) => {
    const bytes = fixture(name);
    for (const whole of [bytes, gzipSync(bytes)]) {
      for (const length of [9, whole.length >> 1, whole.length - 9]) {
        expect((await refusal(whole.subarray(0, length))).message).toMatch(/damaged or cut short/);
      }
    }
  });

  it.each([
    [npy("'<f8'", [1e12, 8], new Float64Array(8)), /claims 64000000000000 bytes/],
    [npy("'|O'", [1], new Float64Array(1)), /type "O"/],
    [npy("[('a', '<f8')]", [1], new Float64Array(1)), /records/],
    [Buffer.from("PAR1\x15....\xff\xff\xff\x7fPAR1", "latin1"), /footer claims 2147483655 bytes/],
    [Buffer.from("\xff\xff\xff\xff\xff\xff\xff\x7f", "latin1"), /claims 2147483647 bytes/],
    ["PK\x03\x04", /ZIP/],
    [new Uint8Array(100), /not text/],
    ["<!DOCTYPE html>", /HTML/],
    [" \n", /empty/],
    ["a,b\n", /no rows/],
  ])("case %#", async (content, message) => {
    expect(await refusal(content)).toMatchObject({ code: "INVALID_FILE", message: expect.stringMatching(message) });
  });

  it("an Arrow batch that claims more rows than it holds", async () => {
    for (const claim of [2000n, 2n ** 40n]) {
      const bytes = tableToIPC(tableFromArrays({ x: new Float64Array(1234) })).slice();
      const words = new BigInt64Array(bytes.buffer);
      words.set(words.map((word) => (word === 1234n ? claim : word)));
      expect((await refusal(bytes)).message).toMatch(/claims/);
    }
  });

  it("an Arrow schema that claims two billion columns", async () => {
    const columns = Object.fromEntries(Array.from({ length: 77 }, (_, i) => [`x${i}`, [1]]));
    const bytes = Buffer.from(tableToIPC(tableFromArrays(columns)));
    bytes.writeInt32LE(2e9, bytes.indexOf("4d000000", 0, "hex"));
    expect((await refusal(bytes)).message).toMatch(/claims 2000000000 items/);
  });

  it("a compressed Arrow buffer that claims a terabyte", async () => {
    const bytes = fixture("lz4.feather");
    bytes.writeBigInt64LE(2n ** 40n, bytes.indexOf("04224d18", 0, "hex") - 8);
    expect((await refusal(bytes)).message).toMatch(/claims to unpack to 1099511627776/);
  });

  it("input past a limit", async () => {
    const cases = [gzipSync("1,2\n".repeat(100_000)), fixture("lz4.feather"), "a".repeat(20_000)];
    for (const content of cases) expect((await refusal(content, { maxBytes: 10_000 })).code).toBe("LIMIT_EXCEEDED");
    expect((await refusal(npy("'|u1'", [1, 100_001], new Uint8Array(100_001)))).code).toBe("LIMIT_EXCEEDED");
  });

  it("bad options, and an aborted signal", async () => {
    for (const options of [{ delimeter: ";" }, { decimal: ";" }, { encoding: "klingon" }, { columns: "a" }]) {
      await expect(parse("a\n1", options)).rejects.toMatchObject({ code: "INVALID_OPTION" });
    }
    await expect(parse("a\n1", { signal: AbortSignal.abort() })).rejects.toMatchObject({ code: "ABORTED" });
  });
});
