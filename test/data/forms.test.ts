// Other libraries' objects, made by those libraries. The heavy ones are in forms.full.test.ts.
import * as arrow from "apache-arrow";
import * as aq from "arquero";
import { csvParse } from "d3-dsv";
import { Matrix, MatrixTransposeView } from "ml-matrix";
import ndarray from "ndarray";
import { describe, expect, it } from "vitest";
import { readData } from "../../src/data/read-data.js";
import { GeneralizedKMeans, kmeans, StreamingKMeans } from "../../src/index.js";
import { errorOf } from "../support/expect.js";
import { expectTheModel, initialCenters, ROWS } from "./four-rows.js";

const flat = ROWS.flat();
const [x, y] = [0, 1].map((col) => ROWS.map((row) => row[col]));
const pairs = new arrow.FixedSizeList(2, new arrow.Field("item", new arrow.Float32()));
const tensor = (values, ...dims) => ({ data: Float32Array.from(values), dims });

describe("tensors and vectors", () => {
  it.each([
    ["a tensor", tensor(flat, 4, 2)],
    ["a tensor with a batch of one", tensor(flat, 1, 4, 2)],
    ["a tensor that pooling left", tensor(flat, 4, 2, 1, 1)],
    ["a tensor for each row", ROWS.map((row) => tensor(row, 1, 2))],
    ["a tensor for each batch", [tensor(flat.slice(0, 2), 1, 2), tensor(flat.slice(2), 3, 2)]],
    ["records of tensors", ROWS.map((row) => ({ name: "a", embedding: tensor(row, 2) }))],
    ["columns first, as NumPy may save them", { data: [...x, ...y], shape: [4, 2], fortranOrder: true }],
    ["an ndarray", ndarray(Float64Array.from(flat), [4, 2])],
    ["a transposed ndarray", ndarray([...x, ...y], [2, 4]).transpose(1, 0)],
    ["a reversed ndarray", ndarray(Int16Array.from(flat).reverse(), [4, 2]).step(-1, -1)],
    [
      "a window on an ndarray",
      ndarray(Float32Array.from([9, 9, 9, ...ROWS.flatMap((row) => [9, ...row])]), [5, 3]).lo(1, 1),
    ],
    ["the top of an ndarray", ndarray([...flat, 9, 9], [5, 2]).hi(4, 2)],
    ["an ndarray's rows", ROWS.map((_, row) => ndarray([...x, ...y], [2, 4]).pick(null, row))],
    ["an ml-matrix", new Matrix(ROWS)],
    ["a view of an ml-matrix", new MatrixTransposeView(new Matrix([x, y]))],
    ["ml-matrix rows", ROWS.map((row) => Matrix.rowVector(row))],
    ["an Arrow vector of lists", arrow.vectorFromArray(ROWS, pairs)],
    ["an Arrow vector of structs", arrow.vectorFromArray(ROWS.map(([x, y]) => ({ x, y })))],
    ["an Arrow vector for each row", [...arrow.vectorFromArray(ROWS, pairs)]],
    ["records of Arrow vectors", [...arrow.vectorFromArray(ROWS, pairs)].map((v) => ({ v }))],
    ["Spark's vectors as objects", ROWS.map(([x, y]) => ({ type: 0, size: 2, indices: [1, 0], values: [y, x] }))],
    ["decimal objects", ROWS.map(([x, y]) => ({ x: { digits: [7], toNumber: () => x }, y }))],
  ] as [string, never][])("reads %s", (_, data) => expectTheModel(data));

  it.each([
    ["a tensor", tensor([1, 3, 8], 3)],
    ["an Arrow vector", arrow.vectorFromArray([1n]).concat(arrow.vectorFromArray([3n, 8n]))],
    ["an ndarray", ndarray([1, 0, 3, 0, 8]).step(2)],
  ] as [string, never][])("takes %s of one axis as a column", async (_, data) => {
    expect((await kmeans(data, 1)).centers).toEqual([[4]]);
  });

  it("takes tensors as the batches of a source, and as the rows of a stream", async () => {
    await expectTheModel(() => [tensor(flat.slice(0, 4), 2, 2), ROWS.slice(2).map((row) => tensor(row, 2))]);
    const reused = tensor([0, 0], 1, 2);
    function* rows() {
      for (const row of ROWS) {
        reused.data.set(row);
        yield reused;
      }
    }
    const stream = new StreamingKMeans({ k: 1 });
    for await (const _ of stream.fitStream(rows()));
    expect(stream.model.centers).toEqual([[6, 1.5]]);
  });

  it("reads a record that only looks like a tensor once its fields are named", async () => {
    await expectTheModel(
      ROWS.map((data) => ({ data, dims: [640, 480] })),
      { features: "data" },
    );
  });

  it.each([
    [
      tensor(flat, 2, 2, 2),
      "shape [2, 2, 2] is not rows by columns. Pool it, or say how wide a row is: { data: tensor.data, cols: 2 }",
    ],
    [[tensor(flat, 1, 4, 2)], "Row 0 is a tensor of shape [4, 2]"],
    [[Matrix.columnVector(x)], "Row 0 is a tensor of shape [4, 1]"],
    [[tensor([1, 2], 2), tensor([1], 1)], "Row 1 has 1 values"],
    [tensor(flat, 4, 3), "needs 12 values, but has 8"],
    [{ data: new Float32Array(4), width: 1, height: 1 }, "not bytes"],
    [[{ data: flat, cols: 2 }], "Pass () => batches"],
    [[{ indices: [4], values: [1] }], "a list of sparse vectors"],
    [{ data: flat }, "Pass { data: data.data, cols }"],
  ] as [never, string][])("refuses what is not rows: %#", async (data, message) => {
    expect((await errorOf(() => kmeans(data, 1))).message).toContain(message);
  });

  it.each([
    ["a Map", new Map(ROWS.entries())],
    ["an object of columns", { x, y }],
    ["a service's reply", { model: "m", data: ROWS.map((embedding) => ({ embedding })) }],
  ] as [string, never][])("refuses %s with a line that converts it", async (_, data) => {
    const [, line] = (await errorOf(() => kmeans(data, 1))).message.split(" Pass ");
    await expectTheModel(new Function("data", `return ${line}`)(data));
  });
});

