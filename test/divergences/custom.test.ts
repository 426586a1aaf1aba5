import { describe, expect, test } from "vitest";
import { defineDivergence, GeneralizedKMeans, kmeans, loadModel } from "../../src/index.js";
import cases from "../fixtures/lloyd.json" with { type: "json" };
import { ordinaryRows } from "../support/datasets.js";
import { expectClose } from "../support/expect.js";
import { backends } from "../support/gpu.js";
import { referenceCost, referenceLabels } from "../support/reference.js";

const total = (values) => values.reduce((a, b) => a + b, 0);

const burg = defineDivergence({
  name: "burg",
  phi: (x) => -total(x.map(Math.log)),
  gradient: (x) => x.map((value) => -1 / value),
  domain: (x) => x.every((value) => value > 0),
});

const apply = ([x, y]) => [4 * x + 1.5 * y, 1.5 * x + y];
const quadratic = (x) => x[0] * apply(x)[0] + x[1] * apply(x)[1];
const mahalanobis = defineDivergence({
  name: "mahalanobis",
  phi: quadratic,
  gradient: (x) => apply(x).map((value) => 2 * value),
});

describe.each(backends)("on %s", (backend) => {
  test("Burg's entropy gives SciPy's Itakura-Saito result", async () => {
    const { data, weights, initialCenters, labels, centers, cost } = cases.find(
      ({ divergence }) => divergence === "itakuraSaito",
    );
    const model = await new GeneralizedKMeans({ divergence: burg, initialCenters, tol: 0 }).fit(data, {
      weights,
      backend,
    });
    expect(Array.from(model.labels)).toEqual(labels);
    expectClose([model.centers, model.summary.cost], [centers, cost]);
  });

  test("a divergence over whole rows gets the labels of its formula, with pruning too", async () => {
    const rows = ordinaryRows("squaredEuclidean", 1500, 2, 6);
    const distance = (x, c) => quadratic([x[0] - c[0], x[1] - c[1]]);
    const { labels, centers, summary } = await kmeans(rows, 12, {
      divergence: mahalanobis,
      backend,
      pruning: true,
      localSearch: false,
    });
    expect(Array.from(labels)).toEqual(referenceLabels(rows, centers, distance));
    expectClose(summary.cost, referenceCost(rows, centers, distance));
    expect(summary.plan.undecidedRows).toBeLessThan(15);
  });
});

test("a row outside the domain is named", () =>
  expect(kmeans([1, 2, -3], 1, { divergence: burg })).rejects.toThrow(/Row 2 is \[-3\].*"burg"/));

test("a saved model asks for its divergence again", async () => {
  const model = await kmeans([1, 2, 30, 40], 2, { divergence: burg });
  const json = JSON.stringify(model);
  expect(() => loadModel(json)).toThrow(/"burg".*divergences/);
  expect(await loadModel(json, { divergences: [burg] }).predict([1, 2, 30, 40])).toEqual(model.labels);
});

test("mistakes in a definition are named", async () => {
  expect(() => defineDivergence({ ...burg, name: "kl" })).toThrow(/built-in/);
  expect(() => defineDivergence({ name: "a", phi: burg.phi })).toThrow(/needs a name, phi and gradient/);
  const short = defineDivergence({ ...burg, gradient: () => [] });
  await expect(kmeans([1, 2], 1, { divergence: short })).rejects.toThrow(/must return 1 numbers/);
});

test("an error in the user's function reaches the caller wherever it comes, and the next fit works", async () => {
  const rows = ordinaryRows("itakuraSaito", 40, 2, 3);
  let left = 0;
  const phi = (x) => {
    if (left-- <= 0) throw new Error("my mistake");
    return burg.phi(x);
  };
  const options = {
    divergence: defineDivergence({ ...burg, phi }),
    initialCenters: [rows[0], rows[3], rows[6]],
    maxIter: 2,
  };
  const fitWith = (calls) => {
    left = calls;
    return kmeans(rows, 3, options);
  };
  await fitWith(1e6);
  for (let calls = 1e6 - left - 1; calls >= 0; calls--) await expect(fitWith(calls)).rejects.toThrow("my mistake");
  expect((await kmeans([0, 2], 1)).centers).toEqual([[1]]);
});
