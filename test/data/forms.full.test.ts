// The objects of packages that are too heavy to be development dependencies. They are installed once, into .cache.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { beforeAll, expect, it } from "vitest";
import { kmeans } from "../../src/index.js";
import { errorOf } from "../support/expect.js";
import { fencesOf, ROOT } from "../support/markdown.js";
import { expectTheModel, ROWS } from "./four-rows.js";

const PACKAGES = [
  "@duckdb/duckdb-wasm@1.32.0",
  "@duckdb/node-api@1.5.6-r.1",
  "@huggingface/transformers@4.3.2",
  "@napi-rs/canvas@1.2.1",
  "@tensorflow/tfjs-backend-cpu@4.22.0",
  "@tensorflow/tfjs-core@4.22.0",
  "onnxruntime-common@1.31.1",
];
const home = join(ROOT, ".cache/data-forms");
const require = createRequire(join(home, "index.js"));
const flat = ROWS.flat();
const QUERY = `SELECT x::DECIMAL(18, 2) AS x, TIMESTAMP '2024-01-01' + INTERVAL (x) DAY AS seen, y::HUGEINT AS y
  FROM (VALUES ${ROWS.map((row) => `(${row})`)}) t(x, y)`;
const LISTS = `SELECT [x, y]::FLOAT[2] AS fixed, [x, y]::DECIMAL(9, 1)[] AS list FROM (${QUERY})`;

beforeAll(() => {
  const done = join(home, `installed-${PACKAGES.join().replaceAll(/[^\d]/g, "")}`);
  if (existsSync(done)) return;
  mkdirSync(home, { recursive: true });
  writeFileSync(join(home, "package.json"), JSON.stringify({ private: true, type: "module" }));
  // Their install scripts fetch GPU libraries from outside npm.
  execFileSync("npm", ["install", "--prefix", home, "--ignore-scripts", "--prefer-offline", "--no-audit", ...PACKAGES]);
  symlinkSync(ROOT, join(home, "node_modules/generalized-kmeans"), "junction");
  writeFileSync(done, "");
}, 900_000);

it("reads the tensors of transformers.js", async () => {
  const { Tensor, mean_pooling, RawImage } = require("@huggingface/transformers");
  const batch = new Tensor("float32", Float32Array.from(flat), [4, 2]);
  await expectTheModel(batch);
  await expectTheModel([...batch]);
  await expectTheModel([...batch].map((row) => ({ text: "a", embedding: row.unsqueeze(0) })));
  await expectTheModel(batch.to("int64"));

  const tokens = new Tensor("float32", Float32Array.from(ROWS.flatMap((row) => [...row, ...row])), [4, 2, 2]);
  expect((await errorOf(() => kmeans(tokens, 2))).message).toContain("Pool it");
  await expectTheModel(mean_pooling(tokens, new Tensor("int64", new BigInt64Array(8).fill(1n), [4, 2])));
  expect((await kmeans(new RawImage(Uint8ClampedArray.of(2, 4, 6, 4, 0, 0), 2, 1, 3), 1)).centers).toEqual([[3, 2, 3]]);
});

it("reads the tensors of ONNX Runtime, half floats too", async () => {
  const { Tensor } = require("onnxruntime-common");
  await expectTheModel(new Tensor("float64", flat, [4, 2]));
  await expectTheModel(ROWS.map((row) => new Tensor("int32", row, [1, 2])));
  const halves = Uint16Array.of(0, 0x3c00, 0x4000, 0x3c00, 0x4900, 0, 0x4a00, 0x4400);
  await expectTheModel(new Tensor("float16", halves, [4, 2]));

  const download = async () => Float32Array.from(flat);
  const onDevice = Tensor.fromGpuBuffer({}, { dataType: "float32", dims: [4, 2], download });
  expect((await errorOf(() => kmeans(onDevice, 2))).message).toContain("await tensor.getData()");
  await onDevice.getData();
  await expectTheModel(onDevice);
});

it("refuses the tensors of TensorFlow.js with the line that converts them", async () => {
  const tf = require("@tensorflow/tfjs-core");
  require("@tensorflow/tfjs-backend-cpu");
  const data = tf.tensor2d(ROWS);
  expect((await errorOf(() => kmeans(data, 2))).message).toMatch(/TensorFlow.js tensor. Pass await data.array\(\)$/);
  await expectTheModel(await data.array());
  const rows = tf.unstack(data);
  for (const form of [rows, rows.map((v, n) => ({ n, v }))]) {
    expect((await errorOf(() => kmeans(form, 2))).message).toMatch(/^Row 0.* await tensor.data\(\)/);
  }
  await expectTheModel(await Promise.all(rows.map((tensor) => tensor.data())));
});

it("reads the rows of DuckDB for Node", async () => {
  const { DuckDBInstance } = require("@duckdb/node-api");
  const connection = await (await DuckDBInstance.create()).connect();
  const result = await connection.runAndReadAll(QUERY);
  expect((await errorOf(() => kmeans(result, 2))).message).toMatch(/Pass await data.getRowObjectsJS\(\)$/);
  for (const rows of [result.getRowObjects(), result.getRowObjectsJS()]) {
    expect((await expectTheModel(rows)).summary.warnings).toEqual([]);
  }
  await expectTheModel(result.getRowObjectsJson(), { features: ["x", "y"] });
  const lists = (await connection.runAndReadAll(LISTS)).getRowObjects();
  for (const exclude of ["fixed", "list"]) await expectTheModel(lists, { exclude });
  connection.closeSync();
});

it("reads a result of DuckDB-Wasm, and its rows alike", async () => {
  const duckdb = require("@duckdb/duckdb-wasm/blocking");
  const bundle = { mainModule: require.resolve("@duckdb/duckdb-wasm/dist/duckdb-eh.wasm") };
  const database = await duckdb.createDuckDB({ mvp: bundle, eh: bundle }, new duckdb.VoidLogger(), duckdb.NODE_RUNTIME);
  await database.instantiate();
  const connection = database.connect();
  const [table, lists] = [QUERY, LISTS].map((sql) => connection.query(sql));
  for (const data of [table, table.toArray()]) expect((await expectTheModel(data)).columns).toEqual(["x", "y"]);
  const records = lists.toArray().map((row) => row.toJSON());
  for (const exclude of ["fixed", "list"]) {
    for (const data of [lists, lists.toArray(), records]) await expectTheModel(data, { exclude });
  }
  connection.close();
});

it("reads a canvas's ImageData", async () => {
  const context = require("@napi-rs/canvas").createCanvas(4, 4).getContext("2d");
  context.fillStyle = "rgb(200 100 50)";
  context.fillRect(0, 0, 2, 2);
  expect((await kmeans(context.getImageData(0, 0, 4, 4), 1)).centers).toEqual([[200, 100, 50]]);
  expect((await errorOf(() => kmeans(context, 1))).message).toContain("Pass data.getImageData(");
});

// The docs' own test runs the fences marked js, and has no DuckDB.
it("runs the recipe for DuckDB", () => {
  const { code, output } = fencesOf("docs/recipes/query.md").find(({ language }) => language === "javascript");
  const input = code.replace("node_modules/", join(ROOT, "node_modules/"));
  expect(execFileSync(process.execPath, ["--input-type=module"], { cwd: home, input, encoding: "utf8" })).toBe(output);
});
