import { describe, expect, test } from "vitest";
import { GeneralizedKMeans, kmeans, loadModel } from "../../src/index.js";
import { generator, ordinaryRows, table, toCsr } from "../support/datasets.js";
import { ESTIMATORS, estimator } from "../support/estimators.js";
import { expectClose, outcomeOf } from "../support/expect.js";
import { backends, hasGpu } from "../support/gpu.js";
import { FULL, sampleOnGpu } from "../support/grid.js";
import { referenceCost, referenceDistance, referenceLabels } from "../support/reference.js";

/** Counts that are mostly zero, with no empty row and one full one. */
const counts = ordinaryRows("generalizedI", 700, 61, 5).map((row, index) =>
  row.map((value, col) => value + Number(index === 3 || col === index % 61)),
);

/** Each row has 20 of the 200 words of its topic, in a vocabulary so large that dense rows would take 20 GB. */
function documents(count, topics, cols = 125_000) {
  const random = generator(4);
  const indices = Uint32Array.from({ length: count * 20 }, (_, entry) => {
    const topic = Math.floor(entry / 20) % topics;
    return topic * 40_000 + (entry % 20) * 10 + random.integer(10);
  });
  const indptr = Uint32Array.from({ length: count + 1 }, (_, row) => row * 20);
  return { indptr, indices, values: new Float32Array(count * 20).fill(1), cols };
}

describe.each(backends)("sparse rows on %s", (backend) => {
  test.each(
    sampleOnGpu(backend, [
      { divergence: "squaredEuclidean" },
      { divergence: "spherical" },
      { divergence: "generalizedI" },
      { divergence: "kl", smoothing: 1e-3 },
      { divergence: "kl", inputTransform: "normalizeL1" },
      { divergence: "l1" },
      { divergence: "itakuraSaito", smoothing: 0.5 },
      { divergence: "itakuraSaito", inputTransform: "epsilonShift", shiftValue: 1 },
      { inputTransform: "standardize" },
      { inputTransform: "log1p" },
    ]),
  )("match dense ones under %j", async (options) => {
    const weights = counts.map((_, row) => row % 4);
    const initialCenters = (await kmeans(counts, 9, { ...options, maxIter: 1 })).centers;
    const estimator = new GeneralizedKMeans({ ...options, initialCenters, tol: 0 });
    const dense = await estimator.fit(counts, { weights });
    const sparse = await estimator.fit(toCsr(counts), { weights, backend });
    expect(sparse.labels).toEqual(dense.labels);
    expectClose(sparse.centers, dense.centers, 1e-9, 1e-3);
    expectClose(sparse.summary.cost, dense.summary.cost);
    expectClose((await dense.distances(toCsr(counts), { backend })).data, (await dense.distances(counts)).data, 1e-3);
  });

  test.each(["squaredEuclidean", "generalizedI"])("get the plain formula's labels under %s", async (divergence) => {
    const { centers, labels, summary } = await kmeans(toCsr(counts), 11, { divergence, backend, maxIter: 0 });
    expect(Array.from(labels)).toEqual(referenceLabels(counts, centers, referenceDistance(divergence)));
    expectClose(summary.cost, referenceCost(counts, centers, referenceDistance(divergence)));
  });

  test.each(sampleOnGpu(backend, ["squaredEuclidean", "generalizedI", "spherical"]))(
    "choose as the plain formula does among centres that f32 cannot tell apart, under %s",
    async (divergence) => {
      const random = generator(8);
      const [center] = (await kmeans(counts, 1, { divergence })).centers;
      for (const size of [1e-6, 1e-9, 1e-11]) {
        const initialCenters = table(6, center.length, (_, col) => center[col] * (1 + size * random.integer(100)));
        const model = await kmeans(initialCenters, 6, { divergence, initialCenters, maxIter: 0 });
        const expected = referenceLabels(counts, model.centers, referenceDistance(divergence));
        expect(new Set(expected).size).toBeGreaterThan(2);
        expect(Array.from(await model.predict(toCsr(counts), { backend }))).toEqual(expected);
      }
    },
  );

  test.runIf(FULL || backend === "cpu")("are never made dense", async () => {
    const { labels, summary } = await kmeans(documents(20_000, 3), 3, {
      divergence: "spherical",
      backend,
      localSearch: false,
    });
    expect(new Set(labels).size).toBe(3);
    expect(labels.findIndex((label, row) => label !== labels[row % 3])).toBe(-1);
    expect(summary.plan.deviceBytes).toBeLessThan(2 ** 25);
  });
});