describe("Arquero", () => {
  const table = aq
    .table({ x: [99, ...x.toReversed()], y: [99, ...y.toReversed()], name: [..."edcba"] })
    .filter((row) => row.x < 99)
    .orderby("name");

  it("follows a table's filter and order, and adds the labels to it", async () => {
    const labelled = await (await expectTheModel(table)).transform(table);
    expect(labelled.toCSV().trim()).toBe("x,y,name,prediction\n0,1,a,0\n2,1,b,0\n10,0,c,1\n12,4,d,1");
  });

  it("has no rows to predict in an empty table", async () => {
    expect(await (await expectTheModel(table)).predict(table.slice(0, 0))).toHaveLength(0);
  });
});

describe("images", () => {
  const image = (...pixels) => ({ data: Uint8ClampedArray.from(pixels.flat()), width: pixels.length, height: 1 });
  const [red, blue, clear] = [
    [255, 0, 0, 255],
    [0, 0, 240, 51],
    [0, 99, 0, 0],
  ];

  it("weighs each pixel by its opacity, and labels them all", async () => {
    const { centers, labels } = await kmeans(image(red, blue, clear), 1);
    expect(centers[0].map(Math.fround)).toEqual([212.5, 0, 40]);
    expect([...labels]).toEqual([0, 0, 0]);
  });

  it("gives a transparent pixel no weight, whatever weights say", async () => {
    expect((await kmeans(image(red, clear), 1, { weights: [1, 5] })).centers).toEqual([[255, 0, 0]]);
  });

  it("sees transparency that comes after an opaque batch", async () => {
    expect((await kmeans(() => [image(red), image(clear, red)], 1)).centers).toEqual([[255, 0, 0]]);
  });

  it("reads three bytes a pixel as opaque", async () => {
    expect((await kmeans(image([2, 4, 6], [4, 0, 0]), 1)).centers).toEqual([[3, 2, 3]]);
  });
});

