import { describe, expect, test } from "vitest";
import { defineDivergence, KMedoids, loadModel } from "../../src/index.js";
import cases from "../fixtures/medoids.json" with { type: "json" };
import { generator, HARD_KINDS, hardRows, ordinaryRows, toCsr } from "../support/datasets.js";
import { errorOf, expectClose, outcomeOf } from "../support/expect.js";
import { backends } from "../support/gpu.js";
import { FULL, sample, sampleOnGpu } from "../support/grid.js";
import { DIVERGENCES, referenceCost, referenceDistance, referenceLabels } from "../support/reference.js";

const euclidean = (a, b) => Math.sqrt(referenceDistance("squaredEuclidean")(a, b));
const matrixOf = (rows, others, distance) => rows.map((row) => others.map((other) => distance(row, other)));

/** The least cost that any one swap reaches. */
function bestSwap(rows, indices, distance, weights?) {
  const matrix = matrixOf(rows, rows, distance);
  const cost = (set) =>
    matrix.reduce((total, line, row) => total + (weights?.[row] ?? 1) * Math.min(...set.map((at) => line[at])), 0);
  return Math.min(
    ...indices.flatMap((old) => rows.map((_, row) => cost(indices.map((at) => (at === old ? row : at))))),
  );
}

describe.each(backends)("on %s", (backend) => {
  const run = { backend };
  const fit = (data, options, more = {}) => new KMedoids(options).fit(data, { backend, ...more });

  test.each(backend === "cpu" ? cases : sample(cases, 1))(
    "$distance costs no more than R's pam",
    async ({ data, distance, k, cost }) => {
      for (const seed of backend === "cpu" ? sample([0, 1, 2], 1) : [0]) {
        const model = await fit(data, { k, distance, seed });
        expect(model.summary.cost).toBeLessThanOrEqual(cost * (1 + 1e-12));
        expect(model.centers).toEqual(model.medoidIndices.map((row) => data[row]));
      }
    },
  );

  test.each(sampleOnGpu(backend, ["euclidean", ...DIVERGENCES]))(
    "under %s no swap helps, and the cost is f64",
    async (name) => {
      const rows = ordinaryRows(name, 90, 9, 3);
      const weights = rows.map(generator(5).exponential);
      const distance = name === "euclidean" ? euclidean : referenceDistance(name);
      for (const [data, k] of [
        [rows, 5],
        [toCsr(rows), 1],
      ]) {
        const model = await fit(data, { k, distance: name, runs: 1 }, { weights });
        const medoids = model.medoidIndices.map((row) => rows[row]);
        const { cost, costHistory, converged } = model.summary;
        expectClose(
          [cost, bestSwap(rows, model.medoidIndices, distance, weights)],
          [1, 1].fill(referenceCost(rows, medoids, distance, weights)),
          1e-10,
        );
        expect(Array.from(model.labels)).toEqual(referenceLabels(rows, medoids, distance));
        expect([await model.cost(data, { backend, weights }), costHistory.at(-1), converged]).toEqual([
          cost,
          cost,
          true,
        ]);
        expectClose((await model.distances(data, run)).data, matrixOf(rows, medoids, distance), 21 * 2 ** -17, 1e-10);
      }
    },
  );

  test.each(sampleOnGpu(backend, Object.keys(HARD_KINDS)))("no swap helps on %s", async (kind) => {
    const { data } = hardRows("squaredEuclidean", kind, 50, 3, 2);
    const model = await fit(data, { k: 4, runs: 1 });
    expectClose(model.summary.cost, bestSwap(data, model.medoidIndices, euclidean), 15 * 2 ** -17);
  });

  test("no swap helps after several batches of candidates", async () => {
    const rows = ordinaryRows("l1", 560, 2, 9);
    const model = await fit(rows, { k: 6, runs: 1 });
    expectClose(model.summary.cost, bestSwap(rows, model.medoidIndices, euclidean), 14 * 2 ** -17);
  });

  test("small inputs", async () => {
    expect((await fit([0, 1, 2, 3, 100], { k: 2 })).summary.cost).toBe(4);
    expect((await fit([[3, 4]], { k: 2 })).medoidIndices).toEqual([0]);
    for (const method of ["pam", "clara"]) {
      const { centers, summary } = await fit([1, 1, 1, 2, 2, 2], { k: 4, method });
      expect([centers, summary.cost, summary.warnings.length]).toEqual([[[1], [2]], 0, 1]);
    }
  });

  test("indices count rows that are skipped or weigh nothing", async () => {
    const options = { k: 2, handleInvalid: "skip" };
    const model = await fit([null, 500, 0, 1, 2, null, 10, 11, 12], options, { weights: [1, 0, 1, 1, 1, 1, 1, 1, 1] });
    expect([model.medoidIndices, model.summary.cost]).toEqual([[3, 7], 4]);
    expect(Array.from(model.labels)).toEqual([-1, 1, 0, 0, 0, -1, 1, 1, 1]);
  });

  test.each(["pam", "clara"])("%s gives the same bits on any threads, and leaves the data alone", async (method) => {
    const rows = ordinaryRows("l1", 1100, 4, 6);
    const copy = structuredClone(rows);
    const [one, three] = [
      await fit(rows, { k: 8, method }, { threads: 1 }),
      await fit(rows, { k: 8, method }, { threads: 3 }),
    ];
    expect([outcomeOf(three), rows]).toEqual([outcomeOf(one), copy]);
  });

  test.runIf(FULL || backend === "cpu")("50,000 rows go to CLARA, which finds the clusters", async () => {
    const random = generator(1);
    const data = Float32Array.from({ length: 50_000 }, (_, row) => 100 * (row % 4) + random.normal());
    const { summary, labels, medoidIndices } = await fit(data, { k: 4 });
    expect([summary.clusterSizes, summary.iterations]).toEqual([[12_500, 12_500, 12_500, 12_500], 5]);
    expectClose(
      summary.cost,
      labels.reduce((total, label, row) => total + Math.abs(data[row] - data[medoidIndices[label]]), 0),
    );
    // The mean distance from the median of a unit Gaussian is √(2 / π).
    expectClose(summary.cost / 50_000, Math.sqrt(2 / Math.PI), 0.03);
  });

  test("CLARA finds rare rows when its samples hold only copies", async () => {
    const data = Array.from({ length: 5000 }, (_, row) => (row === 77 ? 5 : 0));
    expect((await fit(data, { k: 2, method: "clara", sampleSize: 2 })).summary.cost).toBe(0);
  });

  test("a divergence of the user's, given either way, is saved by name", async () => {
    const rows = ordinaryRows("l1", 40, 2, 3);
    const squares = defineDivergence({
      name: "squares",
      phi: ([a, b]) => a * a + b * b,
      gradient: (x) => x.map((v) => 2 * v),
    });
    const { medoidIndices } = await fit(rows, { k: 3, divergence: "squaredEuclidean" });
    for (const name of ["distance", "divergence"]) {
      const model = await fit(rows, { k: 3, [name]: squares });
      const loaded = loadModel(JSON.stringify(model), { divergences: [squares] });
      expect([loaded.medoidIndices, await loaded.predict(rows, run)]).toEqual([medoidIndices, model.labels]);
    }
  });

  test("a saved model transforms with distances that are not squared", async () => {
    const model = await fit([{ x: 0 }, { x: 1 }, { x: 2 }, { x: 50 }], { k: 2, distanceCol: "far" });
    const loaded = loadModel(JSON.stringify(model));
    expect(await loaded.transform([{ x: 4 }], run)).toEqual([{ x: 4, prediction: 0, far: 3 }]);
    expect(new KMedoids(loaded.options).options).toEqual(model.options);
  });

  test.each(["euclidean", euclidean])("a long fit can be aborted", async (distance) => {
    const signal = AbortSignal.timeout(100);
    const rows = ordinaryRows("l1", 30_000, 4, 5);
    expect((await errorOf(() => fit(rows, { k: 20, distance, method: "pam" }, { signal }))).code).toBe("ABORTED");
  });
});

