// The property tests have teeth: without the error bound, the same data gets wrong labels.
import { expect, test, vi } from "vitest";
import { kmeans } from "../../src/index.js";
import { HARD_KINDS, hardRows, ordinaryRows } from "../support/datasets.js";
import { backends } from "../support/gpu.js";
import { grid } from "../support/grid.js";
import { DIVERGENCES, referenceDistance, referenceLabels } from "../support/reference.js";

const bound = vi.hoisted(() => ({ factor: 1, coarseFactor: 1 }));

vi.mock("../../src/engine/error-bound.js", async (original) => {
  const scaled = Object.entries(await original()).map(([name, error]) => [
    name,
    (...args) => (name === "coarseError" ? bound.coarseFactor : bound.factor) * error(...args),
  ]);
  return Object.fromEntries(scaled);
});

async function wrongLabels(divergence, cols, k, run) {
  let wrong = 0;
  for (const kind of Object.keys(HARD_KINDS).filter((name) => /near ties|tight/.test(name))) {
    const { data, smoothing } = hardRows(divergence, kind, 1500, cols, 1);
    const { labels, centers } = await kmeans(data, k, { divergence, smoothing, maxIter: 0, ...run });
    const distance = referenceDistance(divergence, smoothing);
    const expected = referenceLabels(data, centers, distance);
    // Cosines that agree to 15 digits may be rounded into either order.
    const margin = divergence === "spherical" ? 1e-15 : 0;
    wrong += data.filter(
      (row, at) => distance(row, centers[labels[at]]) > distance(row, centers[expected[at]]) + margin,
    ).length;
  }
  return wrong;
}

const PATHS = [...backends.map((backend) => [backend, 7, 9, { backend }]), ["box trees", 3, 48, { pruning: true }]];

test.each(grid(DIVERGENCES, PATHS).map((entry) => entry.flat()))(
  "%s on %s is exact with the bound, and not with a bound of zero",
  async (divergence, _, cols, k, run) => {
    bound.factor = 1;
    expect(await wrongLabels(divergence, cols, k, run)).toBe(0);
    bound.factor = 0;
    // The check on a GPU's answers may find a wrong label first.
    const caught = (error) => Number(error.message.includes("The GPU gave a wrong answer"));
    expect(await wrongLabels(divergence, cols, k, run).catch(caught)).toBeGreaterThan(0);
  },
);

test.each(["squaredEuclidean", "kl", "spherical"])("%s in 16 bits needs their allowance", async (divergence) => {
  const rows = ordinaryRows(divergence, 6000, 32, 1);
  const fit = async (pruning) => (await kmeans(rows, 16, { divergence, pruning, maxIter: 4, backend: "cpu" })).labels;
  bound.factor = 1;
  const expected = await fit(false);
  expect(await fit(true)).toEqual(expected);
  bound.coarseFactor = 1e-6;
  expect(await fit(true)).not.toEqual(expected);
  bound.coarseFactor = 1;
});
