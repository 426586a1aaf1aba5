// The fixtures come from the formats' own writers, by test/fixtures/io/generate.py.
import { gzipSync } from "node:zlib";
import { Table, tableFromArrays, tableToIPC } from "apache-arrow";
import fc from "fast-check";
import { unzipSync, zipSync } from "fflate";
import { parquetMetadata } from "hyparquet";
import { describe, expect, it } from "vitest";
import { KMeansError } from "../../src/index.js";
import { parseTable, serializeTable } from "../../src/io/index.js";
import { FULL } from "../support/grid.js";
import { denseRows, fixture, fvecs, npy, parse, read, readNoting, refusal } from "./helpers.js";

const ROWS = [
  [1.5, 0, -2],
  [0, 0, 0],
  [256, 0.25, 0],
];
const COLUMNS = Object.fromEntries([0, 1, 2].map((col) => [`column_${col + 1}`, ROWS.map((row) => row[col])]));

/** A fixture that is a ZIP archive, with one entry changed. */
function edited(name: string, entry: string, change: (bytes: Buffer) => Buffer | string) {
  const entries = unzipSync(fixture(name));
  return zipSync({ ...entries, [entry]: Buffer.from(change(Buffer.from(entries[entry]))) });
}

describe("arrays", () => {
  it.each([
    ["labelled.npz", undefined],
    ["two.npz", "train"],
    ["bfloat16.npy", undefined],
    ...["f16", "bf16", "f32", "f64"].map((array) => ["four.safetensors", array]),
  ])("%s %s", async (name, array) => {
    expect(await read(fixture(name), { array })).toEqual(COLUMNS);
  });

  it("fvecs and bvecs go by their names", async () => {
    expect((await parseTable(new File([gzipSync(fvecs(ROWS))], "base.fvecs.gz"))).toArray().map(Object.values)).toEqual(
      ROWS,
    );
    const bytes = Uint8Array.of(1, 0, 0, 0, 255, 1, 0, 0, 0, 7);
    expect(await read(bytes, { format: "bvecs" })).toEqual({ column_1: [255, 7] });
  });

  it.each(["csr.npz", "csc.npz", "coo.npz"])("%s stays sparse", async (name) => {
    const table = await parse(fixture(name));
    expect(denseRows(table)).toEqual(ROWS);
    expect(Array.from(table.getChild("features"), ({ values }) => values.length)).toEqual([2, 0, 2]);
  });

  it("says which array it took, or asks", async () => {
    expect((await readNoting(fixture("labelled.npz"))).notes).toContain('"X" was read');
    expect(await refusal(fixture("two.npz"))).toMatchObject({ suggestions: [{ array: "train" }] });
    expect((await refusal(fixture("two.npz"), { array: "x" })).message).toContain('"train" (3 × 3), "test" (2 × 2)');
  });
});

describe("a workbook", () => {
  it("gives the first sheet that holds a table, with dates as text", async () => {
    const { columns, notes } = await readNoting(fixture("shops.xlsx"));
    expect(columns).toEqual({
      zip: ["02134", "10001"],
      opened: ["2024-02-29", "1999-12-31T10:20:30"],
      sales: [1.234, 12_000],
      share: [0.125, null],
      open: [true, false],
    });
    expect(notes).toMatch(/"Shops" was read.*starts on line 3/s);
  });

  it.each(["2023", "3", 3])("gives the sheet %j", async (sheet) => {
    expect(await read(fixture("shops.xlsx"), { sheet })).toEqual({ column_1: [1.5, 3], column_2: [2, 4.5] });
  });

  it("lists its sheets", async () => {
    expect((await refusal(fixture("shops.xlsx"), { sheet: "x" })).message).toContain('"Read me", "Shops", "2023"');
  });
});

describe("what Arrow for JavaScript cannot hold", () => {
  it("a list view", async () => {
    expect((await refusal(fixture("list-view.arrow"))).message).toMatch(/"v" .* list_view, which is not supported/);
  });

  it("a big-endian schema", async () => {
    // A stream's first message, by hand: version, header type and header, then a schema whose endianness is 1.
    const message =
      "10000000 0a000c00 06000500 08000000 0c000000 00010400 0c000000 06000800 06000000 08000000 00000100";
    const bytes = Buffer.from(`ffffffff 30000000 ${message} 00000000`.replaceAll(" ", ""), "hex");
    expect((await refusal(bytes)).message).toContain("big-endian");
    expect((await parse(tableToIPC(tableFromArrays({ x: [1] })))).numRows).toBe(1);
  });
});

