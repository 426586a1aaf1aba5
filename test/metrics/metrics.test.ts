import { describe, expect, test } from "vitest";
import { adjustedRandIndex, calinskiHarabasz, daviesBouldin, defineDivergence, silhouette } from "../../src/index.js";
import fixture from "../fixtures/metrics.json" with { type: "json" };
import { generator, HARD_KINDS, hardRows, ordinaryRows, toCsr } from "../support/datasets.js";
import { errorOf, expectClose } from "../support/expect.js";
import { backends } from "../support/gpu.js";
import { sampleOnGpu } from "../support/grid.js";
import { referenceCenter, referenceDistance } from "../support/reference.js";

const { data, labels } = fixture;
const squared = referenceDistance("squaredEuclidean");
const euclidean = (a, b) => Math.sqrt(squared(a, b));
const total = (values) => values.reduce((a, b) => a + b, 0);
const METRICS = [silhouette, calinskiHarabasz, daviesBouldin];

function plainSilhouette(rows, clusters, distance, weights = rows.map(() => 1)) {
  const groups = [...new Set(clusters)].map((name) => [...rows.keys()].filter((row) => clusters[row] === name));
  const widths = rows.map((x, row) => {
    let [a, b] = [Number.NaN, Infinity];
    for (const group of groups) {
      let [sum, weight] = [0, 0];
      for (const other of group) {
        if (other === row) continue;
        sum += weights[other] * distance(x, rows[other]);
        weight += weights[other];
      }
      if (clusters[group[0]] === clusters[row]) a = sum / weight;
      else b = Math.min(b, sum / weight);
    }
    return Number.isNaN(a) || a === b ? 0 : (weights[row] * (b - a)) / Math.max(a, b);
  });
  return total(widths) / total(weights);
}

describe.each(backends)("on %s", (backend) => {
  test("the metrics match scikit-learn's, in every data form", async () => {
    const records = data.map((x) => ({ x, other: 7 }));
    for (const [form, options] of [[data], [toCsr(data)], [records, { features: "x" }]]) {
      for (const [distance, score] of Object.entries(fixture.silhouette)) {
        expectClose(await silhouette(form, labels, { ...options, backend, distance }), score, 1e-12);
      }
      expectClose(await calinskiHarabasz(form, labels, { ...options, backend }), fixture.calinskiHarabasz, 1e-12);
      expectClose(await daviesBouldin(form, labels, { ...options, backend }), fixture.daviesBouldin, 1e-12);
    }
  });

  test.each(sampleOnGpu(backend, ["euclidean", "squaredEuclidean", "generalizedI", "itakuraSaito", "spherical", "l1"]))(
    "the weighted %s silhouette spans chunks and threads",
    async (distance) => {
      const rows = ordinaryRows(distance, 1100, 4, 3);
      const clusters = rows.map((_, row) => (row === 5 ? 1e12 : -7 * (row % 3)));
      const weights = rows.map(generator(1).exponential);
      const plain = distance === "euclidean" ? euclidean : referenceDistance(distance);
      const score = await silhouette(rows, clusters, { backend, distance, weights, threads: 1 });
      expectClose(score, plainSilhouette(rows, clusters, plain, weights), 1e-6, 1);
      expect(await silhouette(rows, clusters, { backend, distance, weights, threads: 3 })).toBe(score);
    },
  );

  test.each(sampleOnGpu(backend, Object.keys(HARD_KINDS)))("the silhouette is right on %s", async (kind) => {
    const rows = hardRows("squaredEuclidean", kind, 240, 80, 1).data;
    const clusters = rows.map((_, row) => row % 6);
    expectClose(await silhouette(rows, clusters, { backend }), plainSilhouette(rows, clusters, euclidean), 1e-5, 1);
    const linear = await silhouette(rows, clusters, { backend, distance: "squaredEuclidean" });
    expectClose(linear, plainSilhouette(rows, clusters, squared), 1e-6, 1);
  });

  test("a divergence of the user's agrees with its built-in twin", async () => {
    const distance = defineDivergence({
      name: "squares",
      phi: (x) => total(x.map((v) => v * v)),
      gradient: (x) => x.map((v) => 2 * v),
    });
    expectClose(await silhouette(data, labels, { backend, distance }), fixture.silhouette.squaredEuclidean);
  });

  test("a long silhouette can be aborted", async () => {
    const column = Float32Array.from({ length: 200_000 }, generator(1).normal);
    const scoring = () =>
      silhouette(
        column,
        column.map((x) => Number(x > 0)),
        { backend, signal: AbortSignal.timeout(100) },
      );
    expect((await errorOf(scoring)).code).toBe("ABORTED");
  });
});

test("clusters may end on a chunk's edge, or fill one", async () => {
  const rows = ordinaryRows("l1", 2100, 1, 1);
  const clusters = rows.map((_, row) => (row < 1024 ? 0 : row < 2060 ? 1 : row >> 1));
  const distance = ([a], [b]) => Math.abs(a - b);
  expectClose(await silhouette(rows, clusters), plainSilhouette(rows, clusters, distance), 1e-6, 1);
});

test.each(METRICS)("%o leaves out rows that are labelled −1, weightless or skipped", async (metric) => {
  const options = { inputTransform: "standardize" };
  const wanted = await metric(data, labels, options);
  const [wild, missing] = [
    [1e9, 0, 0, 0],
    [null, 0, 0, 0],
  ];
  const scores = [
    await metric([missing, wild, ...data], BigInt64Array.from([-1, -1, ...labels], BigInt), options),
    await metric([wild, ...data], [99, ...labels], { ...options, weights: [0, ...labels.map(() => 1)] }),
    await metric([missing, ...data], [1, ...labels], { ...options, handleInvalid: "skip" }),
  ];
  expect(scores).toEqual([wanted, wanted, wanted]);
  expect((await errorOf(() => metric([wild, missing, ...data], [-1, 0, ...labels]))).message).toContain(
    "Row 1, column 0",
  );
});

