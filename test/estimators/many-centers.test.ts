import { describe, expect, test } from "vitest";
import { defineDivergence, kmeans, loadModel } from "../../src/index.js";
import { generator, ordinaryRows, table, toCsr, toSingle } from "../support/datasets.js";
import { expectClose, outcomeOf } from "../support/expect.js";
import { hasGpu } from "../support/gpu.js";
import { FULL, sample } from "../support/grid.js";
import { centroidIndex, DIVERGENCES, referenceDistance, referenceLabels } from "../support/reference.js";

// The smallest job for which the default is the split tree.
const [ROWS, COLS, K] = [8000, 41, 512];
const CPU = { backend: "cpu", seed: 1 };
const euclidean = referenceDistance("squaredEuclidean");
const plain = ordinaryRows("squaredEuclidean", ROWS, COLS, 100);

async function expectPromises(model, rows, distance, { data = rows, weights = undefined } = {}) {
  const { centers, labels, summary } = model;
  expect(summary.method).toBe("splitTree");
  expect(labels).toEqual(await model.predict(data, { backend: "cpu" }));
  const spread = (values) => Array.from(values).filter((_, row) => row % 100 === 0);
  expect(spread(labels)).toEqual(referenceLabels(spread(rows), centers, distance));
  const costs = rows.map((row, index) => (weights?.[index] ?? 1) * distance(row, centers[labels[index]]));
  expectClose(
    summary.cost,
    costs.reduce((a, b) => a + b),
    1e-8,
  );
  expect(new Set(labels).size).toBe(centers.length);
  expect(summary.costHistory).toEqual([...summary.costHistory].sort((a, b) => b - a));
  expect(summary.costHistory.at(-1)).toBe(summary.cost);
}

describe("the promises hold", () => {
  test.each(sample(DIVERGENCES, 1))("under %s, with weights, on any number of threads", async (divergence) => {
    const rows = ordinaryRows(divergence, ROWS, COLS, 100);
    const weights = rows.map((_, row) => 1 + (row % 3) / 2);
    const model = await kmeans(rows, K, { ...CPU, divergence, weights, threads: 1 });
    await expectPromises(model, rows, referenceDistance(divergence), { weights });
    expect(model.centers).toHaveLength(K);
    expect(outcomeOf(await kmeans(rows, K, { ...CPU, divergence, weights, threads: 3 }))).toEqual(outcomeOf(model));
  });

  test.runIf(hasGpu && FULL).each(DIVERGENCES)("under %s, with the same bits on the GPU", async (divergence) => {
    const rows = ordinaryRows(divergence, ROWS, COLS, 100);
    const fit = (backend) => kmeans(rows, K, { divergence, backend, maxIter: 6, threads: 2 });
    const model = await fit("webgpu");
    expect(model.summary.backend).toBe("webgpu");
    expect(outcomeOf(model)).toEqual(outcomeOf(await fit("cpu")));
  });

  test.runIf(hasGpu && FULL)(
    "with the same bits on the GPU, where the start has only a sample of the rows",
    async () => {
      const rows = toSingle(ordinaryRows("squaredEuclidean", 52_000, 8, 100));
      const fit = async (backend) => outcomeOf(await kmeans(rows, 256, { backend, maxIter: 10 }));
      const outcome = await fit("webgpu");
      expect(outcome).toEqual(await fit("cpu"));
      expect(outcome.summary.method).toBe("splitTree");
    },
  );

  test.each(sample(["generalizedI", "squaredEuclidean"], 1))("on sparse rows under %s", async (divergence) => {
    const rows = ordinaryRows("generalizedI", ROWS, COLS, 100);
    const data = toCsr(rows);
    await expectPromises(await kmeans(data, K, { ...CPU, divergence }), rows, referenceDistance(divergence), { data });
  });

  test.runIf(FULL)("under a divergence of the user's", async () => {
    const phi = (x) => x.reduce((total, value) => total + value * value, 0);
    const divergence = defineDivergence({ name: "squares", phi, gradient: (x) => x.map((value) => 2 * value) });
    await expectPromises(await kmeans(plain, K, { ...CPU, divergence, effort: "fast" }), plain, euclidean);
  });

  test("with fewer different rows than centres", async () => {
    const rows = plain.map((_, row) => plain[row % 300]);
    const { centers, summary } = await kmeans(rows, K, CPU);
    expect([summary.method, centers.length, summary.cost]).toEqual(["splitTree", 300, 0]);
    expect(summary.warnings.join()).toMatch(/Found 300 of the 512/);
  });
});

