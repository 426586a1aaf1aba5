import { describe, expect, test } from "vitest";
import { elbow, kmeans, silhouette } from "../../src/index.js";
import { generator, ordinaryRows, table } from "../support/datasets.js";
import { errorOf, expectClose } from "../support/expect.js";
import { backends } from "../support/gpu.js";
import { sampleOnGpu } from "../support/grid.js";

describe.each(backends)("on %s", (backend) => {
  test.each(sampleOnGpu(backend, ["squaredEuclidean", "kl", "spherical", "l1"]))(
    "%s scores each k, and finds the planted one",
    async (divergence) => {
      const rows = ordinaryRows(divergence, 200, 12, 4);
      const options = { divergence, seed: 3, weights: rows.map((_, row) => row % 5) };
      const { scores, suggestedK } = await elbow(rows, { ...options, backend, maxK: 6 });
      expect([scores.map(({ k }) => k), scores[0].silhouette, suggestedK]).toEqual([[1, 2, 3, 4, 5, 6], null, 4]);
      const model = await kmeans(rows, 3, options);
      expect(scores[2].cost).toBe(model.summary.cost);
      expectClose(scores[2].silhouette, await silhouette(rows, model.labels, options));
    },
  );
});

test("the bend is found among uneven gaps, and at either end of the range", async () => {
  const random = generator(1);
  const rows = table(300, 2, (row, col) => (col ? 0 : [0, 12, 200][row % 3]) + random.normal());
  for (const range of [{}, { minK: 3 }, { maxK: 3 }]) expect((await elbow(rows, range)).suggestedK).toBe(3);
});

test("few rows, or few different ones", async () => {
  const { scores, suggestedK } = await elbow([1, 1, 1, 9, 9, 9]);
  expect([scores.map(({ cost }) => cost), suggestedK]).toEqual([[96, 0], 2]);
  expect((await elbow([0, 1, 2, 50, 51, 52, 100, 101, 102])).suggestedK).toBe(3);
  expect((await elbow([0, 1, 50, 51, 100, 101])).suggestedK).toBe(3);
  expect(await elbow([5])).toEqual({ scores: [{ k: 1, cost: 0, silhouette: null }], suggestedK: 1, warnings: [] });
  expect((await elbow([1, 1, 1, 1, 9, 9, 9, 9], { minK: 4 })).suggestedK).toBe(4);
});

test("a bad range and an abort are errors", async () => {
  expect((await errorOf(() => elbow([1, 2], { minK: 11 }))).message).toContain("minK is 11");
  const controller = new AbortController();
  const options = { signal: controller.signal, onProgress: () => controller.abort() };
  expect((await errorOf(() => elbow(ordinaryRows("l1", 100, 2, 3), options))).code).toBe("ABORTED");
});

test("a range that misses the groups is warned of, at the end that is short", async () => {
  const grid = (side) =>
    Array.from({ length: 20 * side * side }, (_, i) => [
      20 * (i % side) + Math.sin(i),
      20 * (Math.floor(i / side) % side) + Math.cos(1.7 * i),
    ]);
  for (const side of [4, 5])
    expect((await elbow(grid(side))).warnings).toEqual([expect.stringContaining("raise maxK")]);
  expect((await elbow(grid(2), { minK: 6 })).warnings).toEqual([expect.stringContaining("lower minK")]);
  expect(await elbow(grid(4), { maxK: 20 })).toMatchObject({ suggestedK: 16, warnings: [] });
  expect(await elbow(grid(3))).toMatchObject({ suggestedK: 9, warnings: [] });
});