describe("Spark's schema in a Parquet footer", () => {
  const KEY = "org.apache.spark.sql.parquet.row.metadata";

  async function sparkFields(table: Table) {
    const { buffer } = await serializeTable(table, { format: "parquet" });
    const recorded = parquetMetadata(buffer).key_value_metadata.find(({ key }) => key === KEY);
    return recorded && JSON.parse(recorded.value).fields;
  }

  it("follows the columns, and keeps what it knew of the old ones", async () => {
    const table = tableFromArrays({ x: Float64Array.of(1), old: Int32Array.of(1), prediction: Int32Array.of(0) });
    const fields = [
      { name: "x", type: "double", nullable: true, metadata: { comment: "kept" } },
      { name: "gone", type: "string", nullable: true, metadata: {} },
      { name: "old", type: "double", nullable: true, metadata: {} },
    ];
    table.schema.metadata.set(KEY, JSON.stringify({ type: "struct", fields }));
    expect(await sparkFields(table)).toEqual([
      fields[0],
      { name: "old", type: "integer", nullable: true, metadata: {} },
      { name: "prediction", type: "integer", nullable: true, metadata: {} },
    ]);
  });

  it("marks a vector, and is otherwise not written", async () => {
    expect((await sparkFields(await parse("1 1:5\n")))[1].type.class).toBe("org.apache.spark.ml.linalg.VectorUDT");
    expect(await sparkFields(tableFromArrays({ x: [1] }))).toBeUndefined();
  });
});

