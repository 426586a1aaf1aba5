import { describe, expect, test } from "vitest";
import { defineDivergence, KMedoids, kmeans } from "../../src/index.js";
import { HARD_KINDS, hardRows, ordinaryRows, toCsr, toSingle } from "../support/datasets.js";
import { errorOf } from "../support/expect.js";
import { grid } from "../support/grid.js";
import { DIVERGENCES } from "../support/reference.js";

/** More rows than `predict` labels one by one, so that it uses the engine. */
const MANY = 60;

test.each(grid(DIVERGENCES, Object.keys(HARD_KINDS)))(
  "under %s, rows with %s get the engine's labels",
  async (divergence, kind) => {
    const { data, smoothing } = hardRows(divergence, kind, MANY, 11, 3);
    const model = await kmeans(data.slice(0, 20), 7, { divergence, smoothing, maxIter: 1, localSearch: false });
    for (const form of [data, toSingle(data), toCsr(data)]) {
      expect(model.predictSync(form)).toEqual(await model.predict(form));
    }
  },
);

test.each(["standardize", "log1p", "normalizeL1", "epsilonShift"])(
  "it applies %s, to dense and sparse rows",
  async (inputTransform) => {
    const { data } = hardRows("squaredEuclidean", "zeros", MANY, 6, 1);
    const model = await kmeans(data, 5, { inputTransform });
    for (const form of [data, toCsr(data)]) expect(model.predictSync(form)).toEqual(model.labels);
  },
);

test("it reads records by name, and labels a skipped row −1", async () => {
  const rows = [0, 1, 10, 11].map((x) => ({ x, y: 5 }));
  const model = await kmeans(rows, 2, {
    handleInvalid: "skip",
    initialCenters: [
      [0, 5],
      [10, 5],
    ],
  });
  const labels = model.predictSync([
    { y: 0, x: 9 },
    { x: null, y: 1 },
    { note: "a", y: 9, x: 0 },
  ]);
  expect([...labels]).toEqual([1, -1, 0]);
  expect(model.predictSync([])).toEqual(new Int32Array(0));
});

test("it takes a divergence, a distance function or a matrix of the user's", async () => {
  const rows = ordinaryRows("kl", MANY, 3, 3);
  const chebyshev = (a, b) => Math.max(...a.map((value, col) => Math.abs(value - b[col])));
  const matrix = rows.map((a) => rows.map((b) => chebyshev(a, b)));
  const divergence = defineDivergence({
    name: "quartic",
    phi: (x) => x.reduce((total, value) => total + value ** 4, 0),
    gradient: (x) => x.map((value) => 4 * value ** 3),
  });
  for (const [model, data] of [
    [await kmeans(rows, 4, { divergence }), rows],
    [await new KMedoids({ k: 4, distance: chebyshev }).fit(rows), rows],
    [await new KMedoids({ k: 4, distance: "precomputed" }).fit(matrix), matrix],
  ]) {
    expect(model.predictSync(data)).toEqual(model.labels);
  }
});

describe("errors", () => {
  const good = ordinaryRows("logistic", MANY, 2, 2);

  test.each([
    ["squaredEuclidean", [1, Number.NaN]],
    ["squaredEuclidean", [1, 1e200]],
    ["squaredEuclidean", [1, "2"]],
    ["l1", [1, 2, 3]],
    ["l1", null],
    ["spherical", [0, 0]],
    ["kl", [-1, 1]],
    ["itakuraSaito", [1, 0]],
    ["logistic", [0.5, 2]],
  ])("under %s, the row %j is refused as the engine refuses it", async (divergence, bad) => {
    const model = await kmeans(good, 2, { divergence });
    const rows = good.with(7, bad);
    const expected = await errorOf(() => model.predict(rows));
    expect(expected.message).toContain("Row 7");
    expect((await errorOf(() => model.predictSync(rows))).toJSON()).toEqual(expected.toJSON());
    expect((await errorOf(() => model.predict(rows.slice(0, 8)))).toJSON()).toEqual(expected.toJSON());
  });

  test("a batch source is sent to predict", async () => {
    const model = await kmeans(good, 2);
    expect(() => model.predictSync(() => [good])).toThrow("call predict");
  });
});
