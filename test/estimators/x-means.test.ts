import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { defineDivergence, loadModel, XMeans } from "../../src/index.js";
import { generator, ordinaryRows, table } from "../support/datasets.js";
import { errorOf, expectClose, outcomeOf } from "../support/expect.js";
import { backends } from "../support/gpu.js";
import { FULL, sample, sampleOnGpu } from "../support/grid.js";
import { DIVERGENCES } from "../support/reference.js";

/** Rows in which every kth column is high, starting from the cluster's own. */
const mixture = (cols, draw) => (random, k) => table(300, cols, (row, col) => draw(random, col % 4 === row % k));

const multinomial = (cols, tokens) => (random, k) =>
  Array.from({ length: 300 }, (_, row) => {
    const counts = new Array(cols).fill(0);
    for (let token = 0; token < tokens; token++) {
      counts[random.uniform() < 0.7 ? 4 * random.integer(cols / 4) + (row % k) : random.integer(cols)]++;
    }
    return counts;
  });

const power = defineDivergence({
  name: "power",
  phi: (x) => x.reduce((total, value) => total + value ** 1.5, 0),
  gradient: (x) => x.map((value) => 1.5 * Math.sqrt(value)),
});

const proportions = { divergence: "kl", inputTransform: "normalizeL1" };
const counts = { divergence: "generalizedI" };
const FAMILIES = [
  ["Gaussian", {}, mixture(4, (random, high) => 8 * high + random.normal())],
  [
    "Laplace",
    { divergence: "l1" },
    mixture(4, (random, high) => 12 * high + random.exponential() - random.exponential()),
  ],
  ["Poisson", counts, mixture(4, (random, high) => random.poisson(high ? 30 : 5))],
  ["sparse Poisson", counts, mixture(40, (random, high) => random.poisson(high ? 1 : 0.05))],
  ["multinomial", proportions, multinomial(4, 100)],
  ["sparse multinomial", proportions, multinomial(60, 20)],
  ["directional", { divergence: "spherical" }, mixture(4, (random, high) => high + 0.1 * random.normal())],
  ["diffuse directional", { divergence: "spherical" }, mixture(40, (random, high) => 1.5 * high + random.normal())],
  ["gamma", { divergence: "itakuraSaito" }, mixture(8, (random, high) => (high ? 100 : 1) * random.exponential())],
  [
    "Bernoulli",
    { divergence: "logistic", smoothing: 1e-6 },
    mixture(24, (random, high) => +(random.uniform() < (high ? 0.9 : 0.1))),
  ],
  [
    "logit-normal",
    { divergence: "logistic" },
    mixture(8, (random, high) => 1 / (1 + Math.exp(2 - 4 * high + 0.5 * random.normal()))),
  ],
  [
    "user-defined",
    { divergence: power },
    mixture(4, (random, high) => (high ? 81 + 3 * random.normal() : 16 + 2 * random.normal())),
  ],
];

test.each(FAMILIES)("finds one %s cluster, and four", async (_, options, make) => {
  for (const k of [1, 4]) {
    for (const seed of sample([1, 2, 3], 1)) {
      for (const criterion of FULL ? ["auto", "bic"] : ["auto"]) {
        const model = await new XMeans({ ...options, criterion, maxK: 7, seed }).fit(make(generator(seed), k));
        expect(model.centers, `${criterion}, seed ${seed}`).toHaveLength(k);
      }
    }
  }
});

