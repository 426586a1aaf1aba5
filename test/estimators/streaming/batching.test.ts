import { tableFromJSON } from "apache-arrow";
import { expect, test } from "vitest";
import { StreamingKMeans } from "../../../src/index.js";
import { split } from "../../support/batches.js";
import { ordinaryRows, toCsr } from "../../support/datasets.js";
import { errorOf, expectClose } from "../../support/expect.js";

const rows = ordinaryRows("squaredEuclidean", 250, 2, 3);
const records = rows.map(([x, y]) => ({ x, y, note: "text" }));

async function modelsOf(source, options = {}, settings = {}) {
  const models = [];
  for await (const model of new StreamingKMeans({ k: 3, decayFactor: 0.9, ...settings }).fitStream(source, options))
    models.push(model);
  return models;
}
const counts = (models) => models.map(({ rowsConsumed }) => rowsConsumed);

function* refilled(target, fill) {
  for (const row of rows) yield Object.assign(target, fill(row));
}

test.each(
  Object.entries({
    rows: () => rows,
    records: () => records,
    "one refilled row": () => refilled(new Float64Array(2), (row) => row),
    "one refilled record": () => refilled({}, ([x, y]) => ({ x, y })),
    "uneven batches": () => split(rows, [7, 0, 130]),
    "rows among batches": () => [...rows.slice(0, 30), rows.slice(30, 160), ...rows.slice(160)],
    "{ data, cols }": () => split(rows, [60]).map((batch) => ({ data: batch.flat(), cols: 2 })),
    "sparse batches": () => split(rows, [60]).map(toCsr),
    "Arrow tables": () => split(records, [60]).map((batch) => tableFromJSON(batch)),
    "sparse and dense batches": () => split(rows, [60]).map((batch, index) => (index % 2 ? batch : toCsr(batch))),
  }),
)("batchSize regroups %s", async (_, source) => {
  const stream = new StreamingKMeans({ k: 3, decayFactor: 0.9 });
  for (const batch of split(rows, [100])) await stream.update(batch);
  const models = await modelsOf(source(), { batchSize: 100 });
  expect(counts(models)).toEqual([100, 200, 250]);
  expectClose(models[2].centers, stream.model.centers, 1e-12);
});

test("without batchSize, batches stay as they come and single rows go by 1024", async () => {
  expect(counts(await modelsOf([[], ...split(rows, [7, 0, 130])]))).toEqual([7, 137, 144, 250]);
  expect(counts(await modelsOf(Array.from({ length: 2100 }, (_, row) => row)))).toEqual([1024, 2048, 2100]);
});

test("rows that are skipped before the first model still count", async () => {
  const source = [null, null, 1, 2, null, null].map((x) => ({ x, w: 2 }));
  const models = await modelsOf(source, { batchSize: 2 }, { handleInvalid: "skip", features: "x", weightCol: "w" });
  expect([counts(models), models[1].clusterWeights]).toEqual([
    [4, 6],
    [2, 2],
  ]);
});

test("the source is read only on demand, and is closed when the consumer stops", async () => {
  const seen = { rows: 0, closed: false };
  async function* endless() {
    try {
      for (;;) yield seen.rows++;
    } finally {
      seen.closed = true;
    }
  }
  for await (const model of new StreamingKMeans({ k: 2 }).fitStream(endless(), { batchSize: 10 })) {
    await new Promise((resolve) => setTimeout(resolve, 5));
    expect(seen.rows).toBe(model.rowsConsumed);
    if (model.batchesConsumed === 3) break;
  }
  expect(seen).toEqual({ rows: 30, closed: true });
});

test("an abort does not wait for a silent source", async () => {
  async function* silent() {
    yield rows;
    await new Promise(() => {});
  }
  expect((await errorOf(() => modelsOf(silent(), { signal: AbortSignal.timeout(100) }))).code).toBe("ABORTED");
});

test("an error numbers the row within the whole stream", async () => {
  for (const bad of [[1, "x"], [1], [1, Infinity]]) {
    for (const source of [rows.with(217, bad), split(rows.with(217, bad), [30])]) {
      expect((await errorOf(() => modelsOf(source, { batchSize: 100 }))).message).toMatch(/^Row 217\b/);
    }
  }
  expect((await errorOf(() => modelsOf(() => rows))).message).toContain("iterable");
});
