// What the estimators that fit on samples, MiniBatchKMeans and CoresetKMeans, both promise.
import { describe, expect, test } from "vitest";
import { CoresetKMeans, defineDivergence, kmeans, loadModel, MiniBatchKMeans } from "../../src/index.js";
import { split } from "../support/batches.js";
import { ordinaryRows, table, toCsr } from "../support/datasets.js";
import { errorOf, expectClose, outcomeOf } from "../support/expect.js";
import { backends } from "../support/gpu.js";
import { sample } from "../support/grid.js";
import {
  DIVERGENCES,
  referenceCenter,
  referenceCost,
  referenceDistance,
  referenceLabels,
} from "../support/reference.js";

const sorted = ({ centers }) => centers.flat().sort((a, b) => a - b);

describe.each([
  ["MiniBatchKMeans", MiniBatchKMeans, { batchSize: 256 }],
  ["CoresetKMeans", CoresetKMeans, { coresetSize: 256 }],
])("%s", (name, Estimator, small) => {
  const fit = (data, options, run = {}) => new Estimator({ ...small, ...options }).fit(data, run);
  const plain = ordinaryRows("squaredEuclidean", 2000, 3, 4);

  test.each(DIVERGENCES)("under %s nears the cost of Lloyd's iterations from the same start", async (divergence) => {
    const rows = ordinaryRows(divergence, 2000, 6, 4);
    const distance = referenceDistance(divergence);
    const initialCenters = [0, 1, 2, 3].map((cluster) =>
      referenceCenter(
        divergence,
        rows.filter((_, row) => row % 4 === cluster),
      ),
    );
    for (const weights of [undefined, rows.map((_, row) => 1 + (row % 7))]) {
      const model = await fit(rows, { initialCenters, divergence }, { weights });
      expect(Array.from(model.labels)).toEqual(referenceLabels(rows, model.centers, distance));
      expectClose(model.summary.cost, referenceCost(rows, model.centers, distance, weights));
      const full = await kmeans(rows, 4, { initialCenters, divergence, weights });
      expect(model.summary.cost).toBeLessThan(1.03 * full.summary.cost);
    }
  });

  test.each(sample(DIVERGENCES, 2))("under %s is the same on every backend", async (divergence) => {
    const rows = ordinaryRows(divergence, 1000, 6, 4);
    const options = { k: 4, divergence, maxIter: 6 };
    for (const weights of [undefined, rows.map((_, row) => 1 + (row % 7))]) {
      const wanted = outcomeOf(await fit(rows, options, { weights, threads: 2 }));
      for (const backend of backends) expect(outcomeOf(await fit(rows, options, { weights, backend }))).toEqual(wanted);
    }
  });

  test.each(backends)("on %s, small and degenerate data get exact answers", async (backend) => {
    expect((await fit([[3, 4]], { k: 2 }, { backend })).centers).toEqual([[3, 4]]);
    expect(await fit([0, 4], { k: 1 }, { weights: [1, 3], backend })).toMatchObject({
      centers: [[3]],
      summary: { cost: 12 },
    });
    const copies = await fit(
      table(3000, 1, (row) => (row === 1234 ? 0.7 : 0.1 * (row % 2))),
      { k: 4 },
      { backend },
    );
    expect([sorted(copies), copies.summary.cost, copies.summary.warnings.length]).toEqual([[0, 0.1, 0.7], 0, 1]);
    const { summary } = await fit(plain, { initialCenters: [plain[0], plain[0], [99, 99, 99]] }, { backend });
    expect(summary.clusterSizes.map((size) => size > 100)).toEqual([true, true, true]);
  });

  test("a row of weight 0 has no influence, and one of great weight has its own centre", async () => {
    const rows = [...plain, [50, 50, 50]];
    const weighing = (last) => fit(rows, { k: 4 }, { weights: [...plain.map(() => 2), last] });
    expect((await weighing(0)).centers).toEqual((await fit(plain, { k: 4 }, { weights: plain.map(() => 2) })).centers);
    expect((await weighing(1e4)).centers).toContainEqual([50, 50, 50]);
  });

  test("sparse rows, transforms, batch sources and the user's divergences leave little for Lloyd to gain", async () => {
    const phi = (x) => x.reduce((total, value) => total + value * value, 0);
    const divergence = defineDivergence({ name: "squares", phi, gradient: (x) => x.map((value) => 2 * value) });
    for (const [data, options] of [
      [toCsr(plain), {}],
      [plain, { inputTransform: "standardize" }],
      [() => split(plain, [300]), {}],
      [plain, { divergence }],
    ]) {
      const model = await fit(data, { k: 4, ...options });
      const loaded = loadModel(JSON.stringify(model), { divergences: [divergence] });
      expect([loaded.estimator, await loaded.predict(plain)]).toEqual([name, model.labels]);
      expect(model.summary.cost).toBeLessThan(
        1.03 * (await kmeans(plain, 4, { ...options, initialCenters: model.centers })).summary.cost,
      );
    }
  });

  test.each(["seeding", "iterating"])("an abort while %s rejects", async (stop) => {
    const controller = new AbortController();
    const onProgress = ({ phase }) => phase === stop && controller.abort();
    expect((await errorOf(() => fit(plain, { k: 4 }, { signal: controller.signal, onProgress }))).code).toBe("ABORTED");
  });
});

test("mini-batches stop at maxIter, or when they stop helping", async () => {
  const rows = ordinaryRows("squaredEuclidean", 5000, 3, 4);
  const summaryOf = async (options) => (await new MiniBatchKMeans({ k: 4, ...options }).fit(rows)).summary;
  const cut = await summaryOf({ maxIter: 3 });
  expect([cut.iterations, cut.converged, cut.costHistory[2]]).toEqual([3, false, cut.cost]);
  const [hasty, patient] = [await summaryOf({ maxNoImprovement: 1 }), await summaryOf({ maxNoImprovement: 50 })];
  expect([hasty.converged, patient.converged]).toEqual([true, true]);
  expect(patient.iterations).toBeGreaterThanOrEqual(hasty.iterations + 49);
});

test("mini-batches find a distinct row that the seeding sample missed", async () => {
  const data = new Float32Array(100_000 * 20).map((_, at) => (at === 777 ? 5 : Math.floor(at / 20) % 2));
  const { summary } = await new MiniBatchKMeans({ k: 100 }).fit({ data, cols: 20 });
  expect([summary.cost, summary.clusterSizes.length]).toEqual([0, 3]);
});

test("refinement is Lloyd's iterations from the coreset's centres", async () => {
  const rows = ordinaryRows("squaredEuclidean", 5000, 3, 40);
  const fit = (refinementIterations) => new CoresetKMeans({ k: 8, coresetSize: 100, refinementIterations }).fit(rows);
  const wanted = await kmeans(rows, 8, { initialCenters: (await fit(0)).centers, maxIter: 3 });
  expect((await fit(undefined)).centers).toEqual(wanted.centers);
  expect(() => new CoresetKMeans({ k: 8, coresetSize: 7 })).toThrow("at least k");
});
