import { expect, test } from "vitest";
import { DPMeans } from "../../src/index.js";
import { generator, ordinaryRows, table } from "../support/datasets.js";
import { grid } from "../support/grid.js";
import { centroidIndex, DIVERGENCES, referenceDistance } from "../support/reference.js";

const radiusOf = ({ centers, labels }, rows, distance) =>
  Math.max(...rows.map((row, at) => distance(row, centers[labels[at]])));

test.each(grid([1, 4, 25, 60], [30, 60], [1, 2, 3]))(
  "finds %i groups that lambda %i tells apart, with seed %i",
  async (k, lambda, seed) => {
    const random = generator(seed);
    const truth = table(k, 2, (center, col) => 20 * (col ? center % 7 : Math.floor(center / 7)) + random.normal());
    const rows = table(40 * k, 2, (row, col) => truth[Math.floor(row / 40)][col] + random.normal());
    const { centers, summary } = await new DPMeans({ lambda }).fit(rows);
    const misplaced = centroidIndex(centers, truth, referenceDistance("squaredEuclidean"));
    expect([centers.length, misplaced, summary.warnings]).toEqual([k, 0, []]);
  },
);

test.each(DIVERGENCES)("under %s, no row ends beyond lambda, however light", async (divergence) => {
  const rows = ordinaryRows(divergence, 150, 3, 4);
  const weights = rows.map((_, row) => 10 ** -(row % 4));
  const distance = referenceDistance(divergence);
  const whole = await new DPMeans({ divergence, lambda: 1e30 }).fit(rows, { weights });
  const lambda = radiusOf(whole, rows, distance) / 10;
  const model = await new DPMeans({ divergence, lambda }).fit(rows, { weights });
  const objective = ({ summary, centers }) => summary.cost + lambda * centers.length;
  expect([whole.centers.length, model.summary.warnings]).toEqual([1, []]);
  expect(radiusOf(model, rows, distance)).toBeLessThanOrEqual(lambda);
  expect(objective(model)).toBeLessThan(objective(whole));
});

test("maxK stops it, with a warning", async () => {
  const { centers, summary } = await new DPMeans({ lambda: 1, maxK: 2 }).fit([0, 4, 100, 104]);
  expect(centers.flat().sort()).toEqual([102, 2]);
  expect(summary.warnings).toEqual([expect.stringMatching(/Stopped at maxK, 2 clusters, with rows up to 4 /)]);
  expect((await new DPMeans({ lambda: 4, maxK: 2 }).fit([0, 4, 100, 104])).summary.warnings).toEqual([]);
});

test.each([{}, { lambda: 0 }, { lambda: -1 }, { lambda: "1" }])("%j is refused", (options) => {
  expect(() => new DPMeans(options)).toThrow(expect.objectContaining({ code: "INVALID_OPTION", option: "lambda" }));
});