describe("the clusters", () => {
  test.each(sample([1, 2, 3], 1))("are the planted ones, however unequal in size, with seed %i", async (seed) => {
    const random = generator(seed);
    const truth = table(300, 24, () => 6 * random.normal());
    const rows = table(24_000, 1, () => 0).map(() =>
      truth[Math.floor(300 * random.uniform() ** 3)].map((mean) => mean + random.normal()),
    );
    const { centers, summary } = await kmeans(rows, 300, { ...CPU, seed });
    expect([summary.method, centroidIndex(centers, truth, euclidean)]).toEqual(["splitTree", 0]);
  });

  test.runIf(FULL)("keep groups whole where there are several to a centre, as 20 full iterations do", async () => {
    const random = generator(5);
    const truth = table(2048, 64, random.normal);
    const rows = toSingle(
      table(100_000, 1, () => 0).map(() => truth[random.integer(2048)].map((mean) => mean + random.normal())),
    );
    const costOf = async (options) => (await kmeans(rows, 512, { ...CPU, ...options })).summary.cost;
    const ratio = (await costOf({})) / (await costOf({ initMode: "k-means++", localSearch: false, maxIter: 20 }));
    expect(ratio).toBeLessThan(1.002);
  });

  test.runIf(FULL)("of a few rows each do not freeze where Lloyd's iterations do", async () => {
    const noise = table(ROWS, COLS, generator(1).normal);
    const costOf = async (options) => (await kmeans(noise, 1024, { ...CPU, ...options })).summary.cost;
    const frozen = await costOf({ initMode: "k-means++", localSearch: false });
    expect(await costOf({})).toBeLessThan(0.975 * frozen);
    expect(await costOf({ effort: "thorough" })).toBeLessThan(0.95 * frozen);
  });

  test.runIf(FULL)("include a few far rows that a sample would miss", async () => {
    const rows = ordinaryRows("squaredEuclidean", 200_000, 8, 50);
    const far = [17, 90_001, 150_002];
    for (const [col, row] of far.entries()) rows[row][col] = 1e4;
    const { labels, summary } = await kmeans(rows, 256, { ...CPU, effort: "fast" });
    expect(far.map((row) => summary.clusterSizes[labels[row]])).toEqual([1, 1, 1]);
  });

  test.runIf(FULL)("cost no more than k-means++ and Lloyd's iterations give, and less with more effort", async () => {
    const costOf = async (options) => (await kmeans(plain, K, { ...CPU, ...options })).summary.cost;
    const normal = await costOf({});
    expect(normal).toBeLessThan(await costOf({ initMode: "k-means++", localSearch: false }));
    expect(normal).toBeLessThanOrEqual(await costOf({ effort: "fast" }));
    expect(await costOf({ effort: "thorough" })).toBeLessThan(normal);
  });
});

describe("options", () => {
  const given = [{ initMode: "random" }, { initialCenters: plain.slice(0, K) }, { localSearch: false }];
  test.each(given.slice(0, FULL ? 3 : 2).map(Object.entries))(
    "a given algorithm still runs (%#)",
    async ([name, value]) => {
      const { summary } = await kmeans(plain, K, { ...CPU, [name]: value, maxIter: 1 });
      expect(summary.method).toBe("lloyd");
    },
  );

  test.each(sample([2, 0, 1], 1))("maxIter of %i is kept to", async (maxIter) => {
    const { summary } = await kmeans(plain, K, { ...CPU, maxIter });
    expect([summary.method, summary.iterations, summary.converged]).toEqual(["splitTree", maxIter, false]);
  });

  test.runIf(FULL)("tol of 0 ends where every centre is the mean of its rows", async () => {
    const { centers, labels, summary } = await kmeans(plain, K, { ...CPU, tol: 0 });
    const means = table(K, COLS, () => 0);
    for (const [row, label] of labels.entries()) {
      for (let col = 0; col < COLS; col++) means[label][col] += plain[row][col] / summary.clusterSizes[label];
    }
    expectClose(centers, means, 1e-9, 1);
  });

  test("progress comes from the start to the end, and a saved model says how it was made", async () => {
    const events = [];
    const model = await kmeans(plain, K, { ...CPU, effort: "fast", onProgress: (event) => void events.push(event) });
    expect([events[0].phase, events[0].centers.length < K / 16]).toEqual(["seeding", true]);
    expect(events.at(-1)).toMatchObject({ phase: "iterating", cost: model.summary.cost, centers: model.centers });
    expect(loadModel(JSON.stringify(model))).toMatchObject({
      options: { effort: "fast" },
      summary: { method: "splitTree" },
    });
  });

  test.each(["seeding", "iterating"])("an abort while %s stops the fit", async (phase) => {
    const controller = new AbortController();
    const onProgress = (event) => event.phase === phase && controller.abort();
    const fitting = kmeans(plain, K, { ...CPU, signal: controller.signal, onProgress });
    await expect(fitting).rejects.toMatchObject({ code: "ABORTED" });
  });
});