describe("distances of the user's", () => {
  // Going up costs three times as much as going down, so a transposed matrix would give other medoids.
  const uphill = (a, b) => a.reduce((total, value, col) => total + Math.max(3 * (b[col] - value), value - b[col]), 0);
  const rows = ordinaryRows("l1", 70, 2, 3);
  const fresh = ordinaryRows("l1", 9, 2, 3, 2);
  const weights = rows.map((_, row) => row % 3);
  const matrix = matrixOf(rows, rows, uphill);

  test.each([
    ["a function", uphill, rows, fresh],
    ["a matrix", "precomputed", matrix, matrixOf(fresh, rows, uphill)],
    ["a sparse matrix", "precomputed", toCsr(matrix), toCsr(matrixOf(fresh, rows, uphill))],
  ])("%s fits, predicts and is saved", async (_, distance, data, queries) => {
    for (const method of ["pam", "clara"]) {
      const model = await new KMedoids({ k: 3, distance, method, sampleSize: 25 }).fit(data, { weights });
      const medoids = model.medoidIndices.map((row) => rows[row]);
      expectClose(model.summary.cost, referenceCost(rows, medoids, uphill, weights));
      expect(Array.from(model.labels)).toEqual(referenceLabels(rows, medoids, uphill));
      const candidates = rows.filter((_, row) => weights[row] > 0);
      const indices = medoids.map((medoid) => candidates.indexOf(medoid));
      if (method === "pam")
        expectClose(model.summary.cost, bestSwap(candidates, indices, uphill, weights.filter(Boolean)));

      const loaded = loadModel(JSON.stringify(model), { distance: uphill });
      expect(Array.from(await loaded.predict(queries))).toEqual(referenceLabels(fresh, medoids, uphill));
      expectClose((await loaded.distances(queries)).data, matrixOf(fresh, medoids, uphill));
      expectClose(await loaded.cost(queries), referenceCost(fresh, medoids, uphill));
    }
  });

  test("a matrix may be a column of lists, and a function may change its arguments", async () => {
    const records = [{ to: [0, 1, 9] }, { to: [2, 0, 9] }, { to: [9, 9, 0] }];
    const model = await new KMedoids({ k: 2, distance: "precomputed", distanceCol: "far" }).fit(records);
    expect((await model.transform(records)).map(({ prediction, far }) => [prediction, far])).toEqual([
      [0, 1],
      [0, 0],
      [1, 0],
    ]);
    const spoiling = (a, b) => Math.abs(a[0] - b[0]) + a.fill(0)[0] + b.fill(0)[0];
    expect((await new KMedoids({ k: 2, distance: spoiling }).fit([0, 1, 2, 3, 100])).summary.cost).toBe(4);
  });

  test.each([
    [
      { distance: "precomputed" },
      [
        [0, 1, 2],
        [1, 0, 2],
      ],
      "square matrix",
    ],
    [
      { distance: "precomputed" },
      [
        [0, 1],
        [-1, 0],
      ],
      "Row 1, column 0 is -1",
    ],
    [{ distance: "precomputed", inputTransform: "log1p" }, [[0]], "inputTransform"],
    [{ distance: () => Number.NaN }, [0, 1], "returned NaN for row 0"],
    [{ distance: "kl", divergence: "l1" }, [1], "disagree"],
    [{ distance: "chebyshev" }, [1], "Option distance"],
    [{ sampleSize: 1 }, [1], "sampleSize"],
  ])("%o is refused", async (options, data, message) => {
    expect((await errorOf(() => new KMedoids({ k: 2, ...options }).fit(data))).message).toContain(message);
  });

  test("a saved index must be a column of the matrix", async () => {
    const saved = (await new KMedoids({ k: 1, distance: "precomputed" }).fit([[0]])).toJSON();
    expect(() => loadModel({ ...saved, medoidIndices: [1] })).toThrow("medoidIndices[0]");
  });
});