describe("numbers as text", () => {
  const csv = csvParse("name,x,y,w\na,0,1,1\nb, 02 ,1.0,1\nc,1e1,-0,1\nd,+12,4,1");

  it("reads the named columns, in memory and in batches", async () => {
    const model = await expectTheModel(csv, { features: ["x", "y"], weightCol: "w" });
    expect([...(await model.predict(csvParse("y,x\n2,11")))]).toEqual([1]);
    await expectTheModel(() => [csv.slice(0, 1), csv.slice(1)], { features: ["x", "y"] });
  });

  it("reads lists of text, and a vector that a database left as text", async () => {
    await expectTheModel(
      ROWS.map((row) => ({ v: row.map(String) })),
      { features: "v" },
    );
    await expectTheModel(
      ROWS.map((row) => ({ v: JSON.stringify(row) })),
      { features: "v" },
    );
  });

  it("takes an empty cell as missing, never as 0", async () => {
    const model = await kmeans(csvParse("x,y\n1,2\n ,5\n3,4"), 1, { features: ["x", "y"], handleInvalid: "skip" });
    expect([model.centers, [...model.labels]]).toEqual([[[2, 3]], [0, -1, 0]]);
  });

  it.each(["0x10", "1,5", "12 kg", "true", "Infinity"])("refuses %s", async (value) => {
    const error = await errorOf(() => kmeans([{ x: "1" }, { x: value }], 1, { features: "x", handleInvalid: "skip" }));
    expect(error).toMatchObject({ row: 1, columnName: "x", value });
  });

  it("says which columns to name", async () => {
    const { suggestions } = await errorOf(() => kmeans(csv, 2, { exclude: "w" }));
    await expectTheModel(csv, suggestions[0]);
  });
});

describe("nested fields", () => {
  const places = ROWS.map((coordinates, row) => ({ height: row % 2, geometry: { type: "Point", coordinates } }));
  const forms = [
    ["records", places],
    ["an Arrow table", arrow.tableFromJSON(places)],
    ["Arrow's rows", arrow.tableFromJSON(places).toArray()],
    ["batches", () => [places]],
  ] as [string, never][];

  it.each(forms)("warns of those left out of %s, with the name that reads them", async (_, data) => {
    const { summary, columns } = await kmeans(data, 2);
    expect(columns).toEqual(["height"]);
    expect(summary.warningDetails).toMatchObject([{ suggestions: [{ features: ["geometry.coordinates"] }] }]);
    const model = await expectTheModel(data, summary.warningDetails[0].suggestions[0]);
    expect([model.columns[1], model.summary.warnings]).toEqual(["geometry.coordinates[1]", []]);
    expect((await kmeans(data, 2, { exclude: "geometry" })).summary.warnings).toEqual([]);
  });

  it("takes a missing parent as a missing value", async () => {
    const rows = [{ at: { x: 1 } }, { at: null }, { at: { x: 3 } }];
    const type = new arrow.Struct([new arrow.Field("x", new arrow.Float64())]);
    for (const data of [
      rows,
      new arrow.Table({
        at: arrow.vectorFromArray(
          rows.map(({ at }) => at),
          type,
        ),
      }),
    ]) {
      const { centers, labels } = await kmeans(data, 1, { features: "at.x", handleInvalid: "skip" });
      expect([centers, [...labels]]).toEqual([[[2]], [0, -1, 0]]);
    }
  });

  it("prefers a column whose name has the dot", async () => {
    expect((await kmeans([{ "a.b": 1, a: { b: 9 } }], 1, { features: "a.b" })).centers).toEqual([[1]]);
  });

  it("copies them from a source that refills its record", async () => {
    function* batches() {
      const record = { at: { v: [0, 0] } };
      for (const row of ROWS) {
        Object.assign(record.at.v, row);
        yield [record];
      }
    }
    await expectTheModel(batches, { features: "at.v" });
  });

  it("points to them when nothing else holds numbers, and survives a cycle", async () => {
    const record = { at: { x: 1 } };
    record.at.owner = record;
    expect((await errorOf(() => kmeans([record], 1))).suggestions[0].features).toContain("at.x");
  });

  it.each([[[[1, 2]]], [[{ x: 1 }]], ["[1,2]"], [tensor(flat, 4, 2)]])("warns of the numbers in %j", async (v) => {
    expect((await kmeans([{ n: 1, v }], 1)).summary.warningDetails).toMatchObject([{ columnName: "v" }]);
  });
});

