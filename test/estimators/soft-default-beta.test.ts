import { expect, test } from "vitest";
import { adjustedRandIndex, kmeans, loadModel, SoftKMeans } from "../../src/index.js";
import { generator, ordinaryRows, table } from "../support/datasets.js";
import { expectClose } from "../support/expect.js";
import { DIVERGENCES } from "../support/reference.js";

const small = table(90, 1, (row) => 0.1 * (row % 3) + 0.005 * Math.sin(row));

test("small values and directions keep their centres", async () => {
  const levels = await new SoftKMeans({ k: 3 }).fit(small);
  expectClose(levels.centers.flat().sort(), [0, 0.1, 0.2], 1e-3, 1);
  const axes = table(90, 3, (row, col) => +(col === row % 3) + 0.02 * Math.sin(row + col));
  const { centers, summary } = await new SoftKMeans({ k: 3, divergence: "cosine" }).fit(axes);
  expect(centers.map((center) => center.findIndex((value) => value > 0.999)).sort()).toEqual([0, 1, 2]);
  expect([levels.summary.warnings, summary.warnings]).toEqual([[], []]);
});

test.each([1, 200])("on Gaussian clusters in %i columns it is 1 / 2σ²", async (cols) => {
  const random = generator(cols);
  const rows = table(1200, cols, (row, col) => (col === 0 ? 18 * (row % 2) : 0) + 3 * random.normal());
  const { options, summary } = await new SoftKMeans({ k: 2 }).fit(rows.map((row) => [...row, 7]));
  expectClose(options.beta, 1 / 18, 0.1);
  expect(summary.warnings).toEqual([]);
});

test.each(DIVERGENCES)("under %s it keeps the clusters of k-means, at any scale", async (divergence) => {
  const rows = ordinaryRows(divergence, 150, 40, 3);
  const options = { k: 3, divergence, smoothing: divergence === "generalizedI" ? 1e-3 : 0 };
  const model = await new SoftKMeans(options).fit(rows);
  expect(await adjustedRandIndex(model.labels, (await kmeans(rows, 3, options)).labels)).toBeGreaterThan(0.9);
  expect(model.summary.warnings).toEqual([]);
});

test.each(["squaredEuclidean", "l1", "kl", "itakuraSaito", "cosine"])(
  "%s memberships have no unit",
  async (divergence) => {
    const rows = ordinaryRows("logistic", 120, 3, 2);
    const memberships = async (scale) => {
      const scaled = rows.map((row) => row.map((value) => value * scale));
      return (await (await new SoftKMeans({ k: 3, divergence }).fit(scaled)).predictSoft(scaled)).data;
    };
    const plain = await memberships(1);
    expect(plain.some((membership) => membership > 0.2 && membership < 0.8)).toBe(true);
    for (const scale of [1e-9, 3e7]) expectClose(await memberships(scale), plain, 1e-6, 1);
  },
);

test("tight clusters beside a wide one do not merge", async () => {
  const rows = table(300, 1, (row) => (row < 100 ? row % 2 : 50 + 1.7 * Math.sin(row)));
  const { centers } = await new SoftKMeans({ initialCenters: [0, 1, 50] }).fit(rows);
  expectClose(centers, [0, 1, 50], 0.1, 1);
});

test("rows on their centres have hard memberships", async () => {
  const model = await new SoftKMeans({ k: 2, minMembership: 0 }).fit([1e-5, 1e-5, 2e-5]);
  expect(Array.from((await model.predictSoft([1e-5])).data).sort()).toEqual([0, 1]);
});

test("the value used is saved", async () => {
  const model = await new SoftKMeans({ k: 3 }).fit(small);
  const saved = JSON.parse(JSON.stringify(model));
  expect(saved.options.beta).toBeGreaterThan(1e4);
  expect(await loadModel(saved).predictSoft([0.05])).toEqual(await model.predictSoft([0.05]));
  expect(loadModel({ ...saved, options: { k: 3 } }).options.beta).toBe(1);
});

test("a beta that is given is kept, and centres that it merges are reported", async () => {
  const { options, summary } = await new SoftKMeans({ k: 3, beta: 1 }).fit(small);
  expect([options.beta, summary.warnings]).toEqual([1, [expect.stringContaining("only 1 of the 3")]]);
  const partly = await new SoftKMeans({ initialCenters: [0, 1, 100], beta: 0.5 }).fit([0, 0, 1, 1, 100, 100]);
  expect(partly.summary.warnings).toEqual([expect.stringContaining("only 2 of the 3")]);
});