test("whole weights are repeated rows to the two indices, but for the count of rows", async () => {
  const weights = data.map((_, row) => 1 + (row % 3));
  const repeated = (values) => values.flatMap((value, row) => Array(weights[row]).fill(value));
  expectClose(await daviesBouldin(data, labels, { weights }), await daviesBouldin(repeated(data), repeated(labels)));
  const centers = [0, 1, 2, 3].map((label) =>
    referenceCenter(
      "mean",
      repeated(data).filter((_, row) => repeated(labels)[row] === label),
    ),
  );
  const within = total(data.map((x, row) => weights[row] * squared(x, centers[labels[row]])));
  const whole = total(repeated(data).map((x) => squared(x, referenceCenter("mean", data, weights))));
  expectClose(await calinskiHarabasz(data, labels, { weights }), ((whole - within) / within) * (76 / 3));
});

test("duplicates and singletons", async () => {
  const scores = (rows, clusters) => Promise.all(METRICS.map((metric) => metric(rows, clusters)));
  expect(await scores([0.1, 0.1, 0.1, 0.7, 0.7, 0.7], [0, 0, 0, 1, 1, 1])).toEqual([1, 1, 0]);
  expect(await scores([0.1, 0.1, 0.1, 0.1], [0, 0, 1, 1])).toEqual([0, 1, 0]);
  expect(await silhouette([1, 2, 4], [0, 1, 2])).toBe(0);
});

test("a sampled silhouette is repeatable, and near the whole one", async () => {
  const rows = ordinaryRows("l1", 2000, 3, 4);
  const clusters = rows.map((_, row) => row % 4);
  const sampled = (seed) => silhouette(rows, clusters, { sampleSize: 500, seed });
  expect(await sampled(1)).toBe(await sampled(1));
  expect(await sampled(1)).not.toBe(await sampled(2));
  expectClose(await sampled(1), await silhouette(rows, clusters), 0.04, 1);
});

test.each([
  [() => silhouette([1, 2, 3], [0, 1]), "2 labels, but the data has 3 rows"],
  [() => silhouette([1, 2, 3], [0, 0, -1]), "1 cluster"],
  [() => silhouette([1, 2, 3], [0, 0, 1], { weights: [1, 1, 0] }), "1 cluster"],
  [() => silhouette([1, 2, 3], [0, 0.5, 1]), "Row 1 has 0.5"],
  [() => silhouette([1, 2, -3], [-1, 0, 1], { distance: "kl" }), "Row 2, column 0"],
  [() => silhouette([1, 2], [0, 1], { metric: "l1" }), "Unknown option"],
  [() => daviesBouldin([1, 2], [0, 1]), "cluster of its own"],
  [() => calinskiHarabasz([1, 2], undefined), "must be a list"],
  [() => adjustedRandIndex([0, 1], [0]), "differ in length"],
  [() => adjustedRandIndex([0, 1], [0, 1], { weights: [1, -1] }), "Row 1 has the weight -1"],
])("bad input %#: $1", async (work, message) => {
  expect((await errorOf(work)).message).toContain(message);
});

test("the adjusted Rand index", () => {
  const { otherLabels } = fixture;
  expectClose(adjustedRandIndex(labels, otherLabels), fixture.adjustedRandIndex, 1e-12);
  const weights = [5, 5, 0, ...labels.map(() => 0.3)];
  expectClose(
    adjustedRandIndex([-1, 0, 1, ...labels], [0, -1, 1, ...otherLabels], { weights }),
    fixture.adjustedRandIndex,
  );
  expect([
    adjustedRandIndex([7, 7, -3], [0, 0, 1]),
    adjustedRandIndex([], []),
    adjustedRandIndex([0, 0], [0, 1]),
  ]).toEqual([1, 1, 0]);
  // Pairs weigh 2, 3 and 6. One labelling joins the first, and the other the last.
  expectClose(adjustedRandIndex([0, 0, 1], [0, 1, 1], { weights: [1, 2, 3] }), -(12 / 11) / (4 - 12 / 11));
});

test("the silhouette takes a function or a matrix, with weights, noise and a sample", async () => {
  const rows = ordinaryRows("l1", 40, 2, 3);
  const clusters = rows.map((_, row) => row % 3);
  const weights = rows.map((_, row) => 1 + (row % 4));
  const lopsided = (a, b) => Math.abs(a[0] - b[0]) + 2 * Math.max(0, a[1] - b[1]);
  const wanted = plainSilhouette(rows.slice(1), clusters.slice(1), lopsided, weights.slice(1));
  const matrix = rows.map((a) => rows.map((b) => lopsided(a, b)));
  const noisy = [-1, ...clusters.slice(1)];
  expectClose(await silhouette(rows, noisy, { distance: lopsided, weights }), wanted);
  expectClose(await silhouette(matrix, noisy, { distance: "precomputed", weights }), wanted);
  expectClose(
    await silhouette(rows, clusters, { distance: euclidean, sampleSize: 20 }),
    await silhouette(rows, clusters, { sampleSize: 20 }),
  );
  const similar = matrix.map((line) => line.map((value) => 1 / (1 + value)));
  await expect(silhouette(similar, clusters, { distance: "precomputed" })).rejects.toThrow("from itself");
  await expect(silhouette(rows, clusters, { distance: "precomputed" })).rejects.toThrow("square matrix");
});