describe("Arrow's rows", () => {
  const words = BigInt64Array.from(x.flatMap((value) => [BigInt(value * 100), 0n]));
  const table = new arrow.Table({
    x: arrow.makeVector(
      arrow.makeData({ type: new arrow.Decimal(2, 38, 128), length: 4, data: new Uint32Array(words.buffer) }),
    ),
    at: arrow.vectorFromArray(
      x.map((value) => new Date(value * 1e9)),
      new arrow.TimestampMillisecond(),
    ),
    y: arrow.vectorFromArray(y.map(BigInt)),
  });

  it("give the table's model: decimals have their scale, and times are left out", async () => {
    const model = await expectTheModel(table.toArray());
    expect(model.columns).toEqual(["x", "y"]);
    expect((await model.transform(table.toArray())).map(({ prediction }) => prediction)).toEqual([0, 0, 1, 1]);
    await expectTheModel(() => table.toArray().map((row) => [row]));
  });

  it("may be filtered and sorted, from several batches", async () => {
    const rows = table.slice(2).concat(table.slice(1, 3), table).toArray();
    await expectTheModel([rows[4], rows[2], rows[0], rows[7]]);
  });

  it.each([
    ["records", table.toArray().map((row) => row.toJSON())],
    ["a list", [...table.getChild("x")]],
  ])("are refused as %s of decimals, which have lost their scale", async (_, data) => {
    expect((await errorOf(() => kmeans(data, 1))).message).toMatch(/Row 0.* Arrow decimal.*Pass the table/);
  });
});

describe("Spark's vectors in Arrow", () => {
  const list = (type) => new arrow.List(new arrow.Field("element", type));
  const fields = {
    type: new arrow.Int8(),
    size: new arrow.Int32(),
    indices: list(new arrow.Int32()),
    values: list(new arrow.Float64()),
  };
  const type = new arrow.Struct(Object.entries(fields).map(([name, type]) => new arrow.Field(name, type, true)));
  const dense = (values) => ({ type: 1, size: null, indices: null, values });
  const sparse = (size, indices, values) => ({ type: 0, size, indices, values });
  const tableOf = (vectors, others = {}) => new arrow.Table({ v: arrow.vectorFromArray(vectors, type), ...others });
  const mixed = [sparse(2, [1], [1]), dense([2, 1]), sparse(2, [0], [10]), sparse(2, [1, 0], [4, 12])];

  it.each([
    ["dense", tableOf(ROWS.map(dense))],
    ["dense and sparse", tableOf(mixed)],
    ["in a slice", tableOf([null, ...mixed]).slice(1)],
    ["in batches", () => [tableOf(mixed.slice(0, 1)), tableOf(mixed.slice(1, 2)), tableOf(mixed.slice(2))]],
    [
      "beside a column",
      tableOf(
        x.map((value) => sparse(1, [0], [value])),
        { y: arrow.vectorFromArray(y) },
      ),
    ],
    ["as a vector", arrow.vectorFromArray(mixed, type)],
  ] as [string, never][])("reads them %s", (_, data) => expectTheModel(data));

  it("keeps them sparse", () => {
    const { source } = readData(tableOf([sparse(2 ** 16, [7], [3]), null]), { reserved: [] });
    expect(source.sparse).toMatchObject({ indices: Uint32Array.of(7, 0), values: Float64Array.of(3, Number.NaN) });
  });

  it("skips a null", async () => {
    const model = await new GeneralizedKMeans({ initialCenters, handleInvalid: "skip" }).fit(tableOf([null, ...mixed]));
    expect([...model.labels]).toEqual([-1, 0, 0, 1, 1]);
  });

  it.each([
    [sparse(3, [0], [1]), "has 3 values"],
    [dense([1]), "has 1 values"],
    [sparse(2, [2], [1]), "has the index 2"],
    [sparse(2, [1, 1], [1, 1]), "twice"],
    [sparse(2, [1], []), "1 indices and 0 values"],
  ])("refuses %j", async (vector, message) => {
    const error = await errorOf(() => kmeans(tableOf([mixed[0], vector]), 1));
    expect(error).toMatchObject({ row: 1, message: expect.stringContaining(message) });
  });

  it("refuses a size that no memory would hold", async () => {
    expect((await errorOf(() => kmeans(tableOf([sparse(2 ** 31 - 1, [], [])]), 1))).message).toContain("the limit is");
  });
});
