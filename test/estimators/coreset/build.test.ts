import { tableFromJSON } from "apache-arrow";
import { expect, test } from "vitest";
import { buildCoreset, CoresetKMeans, kmeans, mergeCoresets } from "../../../src/index.js";
import { split } from "../../support/batches.js";
import { generator, ordinaryRows, toCsr } from "../../support/datasets.js";
import { errorOf, expectClose } from "../../support/expect.js";
import { backends } from "../../support/gpu.js";
import { sample } from "../../support/grid.js";
import { DIVERGENCES, referenceCost, referenceDistance } from "../../support/reference.js";

const total = ({ weights }) => weights.reduce((a, b) => a + b, 0);
const rows = ordinaryRows("squaredEuclidean", 4000, 3, 5);

function expectToStandFor(coreset, all, divergence = "squaredEuclidean", weights?) {
  const distance = referenceDistance(divergence);
  for (const k of [1, 3, 10]) {
    const centers = all.slice(10 * k, 11 * k);
    expectClose(
      referenceCost(coreset.data, centers, distance, coreset.weights),
      referenceCost(all, centers, distance, weights),
      0.1,
    );
  }
}

test.each(DIVERGENCES)("under %s it keeps the weight, and the cost of any centres", async (divergence) => {
  const all = ordinaryRows(divergence, 4000, 6, 5);
  const weights = all.map((_, row) => row % 4);
  const coreset = await buildCoreset(all, { size: 800, k: 8, divergence, weights, threads: 2 });
  expect(coreset.weights.length).toBeLessThanOrEqual(800);
  expectClose(total(coreset), 6000);
  expectToStandFor(coreset, all, divergence, weights);
  for (const backend of backends)
    expect(await buildCoreset(all, { size: 800, k: 8, divergence, weights, backend })).toEqual(coreset);
});

test("every size is respected, down to one row", async () => {
  for (const size of [1, 2, 5, 33, 3999]) {
    const coreset = await buildCoreset(rows, { size });
    expect(coreset.weights.length).toBeLessThanOrEqual(size);
    expect(coreset.weights.length).toBeGreaterThan(0.8 * size);
    expectClose(total(coreset), 4000);
  }
  expect(await buildCoreset([1, 2, 3], { size: 3, weights: [2, 0, 1] })).toEqual({ data: [[1], [3]], weights: [2, 1] });
});

test("parts merge, empty ones too, and can be reduced again", async () => {
  const sortedRows = rows.toSorted((a, b) => a[0] - b[0]);
  const parts = [];
  for (const part of split(sortedRows, [0, 1500, 3]))
    parts.push(JSON.parse(JSON.stringify(await buildCoreset(part, { size: 500 }))));
  expect((await mergeCoresets(parts)).data).toEqual(parts.flatMap(({ data }) => data));
  const reduced = await mergeCoresets(parts, { size: 600 });
  expect(reduced.weights.length).toBeLessThanOrEqual(600);
  expectClose(total(reduced), 4000);
  expectToStandFor(reduced, rows);
  expect(await mergeCoresets([])).toEqual({ data: [], weights: [] });
});

test("a coreset goes straight into a fit, with its weights and its column names", async () => {
  const records = rows.map(([x, ...rest], row) => ({ id: `r${row}`, x, rest, w: 1 + (row % 2) }));
  const options = { weightCol: "w", inputTransform: "standardize" };
  const coreset = await buildCoreset(tableFromJSON(records), { size: 500, ...options });
  expect(records.map(({ x, rest }) => ({ x, rest }))).toContainEqual(coreset.data[0]);
  const model = await kmeans(coreset, 5, options);
  expect(model.columns).toEqual(["x", "rest[0]", "rest[1]"]);
  expectClose(total({ weights: model.summary.clusterWeights }), 6000);
  expectClose(await model.cost(records), (await kmeans(records, 5, options)).summary.cost, 0.1);
  expectClose(total(await buildCoreset(coreset, { size: 50, ...options })), 6000);
});

test("sparse rows stay sparse", async () => {
  const counts = split(ordinaryRows("generalizedI", 600, 30, 5), [300]);
  const parts = [];
  for (const part of counts) parts.push(await buildCoreset(toCsr(part), { size: 300 }));
  expect((await mergeCoresets(parts)).data).toEqual(toCsr(counts.flat()));
  const reduced = await mergeCoresets(parts, { size: 100 });
  expect(reduced.data.indptr).toHaveLength(reduced.weights.length + 1);
});

test("tiny far clusters survive, even in the shadow of a farther one", async () => {
  const random = generator(2);
  const data = Float64Array.from({ length: 200_000 }, (_, row) => 2000 * (row % 2) + random.normal());
  data.fill(1000, 500, 503).fill(1e9, 70_000, 70_005);
  for (const seed of sample([0, 1, 2], 1)) {
    const direct = await new CoresetKMeans({ k: 4, coresetSize: 100, refinementIterations: 0, seed }).fit(data);
    const parts = [];
    for (const start of [0, 100_000])
      parts.push(await buildCoreset(data.subarray(start, start + 100_000), { size: 100, seed }));
    for (const { centers } of [direct, await kmeans(await mergeCoresets(parts, { size: 100 }), 4)]) {
      expectClose(
        centers.flat().sort((a, b) => a - b),
        [0, 1000, 2000, 1e9],
        0.001,
        1000,
      );
    }
  }
});

test("a batch source of many chunks is summarized in one pass", async () => {
  let passes = 0;
  function* source() {
    passes++;
    for (let batch = 0; batch < 33; batch++) yield { data: new Float32Array(2 ** 20).fill(batch % 3), cols: 256 };
  }
  const { data, weights } = await buildCoreset(source, { size: 200, k: 3 });
  const byValue = new Array(3).fill(0);
  for (const [index, [value]] of data.entries()) byValue[value] += weights[index];
  expectClose(byValue, new Array(3).fill(11 * 4096));
  expect([passes, weights.length <= 200]).toEqual([1, true]);
});

test("bad input is named", async () => {
  const one = (data) => ({ data, weights: [1] });
  for (const [work, words] of [
    [() => buildCoreset(rows, {}), "size is required"],
    [() => buildCoreset(rows.with(3999, [1, 2, Number.NaN]), { size: 10 }), "Row 3999, column 2"],
    [() => buildCoreset([1, -1], { size: 10, divergence: "kl" }), "Row 1, column 0"],
    [() => mergeCoresets(one([[1]])), "list of coresets"],
    [() => mergeCoresets([one([[1]]), "{}"]), "Coreset 1"],
    [() => mergeCoresets([one([[1]]), one([[1, 2]])]), "2 columns with one of 1"],
    [() => mergeCoresets([one([{ a: 1 }]), one([{ b: 1 }])]), 'columns "b"'],
  ]) {
    expect((await errorOf(work)).message).toContain(words);
  }
});
