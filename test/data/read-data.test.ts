import { describe, expect, it } from "vitest";
import { kmeans } from "../../src/index.js";
import { toCsr } from "../support/datasets.js";
import { errorOf } from "../support/expect.js";

const rows = [
  [0, 1],
  [2, 1],
  [10, 0],
  [12, 4],
];
const records = rows.map(([x, y], row) => ({ name: `r${row}`, x, y }));
const initialCenters = [rows[0], rows[3]];

describe("forms", () => {
  it.each([
    ["arrays", rows],
    ["typed rows", rows.map((row) => Uint8Array.from(row))],
    ["BigInt rows", rows.map((row) => row.map(BigInt))],
    ["a plain block", { data: rows.flat(), cols: 2, rows: 4 }],
    ...[Float32Array, Float64Array, Int16Array].map((Type) => [Type.name, { data: Type.from(rows.flat()), cols: 2 }]),
    ["BigInt64Array", { data: BigInt64Array.from(rows.flat(), BigInt), cols: 2 }],
    ["sparse rows", toCsr(rows)],
    ["records", records],
    ["records of lists", rows.map((v) => ({ v }))],
    ["records with other fields", records.map((row) => ({ ...row, zip: "02134", ok: true, at: new Date(0) }))],
  ] as [string, never][])("reads %s, and leaves them as they were", async (_, data) => {
    const before = structuredClone(data);
    const { centers, labels, summary } = await kmeans(data, 2, { initialCenters });
    expect([centers, Array.from(labels), summary.cost]).toEqual([
      [
        [1, 1],
        [11, 2],
      ],
      [0, 0, 1, 1],
      12,
    ]);
    expect(data).toEqual(before);
  });

  it("takes a flat list as one column", async () => {
    expect((await kmeans([1, 3, 8], 1)).centers).toEqual([[4]]);
  });

  it.each([
    ["text", /Data must be/],
    [Promise.resolve(rows), /Await it first/],
    [[], /no rows/],
    [[[]], /Row 0 is empty/],
    [[[1, 2], [3]], /Row 1 has 1 values/],
    [[[1], null], /Row 1 is null/],
    [[1, "2"], /Row 1, column 0 is "2"/],
    [[[1], [Infinity]], /Row 1, column 0 is Infinity/],
    [{ data: [1, 2, 3], cols: 2 }, /3 values do not make whole rows/],
    [{ indptr: [0, 1], indices: [5], values: [1], cols: 2 }, /Row 0 has column 5/],
    [[{ x: 1 }, 4], /Row 1 is 4, but must be a record/],
    [[{ v: [1, 2] }, { v: [1] }], /Row 1, column "v" has 1 values/],
    [[{ name: "a" }], /None of the columns/],
  ] as [never, RegExp][])("explains bad data: %#", async (data, message) => {
    expect(await errorOf(() => kmeans(data, 1))).toMatchObject({
      code: "INVALID_DATA",
      message: expect.stringMatching(message),
    });
  });
});

describe("records", () => {
  const many = (y) => Array.from({ length: 1200 }, (_, x) => ({ x, y: y(x) }));

  it.each([
    [[{ x: "3" }], /Row 0, column "x" is the text "3"/],
    [
      [
        { x: 1, y: "" },
        { x: 2, y: "-3.5" },
      ],
      /Row 1, column "y" is the text "-3.5".*features/,
    ],
    [[{ x: 1, v: ["1", "2"] }], /column "v" is the text "1"/],
    [[{ x: 1, v: ["one", 2] }], /column "v\[0\]" is "one"/],
    [many((x) => (x === 0 ? "oops" : x)), /Row 0, column "y" is "oops"/],
    [many((x) => (x === 1100 ? "3" : x)), /Row 1100, column "y" is "3"/],
    [many((x) => (x < 1100 ? "n/a" : x)), /Row 0, column "y" is "n\/a"/],
  ] as [never, RegExp][])("reports a stray string, even when skipping: %#", async (data, message) => {
    expect((await errorOf(() => kmeans(data, 1, { handleInvalid: "skip" }))).message).toMatch(message);
  });

  it("takes the features in the order given, and matches them by name", async () => {
    const model = await kmeans(
      records.map((row) => ({ ...row, id: "7" })),
      2,
      {
        features: ["y", "x"],
        initialCenters: [
          [1, 0],
          [4, 12],
        ],
      },
    );
    expect([model.columns, model.centers[1]]).toEqual([
      ["y", "x"],
      [2, 11],
    ]);
    expect(Array.from(await model.predict([{ x: 11, extra: 99, y: 0 }]))).toEqual([1]);
    expect((await errorOf(() => model.predict([{ x: 1, Y: 1 }]))).message).toMatch(/no column "y". Did you mean "Y"/);
  });
});
