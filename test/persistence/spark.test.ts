import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterEach, beforeEach, describe, expect, it } from "vitest";
import { BisectingKMeans } from "../../src/estimators/bisecting/index.js";
import { KMedoids } from "../../src/estimators/medoids/index.js";
import { SoftKMeans } from "../../src/estimators/soft/index.js";
import { kmeans, loadModel } from "../../src/index.js";
import { readSparkModel, writeSparkModel } from "../../src/node.js";
import { errorOf, expectClose } from "../support/expect.js";

const FIXTURES = join(import.meta.dirname, "../fixtures/spark");
const expected = JSON.parse(readFileSync(join(FIXTURES, "expected.json"), "utf8"));
const { rows } = expected;
const positive = rows.map((row) => row.map((value) => value + 10));

let folder = "";
let path = "";
beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), "spark-model-"));
  path = join(folder, "model");
});
afterEach(() => rmSync(folder, { recursive: true }));

const metadataFile = () => join(path, "metadata/part-00000");
const dataFiles = () =>
  readdirSync(join(path, "data"))
    .filter((name) => name.startsWith("part-"))
    .map((name) => join(path, "data", name));

describe("readSparkModel", () => {
  it.each(["cosine", "sparse-parts", "mllib"])("gives Spark's centres and labels for %s", async (name) => {
    const model = await readSparkModel(pathToFileURL(join(FIXTURES, name)));
    expectClose(model.centers, expected[name].centers, 1e-15);
    expect(Array.from(await loadModel(JSON.stringify(model)).predict(rows))).toEqual(expected[name].labels);
  });

  it("keeps the parameters, but for a seed beyond 2^53", async () => {
    const { options, summary } = await readSparkModel(join(FIXTURES, "cosine"));
    expect(options).toMatchObject({ divergence: "spherical", predictionCol: "topic", seed: 0, maxIter: 20 });
    expect(summary.warnings).toEqual([expect.stringContaining("seed")]);
    expect((await readSparkModel(join(FIXTURES, "sparse-parts"))).options.seed).toBe(7);
  });

  // The folder from apache/ignite-extensions, saved by Spark 2.2.
  it.skipIf(!process.env.GKMEANS_SPARK_MODEL)("opens a model of Spark 2.2", async () => {
    const { centers } = await readSparkModel(process.env.GKMEANS_SPARK_MODEL);
    expect(centers[0]).toEqual([2.4234234234234235, 0.5615615615615616, 0.3918918918918919, 22.063063063063062]);
  });

  it.each([
    ["no such file", () => rmSync(path, { recursive: true })],
    ["no data/part-", () => rmSync(join(path, "data"), { recursive: true })],
    ["not JSON", () => writeFileSync(metadataFile(), "{")],
    ["under stages/", () => writeFileSync(metadataFile(), '{"class":"org.apache.spark.ml.PipelineModel"}')],
    ["missing or repeated", () => rmSync(dataFiles()[2])],
    ["missing or repeated", () => cpSync(dataFiles()[2], join(path, "data/part-9.parquet"))],
    ["Parquet footer", () => writeFileSync(dataFiles()[1], readFileSync(dataFiles()[1]).subarray(0, 200))],
  ])("refuses a damaged folder: %s", async (reason, damage) => {
    cpSync(join(FIXTURES, "sparse-parts"), path, { recursive: true });
    damage();
    const { name, message } = await errorOf(() => readSparkModel(path));
    expect([name, message]).toEqual(["KMeansError", expect.stringContaining(reason)]);
    expect(message).toContain(path);
  });

  it("refuses a path on another file system", async () => {
    await expect(readSparkModel("hdfs:///models/kmeans")).rejects.toThrow("a folder on this machine");
  });
});

describe("writeSparkModel", () => {
  it.each(["squaredEuclidean", "cosine"])("keeps every bit of %s centres", async (divergence) => {
    const records = rows.map((embedding) => ({ embedding }));
    const model = await kmeans(records, 4, { divergence });
    await writeSparkModel(model, path);
    const again = await readSparkModel(path);
    expectClose(again.centers, model.centers, 0);
    expect(await again.predict(records)).toEqual(model.labels);
    expect(JSON.parse(readFileSync(metadataFile(), "utf8")).paramMap).toMatchObject({ featuresCol: "embedding", k: 4 });
  });

  it("replaces an empty folder or an earlier model, and leaves nothing beside it", async () => {
    mkdirSync(path);
    await writeSparkModel(await kmeans(rows, 2), path);
    await writeSparkModel(await kmeans(rows, 3), path);
    expect((await readSparkModel(path)).centers).toHaveLength(3);
    expect(readdirSync(folder)).toEqual(["model"]);
  });

  it.each(["notes.txt", "data/notes.txt", "metadata/part-00000"])("keeps a folder with its own %s", async (name) => {
    cpSync(join(FIXTURES, "cosine"), path, { recursive: true });
    writeFileSync(join(path, name), "mine");
    await expect(writeSparkModel(await kmeans(rows, 2), path)).rejects.toThrow("Choose another path");
    expect(readFileSync(join(path, name), "utf8")).toBe("mine");
  });

  it.each([
    ['divergence is "kl"', () => kmeans(positive, 2, { divergence: "kl" })],
    ['inputTransform "standardize"', () => kmeans(rows, 2, { inputTransform: "standardize" })],
    ["tree", () => new BisectingKMeans({ k: 3 }).fit(rows)],
    ["memberships", () => new SoftKMeans({ k: 2 }).fit(rows)],
    ["caller's own", () => new KMedoids({ k: 2, distance: (a, b) => Math.abs(a[0] - b[0]) }).fit(rows)],
  ])("refuses what Spark cannot represent: %s", async (reason, fit) => {
    const model = await fit();
    const { code, message } = await errorOf(() => writeSparkModel(model, path));
    expect([code, message]).toEqual(["UNSUPPORTED", expect.stringContaining(reason)]);
    expect(readdirSync(folder)).toEqual([]);
  });
});
