import { readFileSync } from "node:fs";
import { join } from "node:path";
import { tableFromArrays } from "apache-arrow";
import { autoType, csvParse } from "d3-dsv";
import { describe, expect, it } from "vitest";
import { identifierKind } from "../../src/data/identifiers.js";
import { buildCoreset, KMedoids, kmeans, loadModel, StreamingKMeans, silhouette } from "../../src/index.js";
import { errorOf } from "../support/expect.js";
import { ROOT } from "../support/markdown.js";

function vega(file) {
  const text = readFileSync(join(ROOT, "node_modules/vega-datasets/data", file), "utf8");
  return file.endsWith(".json") ? JSON.parse(text) : csvParse(text, autoType);
}

const adviceOf = ({ summary }) =>
  (summary.warningDetails ?? []).map(({ columnName, suggestions }) => [columnName, ...suggestions]);
async function lastOf(models) {
  let last: unknown;
  for await (last of models);
  return last;
}

const STANDARDIZE = { inputTransform: "standardize" };
const skip = { handleInvalid: "skip" } as const;

describe("identifiers", () => {
  it.each([
    ...["id", "ID", "user_id", "userId", "customerid", "id_store", "OrderNo", "invoice number"].map((name) => [
      name,
      [7, 3],
      "an id",
    ]),
    ...["index", "Unnamed: 0", "rowNumber", "__index_level_0__"].map((name) => [name, [7, 3], "the row index"]),
    ["zip_code", [90210], "a postal code"],
    ["order date", [45_000, 45_100], "a date"],
    ["date", [20_240_131], "a date"],
    ["created", [1.7e9, null], "a timestamp"],
    ["t", [1_700_000_000_000n], "a timestamp"],
    ...["paid", "citric acid", "humid", "COVID", "max_bid", "votes_no", "price index", "width"].map((name) => [
      name,
      [7, 3],
      undefined,
    ]),
    ["id", [0.5], undefined],
    ["population", [1.3e9, 1.4e9], undefined],
    ["time", [12, 90], undefined],
  ])("%s with %s is %s", (name, values, kind) => expect(identifierKind(name, values)).toBe(kind));

  const replies = Array.from({ length: 3000 }, (_, index) => ({ index, embedding: index % 2 ? [1, 0] : [0, 1] }));

  it.each([
    ["records", () => kmeans(replies, 2)],
    ["batches", () => kmeans(() => [replies], 2)],
    ["a stream", () => lastOf(new StreamingKMeans({ k: 2 }).fitStream(replies))],
    ["a stream's batch source", () => new StreamingKMeans({ k: 2 }).fit(() => [replies.slice(0, 9), replies.slice(9)])],
    ["medoids", () => new KMedoids({ k: 2 }).fit(replies.slice(0, 40))],
  ])("warns once of an index beside an embedding, in %s", async (_, fit) => {
    expect(adviceOf(await fit())).toEqual([["index", { exclude: ["index"] }]]);
  });

  it("sees a first column that counts the rows, whatever its name, among rows that were skipped", async () => {
    const rows = replies.map(({ index }) => ({ n: index + 1, x: index % 7 || null }));
    expect(adviceOf(await kmeans(rows, 2, { ...skip, ...STANDARDIZE }))).toEqual([["n", { exclude: ["n"] }]]);
  });

  it("lets one column that was named be an id or a time", async () => {
    const rows = [1.7e12, 1.8e12].map((at) => ({ at }));
    expect((await kmeans(rows, 2, { features: "at" })).summary.warnings).toEqual([]);
    expect((await kmeans(rows, 2)).summary.warnings).toEqual([expect.stringContaining('"at" looks like a timestamp')]);
  });
});

describe("on vega-datasets", () => {
  const ordinary =
    "anscombe.json budgets.json burtin.json countries.json football.json normal-2d.json ohlc.json uniform-2d.json " +
    "us-state-capitals.json co2-concentration.csv seattle-weather.csv us-employment.csv windvectors.csv";
  it.each(ordinary.split(" "))("has nothing to say about %s", async (file) => {
    expect(adviceOf(await kmeans(vega(file), 3, skip))).toEqual([]);
  });

  it.each([
    ["penguins.json", "Body Mass (g)", STANDARDIZE],
    ["cars.json", "Weight_in_lbs", STANDARDIZE],
    ["gapminder-health-income.csv", "population", STANDARDIZE],
    ["unemployment-across-industries.json", "count", STANDARDIZE],
    ["monarchs.json", "index", { exclude: ["index"] }],
    ["obesity.json", "id", { exclude: ["id"] }],
  ])("blames %s on %s, and its advice ends the warning", async (file, column, advice) => {
    expect(adviceOf(await kmeans(vega(file), 3, skip))).toEqual([[column, advice]]);
    expect(adviceOf(await kmeans(vega(file), 3, { ...skip, ...advice }))).toEqual([]);
  });
});