test.runIf(hasGpu)("sparse fits are the same on both backends, however they are tiled", async () => {
  const fit = async (run) =>
    outcomeOf(await kmeans(toCsr(counts), 13, { divergence: "generalizedI", maxIter: 6, ...run }));
  const expected = await fit({ backend: "cpu" });
  expect(await fit({ backend: "webgpu" })).toEqual(expected);
  expect(await fit({ backend: "webgpu", maxBufferBytes: 8192, chunkSize: 5, threads: 2 })).toEqual(expected);
});

test.each([
  [Number.NaN, {}, /Row 19999, column \d+ is NaN/],
  [-1, { divergence: "generalizedI" }, /Row 19999, column \d+ is -1.*squaredEuclidean/],
  [1, { divergence: "kl" }, /Row 0, column \d+ is 0.*smoothing/],
])("a last value of %d under %j is reported without making rows dense", async (value, options, message) => {
  const data = documents(20_000, 3);
  data.values[data.values.length - 1] = value;
  await expect(kmeans(data, 3, { ...options, signal: AbortSignal.timeout(30_000) })).rejects.toThrow(message);
});

describe("columns without a stored value", () => {
  /** `counts`, with each column followed by two of zeros. */
  const spread = (row) => Array.from(row).flatMap((value) => [value, 0, 0]);
  const wide = counts.slice(0, 120).map(spread);

  test.each(ESTIMATORS)("change nothing in a fit of %s", async (name) => {
    const weights = wide.map((_, row) => row % 4);
    const narrow = await estimator(name, 4).fit(toCsr(counts.slice(0, 120)), { weights, backend: "cpu" });
    const model = await estimator(name, 4).fit(toCsr(wide), { weights, backend: "cpu" });
    expect(model.labels).toEqual(narrow.labels);
    expectClose(model.centers, narrow.centers.map(spread), 1e-9, 1e-3);
    expectClose(model.summary.cost, narrow.summary.cost);
    expect(await loadModel(JSON.stringify(model)).predict(wide)).toEqual(await narrow.predict(counts.slice(0, 120)));
  });

  test.each([
    { divergence: "spherical" },
    { divergence: "generalizedI" },
    { divergence: "kl", smoothing: 1e-3 },
    { divergence: "l1" },
    { divergence: "itakuraSaito", smoothing: 0.5 },
    { divergence: "itakuraSaito", inputTransform: "epsilonShift", shiftValue: 1 },
    { inputTransform: "standardize" },
  ])("count where a given centre is not 0, under %j", async (options) => {
    const { centers } = await kmeans(wide, 3, { ...options, maxIter: 1 });
    centers[0][1] = 2;
    for (const maxIter of [0, 3]) {
      const fitter = new GeneralizedKMeans({ ...options, initialCenters: centers, maxIter });
      const [dense, sparse] = [await fitter.fit(wide), await fitter.fit(toCsr(wide))];
      expect(sparse.labels).toEqual(dense.labels);
      expectClose(sparse.centers, dense.centers, 1e-9, 1e-3);
      expectClose(sparse.summary.cost, dense.summary.cost);
    }
  });

  test.each(["squaredEuclidean", "spherical", "generalizedI"])(
    "may have values in new rows, under %s",
    async (divergence) => {
      const model = await kmeans(toCsr(wide), 5, { divergence });
      const rows = counts.slice(120, 300).map((row, index) => spread(row).with(3 * (index % 9) + 1, index % 3));
      const expected = referenceLabels(rows, model.centers, referenceDistance(divergence));
      expect(Array.from(await model.predict(toCsr(rows)))).toEqual(expected);
    },
  );

  test("are in the centres that a listener hears of", async () => {
    const heard: number[][][] = [];
    const model = await kmeans(toCsr(wide), 3, { tol: 0, onProgress: ({ centers }) => void heard.push(centers) });
    expect(heard.at(-1)).toEqual(model.centers);
  });

  test("may be all there are", async () => {
    const { centers } = await kmeans({ indptr: [0, 0, 0], indices: [], values: [], cols: 3 }, 1);
    expect(centers).toEqual([[0, 0, 0]]);
  });

  test.runIf(hasGpu)("take no room on the device", async () => {
    const { summary } = await kmeans(documents(300, 3, 2 ** 20), 3, { backend: "webgpu", maxIter: 2 });
    expect(summary.plan.deviceBytes).toBeLessThan(2 ** 20);
  });
});
