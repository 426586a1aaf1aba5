import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { kmeans } from "../../src/index.js";
import { HARD_KINDS, hardRows, ordinaryRows, toSingle } from "../support/datasets.js";
import { expectClose, outcomeOf } from "../support/expect.js";
import { backends, hasGpu } from "../support/gpu.js";
import { FULL, grid } from "../support/grid.js";
import {
  DIVERGENCES,
  referenceCenter,
  referenceCost,
  referenceDistance,
  referenceLabels,
} from "../support/reference.js";

const RUNS = Number(process.env.GKMEANS_PROPERTY_RUNS ?? (FULL ? 16 : 2));

const problems = fc.record({
  kind: fc.constantFrom(...Object.keys(HARD_KINDS)),
  rows: fc.integer({ min: 2, max: 500 }),
  cols: fc.constantFrom(1, 2, 3, 5, 8, 9, 13, 33, 258),
  k: fc.constantFrom(1, 2, 3, 7, 9, 17, 37),
  single: fc.boolean(),
  weighted: fc.boolean(),
  seed: fc.nat(),
});

function forHardData(divergence, check) {
  const property = fc.asyncProperty(problems, async ({ kind, rows: count, cols, k, single, weighted, seed }) => {
    const { data, smoothing } = hardRows(divergence, kind, count, cols, seed);
    const rows = single ? data.map((row) => row.map(Math.fround)) : data;
    const weights = weighted ? rows.map((_, row) => 0.25 + (row % 7)) : undefined;
    const options = { divergence, smoothing, weights, seed, maxIter: 8, tol: 0, localSearch: false };
    const fit = (more) => kmeans(single ? toSingle(rows) : rows, k, { ...options, ...more });
    await check({ fit, rows, weights, distance: referenceDistance(divergence, smoothing) });
  });
  // A short run gives each divergence problems of its own, so that together they still meet many kinds.
  const seed = 2005 + (FULL ? 0 : DIVERGENCES.indexOf(divergence));
  return fc.assert(property, { numRuns: RUNS, seed, unbiased: true, endOnFailure: true });
}

/** The size of the terms that the direct formula cancels, which sets the noise in a cost. */
function termSize(divergence, rows) {
  if (divergence === "squaredEuclidean" || divergence === "l1") return 0;
  return divergence === "kl" || divergence === "generalizedI"
    ? rows.flat().reduce((a, b) => a + b)
    : rows.flat().length;
}

describe.each(DIVERGENCES)("%s on hard data", (divergence) => {
  test.each(backends)("labels on %s are those of the plain formula", (backend) =>
    forHardData(divergence, async ({ fit, rows, distance }) => {
      const { labels, centers } = await fit({ backend, pruning: true });
      const expected = referenceLabels(rows, centers, distance);
      if (divergence !== "spherical") return expect(Array.from(labels)).toEqual(expected);
      // There are many ways to round a cosine, and they settle exact ties differently.
      for (const [index, row] of rows.entries()) {
        const least = Math.sqrt(distance(row, centers[expected[index]]));
        expect(Math.sqrt(distance(row, centers[labels[index]]))).toBeLessThanOrEqual(least + 2e-12);
      }
    }),
  );

  test("the cost never rises, and is the cost of the centres", () =>
    forHardData(divergence, async ({ fit, rows, weights, distance }) => {
      const costs: number[] = [];
      const onProgress = ({ phase, centers }) =>
        phase === "iterating" && costs.push(referenceCost(rows, centers, distance, weights));
      const { summary } = await fit({ onProgress });
      const noise = 1e-4 * termSize(divergence, rows);
      for (let step = 1; step < costs.length; step++) {
        expect(costs[step]).toBeLessThanOrEqual(costs[step - 1] * (1 + 1e-12) + 1e-10 * noise);
      }
      expectClose(summary.cost, costs.at(-1), 1e-10, noise);
      expectClose(summary.costHistory, costs, 1e-5, noise);
    }));

  test("converged centres follow the centre rule", () =>
    forHardData(divergence, async ({ fit, rows, weights }) => {
      const { labels, centers, summary } = await fit({ maxIter: 100 });
      for (const [cluster, center] of summary.converged ? centers.entries() : []) {
        const own = (_, row) => labels[row] === cluster;
        const floor = divergence === "spherical" || rows.flat().includes(0) ? 1e-5 : 1e-300;
        expectClose(center, referenceCenter(divergence, rows.filter(own), weights?.filter(own)), 1e-8, floor);
      }
    }));

  test("no backend, tiling, thread count or pruning changes a bit", () =>
    forHardData(divergence, async ({ fit }) => {
      const expected = outcomeOf(await fit({ backend: "cpu", pruning: false, threads: 1 }));
      const onGpu = [
        { backend: "webgpu", pruning: true, threads: 2 },
        { backend: "webgpu", pruning: false, assignmentStrategy: "chunked", chunkSize: 5, maxBufferBytes: 16384 },
      ];
      for (const run of [{ pruning: true }, { pruning: true, threads: 3 }, ...(hasGpu ? onGpu : [])]) {
        expect(outcomeOf(await fit(run))).toEqual(expected);
      }
    }));
});

test.each(grid(DIVERGENCES, backends))(
  "f32 decides 19 ordinary rows in 20 under %s on %s",
  async (divergence, backend) => {
    const rows = ordinaryRows(divergence, 2000, 257, 6);
    const { summary } = await kmeans(rows, 16, { divergence, backend, pruning: false, maxIter: 5, localSearch: false });
    expect(summary.backend).toBe(backend);
    expect(summary.plan.undecidedRows).toBeLessThan(0.05 * rows.length);
  },
);