describe("a column that decides alone", () => {
  const towns = { population: [1_000_000, 1_000_500, 9_000_000, 9_000_500], health: [20, 90, 21, 91] };
  const rows = towns.population.map((population, row) => [population, towns.health[row]]);

  it("is named, in a warning that is saved with the model", async () => {
    const model = await kmeans(tableFromArrays(towns), 2);
    expect(model.summary.warnings).toEqual([expect.stringMatching(/^Column "population" has 99.9% .*"standardize"/)]);
    expect(loadModel(JSON.parse(JSON.stringify(model))).summary).toEqual(model.summary);
  });

  it.each([
    ["columns without names", rows, {}],
    ["the entries of one vector", rows.map((v) => ({ v })), {}],
    ["a divergence that ignores units", tableFromArrays(towns), { divergence: "itakuraSaito" }],
    ["groups that lie apart along one column", [0, 1, 40, 41].map((x, row) => ({ x, y: row % 2 })), {}],
    ["a column beside a constant", towns.population.map((population) => ({ population, year: 2020 })), {}],
  ])("is not seen in %s", async (_, data, options) => {
    expect((await kmeans(data, 2, options)).summary.warnings).toEqual([]);
  });
});

describe("a mostly empty column", () => {
  const rows = Array.from({ length: 10 }, (_, row) => ({
    x: row ? row % 3 : null,
    note: row > 7 ? 5 : null,
    y: row % 2,
  }));

  it.each([
    ["records", rows],
    ["batches", () => [rows.slice(0, 4), rows.slice(4)]],
  ])("is named when it costs most of the rows of %s", async (_, data) => {
    const model = await kmeans(data, 1, skip);
    expect(model.summary.warnings[1]).toContain('Of the 10 rows, "note" is empty in 8.');
    expect((await kmeans(data, 1, { ...skip, ...adviceOf(model)[0][1] })).summary.skippedRows).toBe(1);
  });

  it("is named when it costs them all", async () => {
    const table = tableFromArrays({ x: [1, 2], note: Float64Array.of(Number.NaN, Number.NaN) });
    expect((await errorOf(() => kmeans(table, 1, skip))).suggestions).toEqual([{ exclude: ["note"] }]);
  });
});

describe("exclude", () => {
  const rows = [1, 2, 8, 9].map((x, row) => ({ code: `${row}`, serial: (row % 2) * 100, x }));
  const exclude = ["code", "serial"];

  it("leaves columns out of a fit, a metric and a coreset, and is saved", async () => {
    const model = loadModel(JSON.parse(JSON.stringify(await kmeans(rows, 2, { exclude, initialCenters: [0, 10] }))));
    expect([model.columns, model.centers, model.options.exclude]).toEqual([["x"], [[1.5], [8.5]], exclude]);
    expect([...(await model.predict([{ x: 7 }]))]).toEqual([1]);
    expect(await silhouette(rows, [0, 0, 1, 1], { exclude })).toBe(await silhouette([1, 2, 8, 9], [0, 0, 1, 1]));
    expect((await kmeans(await buildCoreset(rows, { size: 4, exclude }), 1, { exclude })).centers).toEqual([[5]]);
  });

  it("takes from the named features too", async () => {
    expect((await kmeans(rows, 1, { features: ["serial", "x"], exclude: "serial" })).columns).toEqual(["x"]);
  });

  it.each([
    [rows, { exclude: "Serial" }, 'no column "Serial". Did you mean "serial"?'],
    [rows, { exclude: "x", features: "x" }, "leaves none"],
    [rows, { exclude: [...exclude, "x"] }, "None of the columns that are left"],
    [rows, { exclude: [1] }, "Option exclude must be"],
    [[[1]], { exclude: "x" }, "Option exclude names columns"],
  ])("refuses a mistake: %#", async (data, options, message) => {
    expect((await errorOf(() => kmeans(data, 1, options))).message).toContain(message);
  });
});