test.each([1, 5])("CLARA finds small far groups with %i samples", async (numSamples) => {
  const groupOf = (row) => (row % 1000 === 7 ? 2 : row % 1500 === 9 ? 3 : row % 2);
  const rows = Array.from({ length: 6000 }, (_, i) => [
    [0, 20, 5000, -7000][groupOf(i)] + Math.sin(i),
    Math.cos(1.7 * i),
  ]);
  for (const seed of [0, 1, 2, 3]) {
    const { summary } = await new KMedoids({ k: 4, method: "clara", numSamples, seed }).fit(rows);
    expect(summary.clusterSizes.toSorted((a, b) => a - b)).toEqual([4, 6, 2990, 3000]);
  }
});

describe("distances of the user's", () => {
  const rows = [[0], [1], [2], [10], [11], [12]];
  const fits = (distance) =>
    Promise.all([
      new KMedoids({ k: 2, distance }).fit(rows),
      new KMedoids({ k: 2, distance: "precomputed" }).fit(matrixOf(rows, rows, distance)),
    ]);

  test.each([-2e-16, -1.2e-7])("count %d as 0", async (error) => {
    for (const model of await fits((a, b) => euclidean(a, b) || error)) {
      expect(model.medoidIndices).toEqual([1, 4]);
      expect(model.summary).toMatchObject({ cost: 4, warnings: [] });
    }
  });

  test.each([
    ["from itself", (a, b) => 1 / (1 + euclidean(a, b))],
    ["the other half", (a, b) => Math.max(0, b[0] - a[0])],
  ])("that are not distances get a warning with %j", async (words, distance) => {
    for (const { summary } of await fits(distance)) expect(summary.warnings.join()).toContain(words);
  });
});
