import { describe, expect, test } from "vitest";
import { kmeans, loadModel, TrimmedKMeans } from "../../src/index.js";
import { generator, ordinaryRows, table, toCsr } from "../support/datasets.js";
import { expectClose } from "../support/expect.js";
import { FULL, grid } from "../support/grid.js";
import { centroidIndex, DIVERGENCES, referenceCenter, referenceDistance } from "../support/reference.js";

const euclidean = referenceDistance("squaredEuclidean");

const OUTLIERS = {
  scattered: (random) => () => (random.integer(2) ? 1 : -1) * (500 + 2000 * random.uniform()),
  "in one clump": (random) => () => 900 + random.normal(),
  "in two clumps": (random) => (row) => (row % 2 ? 900 : -900) + random.normal(),
  "all the same": () => () => 9999,
};

/** 19 rows near a point of a grid for each outlier, and the outliers last. */
function contaminated(kind, k, outliers, seed) {
  const random = generator(seed);
  const truth = table(k, 3, (center, col) => 20 * (Math.floor(center / 3 ** col) % 3));
  const clean = table(19 * outliers, 3, (row, col) => truth[row % k][col] + random.normal());
  return { truth, clean, rows: [...clean, ...table(outliers, 3, OUTLIERS[kind](random))] };
}

describe("with 5% of far outliers", () => {
  const cases = grid(Object.keys(OUTLIERS), [2, 5, 12], [4, 50], [1, 2]);
  test.each(cases)("%s, k = %i, %i of them, seed %i", async (kind, k, outliers, seed) => {
    const { truth, clean, rows } = contaminated(kind, k, outliers, seed);
    const { labels, centers } = await new TrimmedKMeans({ k, seed }).fit(rows);
    expect(Array.from(labels, (label) => label < 0)).toEqual(rows.map((_, row) => row >= clean.length));
    expect(centroidIndex(centers, truth, euclidean)).toBe(0);
  });

  test.runIf(FULL)("among more rows than the start looks at", async () => {
    const { clean, rows } = contaminated("scattered", 8, 4000, 1);
    const { labels } = await new TrimmedKMeans({ k: 8 }).fit(rows);
    expect([labels.indexOf(-1), labels.slice(clean.length).every((label) => label < 0)]).toEqual([clean.length, true]);
  });
});

test.each(DIVERGENCES)("under %s, the costliest tenth of the weight is left out of the centres", async (divergence) => {
  const rows = ordinaryRows(divergence, 120, 4, 3);
  const weights = rows.map((_, row) => 1 + (row % 4));
  const distance = referenceDistance(divergence);
  const model = await new TrimmedKMeans({ k: 3, divergence, outlierFraction: 0.1, tol: 0 }).fit(rows, { weights });
  const { labels, centers, threshold, summary } = model;
  const least = rows.map((row) => Math.min(...centers.map((center) => distance(row, center))));
  const weightOf = (holds) => weights.reduce((total, weight, row) => total + (holds(row) ? weight : 0), 0);

  expectClose(threshold, Math.max(...least.filter((_, row) => labels[row] >= 0)));
  expect(Math.min(...least.filter((_, row) => labels[row] < 0))).toBeGreaterThan(threshold);
  expect(weightOf((row) => labels[row] < 0)).toBeLessThanOrEqual(30);
  expect(weightOf((row) => least[row] > threshold * (1 - 1e-9))).toBeGreaterThan(30);
  for (const [label, center] of centers.entries()) {
    const [own, ownWeights] = [rows, weights].map((list) => list.filter((_, row) => labels[row] === label));
    expectClose(center, referenceCenter(divergence, own, ownWeights), 1e-9, 1);
  }
  expectClose(await model.cost(rows, { weights }), summary.cost);
  const loaded = loadModel(JSON.stringify(model));
  expect([await loaded.predict(toCsr(rows)), loaded.predictSync(rows)]).toEqual([labels, labels]);
});

test("predict, transform and representatives know outliers", async () => {
  const rows = [1, 2, 3, 11, 12, 13, 99].map((x) => ({ x }));
  const model = await new TrimmedKMeans({ initialCenters: [0, 10], outlierFraction: 0.15, distanceCol: "d" }).fit(rows);
  expect([model.centers, model.threshold, model.summary.clusterSizes]).toEqual([[[2], [12]], 1, [3, 3]]);
  expect(await model.transform([{ x: 3 }, { x: 4 }])).toEqual([
    { x: 3, prediction: 0, d: 1 },
    { x: 4, prediction: -1, d: 4 },
  ]);
  expect((await model.representatives(rows, 5)).flat().sort()).toEqual([0, 1, 2, 3, 4, 5]);
});

test("a fraction of 0 is k-means, and one of 1 is refused", async () => {
  const rows = ordinaryRows("squaredEuclidean", 200, 3, 4);
  const { labels } = await new TrimmedKMeans({ k: 4, outlierFraction: 0 }).fit(rows);
  expect(labels).toEqual((await kmeans(rows, 4)).labels);
  expect(() => new TrimmedKMeans({ k: 2, outlierFraction: 1 })).toThrow(/outlierFraction must be/);
});