/** Row r is in group r mod k. */
const SHAPES = [
  ["whole numbers", 2, (random) => table(600, 1, (row) => Math.round(20 + 60 * (row % 2) + random.normal()))],
  ["tenths", 2, (random) => table(600, 2, (row) => Math.round(50 * (row % 2) + 0.7 * random.normal()) / 10)],
  ["ratings from 1 to 5", 1, (random) => table(400, 4, () => 1 + random.integer(5))],
  ["a few wide rows", 3, (random) => table(30, 384, (row, col) => 2 * +(col % 3 === row % 3) + random.normal())],
  ["a few wide rows of noise", 1, (random) => table(30, 384, () => random.normal())],
  [
    "long groups",
    2,
    (random) => table(600, 2, (row, col) => (col ? 30 * (row % 2) : 0) + (col ? 1 : 8) * random.normal()),
  ],
  [
    "unequal spreads",
    3,
    (random) => table(600, 2, (row) => [0, 12, 60][row % 3] + [0.3, 1.5, 6][row % 3] * random.normal()),
  ],
  ["a skewed column", 1, (random) => table(600, 1, () => random.exponential())],
  ["uniform noise", 1, (random) => table(600, 2, () => random.uniform())],
];

test.each(SHAPES)("%s: %i by default", async (_, k, make) => {
  for (const seed of sample([1, 2, 3], 1)) {
    const { labels, summary } = await new XMeans({ seed }).fit(make(generator(seed)));
    expect([new Set(labels).size, summary.warnings], `seed ${seed}`).toEqual([k, []]);
    expect(labels.filter((label, row) => label !== labels[row % k]).length).toBeLessThan(0.02 * labels.length);
  }
});

test("unequal weights, as a coreset has, make no clusters", async () => {
  const random = generator(1);
  const rows = table(400, 3, (row, col) => 10 * +(row % 3 === col) + random.normal());
  const weights = rows.map(() => 50 * random.exponential());
  expect((await new XMeans({ maxK: 8 }).fit(rows, { weights })).centers).toHaveLength(3);
});

test("more groups than maxK give maxK clusters, and a warning", async () => {
  const random = generator(1);
  const rows = table(16 * 30, 2, (row, col) => 12 * (col ? row % 4 : Math.floor(row / 4) % 4) + random.normal());
  const { centers, summary } = await new XMeans({ maxK: 6 }).fit(rows);
  expect([centers.length, summary.warnings]).toEqual([6, [expect.stringContaining("maxK")]]);
});

const sipu = process.env.GKMEANS_SIPU;
const SIPU = { s1: 15, s2: 15, s3: 15, s4: 15, a1: 20, a2: 35, a3: 50, d31: 31, unbalance: 8 };
test.skipIf(!sipu).each(Object.entries(SIPU))("finds the clusters of SIPU %s", async (name, k) => {
  const lines = gunzipSync(readFileSync(join(sipu, `${name}.data.gz`)))
    .toString()
    .trim()
    .split("\n");
  const model = await new XMeans({ maxK: 60 }).fit(lines.map((line) => line.trim().split(/\s+/).map(Number)));
  expect(model.centers).toHaveLength(k);
});

test("finds a grid that no single split explains, at a k that the rounds step over", async () => {
  const random = generator(1);
  const rows = table(49 * 20, 2, (row, col) => 12 * (col ? row % 7 : Math.floor(row / 7) % 7) + random.normal());
  expect((await new XMeans({ maxK: 60 }).fit(rows)).centers).toHaveLength(49);
});

test.each([
  ["bic", Math.log(6)],
  ["aic", 2],
])("the %s is Pelleg and Moore's", async (criterion, charge) => {
  const { summary } = await new XMeans({ criterion, maxK: 2 }).fit([0, 1, 2, 3, 20, 22]);
  const logLikelihood = 4 * Math.log(4 / 6) + 2 * Math.log(2 / 6) - 3 * Math.log((2 * Math.PI * 7) / 4) - 2;
  expectClose(Object.values(summary.scores[1]), [2, 7, logLikelihood, 4 * charge - 2 * logLikelihood]);
  expect(summary.warnings).toEqual([expect.stringContaining("maxK")]);
});