describe("limits", () => {
  const SHEET = "xl/worksheets/sheet3.xml";

  function claiming(archive: Uint8Array, size: number) {
    const bytes = Buffer.from(archive);
    bytes.writeUInt32LE(size, bytes.indexOf("PK\x01\x02") + 24);
    return bytes;
  }

  function safetensors(header: object) {
    const json = Buffer.from(JSON.stringify(header));
    return Buffer.concat([Buffer.from(BigUint64Array.of(BigInt(json.length)).buffer), json, Buffer.alloc(16)]);
  }

  const zeros = () => zipSync({ "x.npy": npy("'<f8'", [1000], new Float64Array(1000)) });
  const shape = (...extents: bigint[]) => npy("'<i8'", [2], BigInt64Array.from(extents));
  const farCell = (row: number, column: string) => (xml: Buffer) =>
    xml.toString().replace("</sheetData>", `<row r="${row}"><c r="${column}${row}"><v>1</v></c></row></sheetData>`);

  it.each([
    ["an archive that expands hugely", () => claiming(zeros(), 4e9), /would expand to 4000000000/],
    ["an entry larger than it claims", () => claiming(zeros(), 200), /does not have the 200 bytes/],
    ["an entry smaller than it claims", () => claiming(zeros(), 9000), /damaged/],
    ["an archive of something else", () => zipSync({ "a.txt": Buffer.from("a") }), /neither .xlsx nor .npz/],
    ["a sparse matrix of a trillion rows", () => edited("coo.npz", "shape.npy", () => shape(10n ** 12n, 3n)), /claims/],
    ["one of a trillion columns", () => edited("csr.npz", "shape.npy", () => shape(3n, 10n ** 12n)), /the limit is/],
    ["an index outside the shape", () => edited("csr.npz", "shape.npy", () => shape(3n, 2n)), /outside its shape/],
    ["a cell in the far corner", () => edited("shops.xlsx", SHEET, farCell(2 ** 20, "XFD")), /empty cells/],
    ["a row that no sheet has", () => edited("shops.xlsx", SHEET, farCell(1e12, "A")), /no sheet has/],
    [
      "a tensor past the end",
      () => safetensors({ x: { dtype: "F32", shape: [1e9], data_offsets: [0, 4e9] } }),
      /claims/,
    ],
    [
      "a tensor of another shape",
      () => safetensors({ x: { dtype: "F32", shape: [3], data_offsets: [0, 16] } }),
      /shape/,
    ],
    [
      "a tensor of 8-bit floats",
      () => safetensors({ x: { dtype: "F8_E5M2", shape: [16], data_offsets: [0, 16] } }),
      /F8/,
    ],
  ])("refuses %s", async (_, content, message) => {
    expect((await refusal(content())).message).toMatch(message);
  });

  it("refuses fvecs whose rows differ", async () => {
    expect((await refusal(fvecs([[1, 2], [3], [4, 5, 6]]), { format: "fvecs" })).message).toContain("row 2 claims 1");
  });

  const BINARY = [
    ["labelled.npz", fixture("labelled.npz"), {}],
    ["two.npz", fixture("two.npz"), { array: "train" }],
    ["csc.npz", fixture("csc.npz"), {}],
    ["coo.npz", fixture("coo.npz"), {}],
    ["four.safetensors", fixture("four.safetensors"), { array: "bf16" }],
    ["shops.xlsx", fixture("shops.xlsx"), {}],
    ["base.fvecs", fvecs([[1, 2, 3]]), {}],
    ["base.bvecs", Buffer.from([8, 0, 0, 0, 1, 2, 3, 4, 5, 6, 7, 8]), {}],
    ["bfloat16.npy", fixture("bfloat16.npy"), {}],
  ] as const;
  const TEXT = [
    ["libsvm.txt", Buffer.from("1 1:0.5 12:3\n0 qid:1 2:1e3\n"), {}],
    ["words.txt", Buffer.from('2 2\nthe 0.5 1.5\n" 2.5 3.5\n'), {}],
    ["glove.vec", Buffer.from("the 0.5 1.5\n, 2.5 3.5\n"), {}],
    ["savetxt.txt", Buffer.from("# made today\n# a b\n1.5e+00 2\n3 4 \n"), {}],
    [
      "spark.jsonl",
      Buffer.from(
        '{"v":{"type":0,"size":9,"indices":[1],"values":[2]}}\n{"v":{"type":1,"values":[1,2,3,4,5,6,7,8,9]}}\n',
      ),
      {},
    ],
    ["cells.csv", Buffer.from('# note\nv,s,m\n"[1, 2.5]","(9,[1],[2])",$5\n"[3, 4]",{2:1}/9,($6)\n'), {}],
  ] as const;
  const RUNS = { seed: 1, numRuns: FULL ? 400 : 25 };

  it.each(BINARY)("refuses %s wherever it is cut", async (name, bytes, options) => {
    const property = fc.asyncProperty(fc.integer({ min: 9, max: bytes.length - 1 }), async (length) => {
      await expect(parseTable(new File([bytes.subarray(0, length)], name), options)).rejects.toThrow(/cut short/);
    });
    await fc.assert(property, RUNS);
  });

  /** A small table or one of our errors: never a crash, a hang, or memory out of proportion. */
  async function expectOrderly(name: string, bytes: Uint8Array, options: object) {
    const result = await parseTable(new File([bytes], name), options).catch((error) => error);
    if (result instanceof Table) expect(result.numRows * result.numCols).toBeLessThan(2 ** 21);
    else expect(result).toBeInstanceOf(KMeansError);
  }

  const mutations = fc.array(fc.tuple(fc.nat(), fc.oneof(fc.nat(255), fc.constantFrom(0, 0x39, 0x7f, 0xff))), {
    minLength: 1,
    maxLength: 4,
  });

  function mutated(original: Uint8Array, changes: [number, number][]) {
    const bytes = Buffer.from(original);
    for (const [position, value] of changes) bytes[position % bytes.length] = value;
    return bytes;
  }

  it.each([...BINARY, ...TEXT])("survives changed bytes in %s", async (name, bytes, options) => {
    await fc.assert(
      fc.asyncProperty(mutations, (changes) => expectOrderly(name, mutated(bytes, changes), options)),
      RUNS,
    );
  });

  it.each([
    ["shops.xlsx", "xl/worksheets/sheet2.xml"],
    ["shops.xlsx", "xl/workbook.xml"],
    ["csr.npz", "indptr.npy"],
    ["csr.npz", "indices.npy"],
    ["csc.npz", "shape.npy"],
    ["coo.npz", "row.npy"],
  ])("survives changed bytes inside %s, under a right checksum", async (name, entry) => {
    const property = fc.asyncProperty(mutations, async (changes) => {
      const archive = edited(name, entry, (bytes) => mutated(bytes, changes));
      await expectOrderly(name, archive, {});
    });
    await fc.assert(property, RUNS);
  });

  it("never gives other numbers from a damaged compressed archive", async () => {
    const property = fc.asyncProperty(mutations, async (changes) => {
      expect(await read(mutated(fixture("two.npz"), changes), { array: "train" }).catch(() => COLUMNS)).toEqual(
        COLUMNS,
      );
    });
    await fc.assert(property, RUNS);
  });
});
