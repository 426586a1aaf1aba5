import { describe, expect, test } from "vitest";
import { defineDivergence, loadModel, SoftKMeans } from "../../src/index.js";
import cases from "../fixtures/soft.json" with { type: "json" };
import { generator, HARD_KINDS, hardRows, ordinaryRows, toCsr } from "../support/datasets.js";
import { errorOf, expectClose, outcomeOf } from "../support/expect.js";
import { backends } from "../support/gpu.js";
import { sampleOnGpu } from "../support/grid.js";
import {
  DIVERGENCES,
  referenceCenter,
  referenceCost,
  referenceDistance,
  referenceLabels,
} from "../support/reference.js";

const total = (values) => values.reduce((a, b) => a + b, 0);

function memberships(row, centers, distance, beta) {
  const distances = centers.map((center) => distance(row, center));
  const terms = distances.map((value) => Math.exp(-beta * (value - Math.min(...distances))));
  return terms.map((term) => term / total(terms));
}

describe.each(backends)("on %s", (backend) => {
  const run = { backend };
  const fit = (data, options, more = {}) => new SoftKMeans({ beta: 1, ...options }).fit(data, { backend, ...more });

  test.each(cases)(
    "$divergence matches SciPy",
    async ({ data, weights, centers, firstRowProbabilities, ...options }) => {
      const model = await fit(data, options, { weights });
      expectClose(model.centers, centers, 1e-11);
      expectClose((await model.predictSoft([data[0]], run)).data, firstRowProbabilities, 1e-10);
    },
  );

  test.each(sampleOnGpu(backend, DIVERGENCES))(
    "%s follows its own centre rule, dense or sparse",
    async (divergence) => {
      const rows = ordinaryRows(divergence, 150, 7, 3);
      const weights = rows.map(generator(3).exponential);
      const distance = referenceDistance(divergence);
      const beta = 2 / (referenceCost(rows, [referenceCenter(divergence, rows)], distance) / 150);
      const initialCenters = [0, 1, 2].map((cluster) =>
        referenceCenter(
          divergence,
          rows.filter((_, row) => row % 3 === cluster),
        ),
      );
      let centers = initialCenters;
      for (let iteration = 0; iteration < 2; iteration++) {
        const shares = rows.map((row) => memberships(row, centers, distance, beta));
        centers = centers.map((_, at) =>
          referenceCenter(
            divergence,
            rows,
            shares.map((p, row) => p[at] * weights[row]),
          ),
        );
      }
      const shares = rows.map((row) => memberships(row, centers, distance, beta));
      const mean = (values) => total(values.map((value, row) => value * weights[row])) / total(weights);
      const entropy = mean(shares.map((line) => -total(line.map((p) => (p > 0 ? p * Math.log(p) : 0)))));
      const energy = mean(
        rows.map((row) => -Math.log(total(centers.map((c) => Math.exp(-beta * distance(row, c))))) / beta),
      );
      for (const data of [rows, toCsr(rows)]) {
        const options = { divergence, initialCenters, beta, maxIter: 2, tol: 0, minMembership: 0 };
        const model = await fit(data, options, { weights });
        expectClose(model.centers, centers, 1e-8, 1e-9);
        expectClose((await model.predictSoft(data, run)).data, shares, 1e-8, 1e-6);
        expectClose(
          [model.effectiveNumberOfClusters, model.freeEnergy],
          [Math.exp(entropy), energy * total(weights)],
          1e-8,
        );
        expect(Array.from(model.labels)).toEqual(referenceLabels(rows, model.centers, distance));
        expectClose(model.summary.cost, referenceCost(rows, centers, distance, weights), 1e-8);
      }
    },
  );

  test.each(Object.keys(HARD_KINDS))("memberships are right on %s", async (kind) => {
    const { data } = hardRows("squaredEuclidean", kind, 60, 5, 1);
    const model = await fit(data, { k: 5, maxIter: 2, minMembership: 0 });
    const wanted = data.map((row) => memberships(row, model.centers, referenceDistance("squaredEuclidean"), 1));
    expectClose((await model.predictSoft(data, run)).data, wanted, 1e-9, 1e-6);
  });

  test("a row midway between distant centres is shared equally, and no membership is under the floor", async () => {
    const model = await fit([0, 1000], { initialCenters: [0, 1000], minMembership: 0.01 });
    expect(model.centers).toEqual([[0], [1000]]);
    expectClose((await model.predictSoft([500, 0, 1e15], run)).data, [0.5, 0.5, 0.99, 0.01, 0.01, 0.99], 1e-15);
  });

  test.each(["squaredEuclidean", "itakuraSaito", "l1"])("%s gives the same bits on any threads", async (divergence) => {
    const rows = ordinaryRows(divergence, 1500, 6, 5);
    const options = { k: 5, divergence, beta: 0.3, maxIter: 4 };
    const plain = await new SoftKMeans(options).fit(rows, { backend: "cpu", threads: 1 });
    const model = await fit(rows, options, { threads: 3 });
    expect([outcomeOf(model), model.freeEnergy]).toEqual([outcomeOf(plain), plain.freeEnergy]);
    expect(await model.predict(rows, run)).toEqual(model.labels);
    expect(await model.cost(rows, run)).toBe(model.summary.cost);
  });

  test("a divergence of the user's agrees with its built-in twin", async () => {
    const squares = {
      phi: (x) => total(x.map((value) => value * value)),
      gradient: (x) => x.map((value) => 2 * value),
    };
    const { data, weights, initialCenters, beta, maxIter, centers } = cases[0];
    const divergence = defineDivergence({ name: "squares", ...squares });
    expectClose((await fit(data, { divergence, initialCenters, beta, maxIter }, { weights })).centers, centers, 1e-10);
  });

  test("one row, duplicates, a weight of 0 and a centre that no row shares", async () => {
    expect((await fit([[3, 4]], { k: 2 })).centers).toEqual([[3, 4]]);
    const twice = await fit([1, 1, 1, 20, 20, 20], { k: 4 });
    expect([twice.centers.flat().sort(), twice.summary.warnings.length]).toEqual([[1, 20], 1]);
    const weighted = await fit([0, 10, 1000], { initialCenters: [0, 10] }, { weights: [1, 1, 0] });
    expect([weighted.centers, Array.from(weighted.labels)]).toEqual([
      [[0], [10]],
      [0, 1, 1],
    ]);
    const initialCenters = [0, 999, 30];
    expect((await fit([0, 10, 30], { initialCenters })).centers).toEqual([[0], [10], [30]]);
    expect((await fit([0, 10, 30], { initialCenters, emptyClusterStrategy: "drop" })).centers).toEqual([[5], [30]]);
  });

  test("a saved model adds the same columns, with nulls for a skipped row", async () => {
    const records = [{ x: 0 }, { x: null }, { x: 1 }, { x: 3 }];
    const model = await fit(records, {
      k: 2,
      handleInvalid: "skip",
      probabilityCol: "p",
      inputTransform: "log1p",
      beta: 9,
    });
    const loaded = loadModel(JSON.stringify(model));
    const added = await loaded.transform(records, run);
    const { data } = await model.predictSoft(records, run);
    expect(added[0]).toEqual({ x: 0, prediction: model.labels[0], p: [data[0], data[1]] });
    expect([added[1].p, data[2], data[3]]).toEqual([null, Number.NaN, Number.NaN]);
    expect(loaded.toJSON()).toEqual(model.toJSON());
  });

  test("a fit reports progress, and can be aborted", async () => {
    const controller = new AbortController();
    const onProgress = ({ phase }) => phase === "iterating" && controller.abort();
    const fitting = () =>
      fit(ordinaryRows("l1", 200, 3, 4), { k: 4, tol: 0 }, { signal: controller.signal, onProgress });
    expect((await errorOf(fitting)).code).toBe("ABORTED");
  });
});

test("the free energy falls with each iteration, and a small beta shares every row equally", async () => {
  const rows = ordinaryRows("squaredEuclidean", 200, 2, 4);
  const energies = [];
  for (const maxIter of [0, 1, 2, 3])
    energies.push((await new SoftKMeans({ k: 4, beta: 1, maxIter }).fit(rows)).freeEnergy);
  expect(energies.slice(1).map((energy, at) => energy < energies[at])).toEqual([true, true, true]);
  expectClose((await new SoftKMeans({ k: 4, beta: 1e-9 }).fit(rows)).effectiveNumberOfClusters, 4);
});

test.each([
  [{ beta: 0 }, "beta"],
  [{ minMembership: 0.6 }, "minMembership"],
  [{ probabilityCol: "prediction" }, "probabilityCol"],
])("%o is refused", (options, name) => {
  expect(() => new SoftKMeans({ k: 2, ...options })).toThrow(name);
});