test("units, constant columns and the scale of small weights do not matter", async () => {
  const rows = FAMILIES[0][2](generator(1), 3);
  const labelsOf = async (data, weights?) => (await new XMeans({ maxK: 6 }).fit(data, { weights })).labels;
  const labels = await labelsOf(rows);
  for (const scale of [1e-30, 1e30])
    expect(await labelsOf(rows.map((row) => row.map((x) => x * scale)))).toEqual(labels);
  expect(await labelsOf(rows.map((row) => [...row, ...new Array(20).fill(7)]))).toEqual(labels);
  expect(new Set(await labelsOf(rows, new Array(300).fill(1 / 300))).size).toBe(3);
});

test("a weight scores as that many copies", async () => {
  const estimator = new XMeans({ maxK: 2 });
  const weighted = await estimator.fit([0, 1, 20, 22, 500], { weights: [3, 1, 2, 1, 0] });
  const copied = await estimator.fit([0, 0, 0, 1, 20, 20, 22]);
  expectClose(weighted.summary.scores.map(Object.values), copied.summary.scores.map(Object.values));
});

describe.each(backends)("on %s", (backend) => {
  test("two values make two clusters, with finite scores", async () => {
    const { centers, summary } = await new XMeans().fit([1, 1, 1, 9, 9, 9], { backend });
    expect(centers.flat().sort()).toEqual([1, 9]);
    expect(summary.scores.map(({ score }) => Number.isFinite(score))).toEqual([true, true]);
  });

  test.each(sampleOnGpu(backend, DIVERGENCES))("%s gives one result everywhere", async (divergence) => {
    const rows = ordinaryRows(divergence, 120, 6, 3);
    const estimator = new XMeans({ divergence, maxK: 4 });
    const model = await estimator.fit(rows, { backend });
    expect(outcomeOf(await estimator.fit(rows, { backend: "cpu", threads: 2 }))).toEqual(outcomeOf(model));
    expect(await model.predict(rows)).toEqual(model.labels);
  });
});

test.each(DIVERGENCES)("%s scores are finite on the least of data", async (divergence) => {
  for (const rows of [[[0.5, 0.25]], [0.5, 0.5, 0.5], [0.1, 0.9], [1e-200, 1e-200, 0.9, 0.9]]) {
    if (divergence === "spherical" && rows[0] === 1e-200) continue;
    for (const minK of [1, 2]) {
      const { scores } = (await new XMeans({ divergence, minK }).fit(rows)).summary;
      expect(new Set(scores.map(({ score }) => Number.isFinite(score)))).toEqual(new Set([true]));
    }
  }
});

test("keeps to minK, and refuses limits that make no sense", async () => {
  const { summary } = await new XMeans({ minK: 3, maxK: 5 }).fit(ordinaryRows("l1", 200, 3, 1));
  expect(summary.scores.map(({ k }) => k)).toEqual([3, 4, 5]);
  expect(() => new XMeans({ minK: 21 })).toThrow("above maxK");
  expect(() => new XMeans({ k: 3 })).toThrow("minK and maxK");
});

test("progress comes with each k, and can abort", async () => {
  const controller = new AbortController();
  const seen: number[] = [];
  const onProgress = ({ centers }) => seen.push(centers.length) === 3 && controller.abort();
  const error = await errorOf(() =>
    new XMeans().fit(ordinaryRows("l1", 99, 2, 3), { onProgress, signal: controller.signal }),
  );
  expect([error.code, seen]).toEqual(["ABORTED", [1, 2, 3]]);
});

test("the scores are saved, and checked", async () => {
  const model = await new XMeans().fit([1, 1, 1, 9, 9, 9]);
  expect(loadModel(JSON.stringify(model)).summary).toEqual(model.summary);
  const withScores = (scores) => ({ ...model.toJSON(), summary: { ...model.summary, scores } });
  expect(() => loadModel(withScores(model.summary.scores.slice(0, 1)))).toThrow("no entry for the model's 2");
  expect(() => loadModel(withScores(model.summary.scores.toReversed()))).toThrow("summary.scores[1].k");
  expect(() => loadModel(withScores(undefined))).toThrow("summary.scores is missing");
});
