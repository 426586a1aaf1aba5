import { describe, expect, it } from "vitest";
import { kmeans } from "../../src/index.js";
import { toCsr } from "../support/datasets.js";
import { errorOf, expectClose, outcomeOf } from "../support/expect.js";
import { DIVERGENCES } from "../support/reference.js";

const rows = [
  [0, 2, 5],
  [3, 4, 5],
  [6, 12, 5],
];
const TRANSFORMS = {
  none: (row) => row,
  log1p: (row) => row.map((value) => Math.log(1 + value)),
  epsilonShift: (row) => row.map((value) => value + 1e-6),
  normalizeL1: (row) => row.map((value) => value / (row[0] + row[1] + row[2])),
  // Means 3, 6 and 5; sample variances 9, 28 and 0.
  standardize: ([x, y]) => [(x - 3) / 3, (y - 6) / Math.sqrt(28), 0],
};

describe.each(Object.entries(TRANSFORMS) as [never, (row) => number[]][])("%s", (inputTransform, apply) => {
  it("moves the centres, and originalCenters moves them back", async () => {
    const model = await kmeans(rows, 3, { inputTransform });
    const inOrder = (centers) => Array.from(model.labels, (label) => centers[label]);
    expectClose(inOrder(model.centers), rows.map(apply), 1e-12, 1);
    expectClose(inOrder(model.originalCenters()), inputTransform === "normalizeL1" ? rows.map(apply) : rows, 1e-12, 1);
  });

  it("is applied to new rows as it was fitted", async () => {
    const model = await kmeans(rows, 1, { inputTransform });
    const expected = apply([9, 1, 7]).reduce((total, value, col) => total + (value - model.centers[0][col]) ** 2, 0);
    expectClose(await model.cost([[9, 1, 7]]), expected);
  });

  it("treats sparse rows as dense ones", async () => {
    const [sparse, dense] = [
      await kmeans(toCsr(rows), 2, { inputTransform }),
      await kmeans(rows, 2, { inputTransform }),
    ];
    expect(outcomeOf(sparse).labels).toEqual(outcomeOf(dense).labels);
    expectClose(sparse.centers, dense.centers, 1e-12, 1);
  });
});

it("shifts towards a half for the logistic divergence", async () => {
  const model = await kmeans([[0, 1]], 1, { divergence: "logistic", inputTransform: "epsilonShift", shiftValue: 0.25 });
  expect([model.centers, model.originalCenters()]).toEqual([[[0.25, 0.75]], [[0, 1]]]);
});

it("standardizes by the weights, at any offset", async () => {
  const model = await kmeans([1e9, 1e9 + 4, 5], 2, { inputTransform: "standardize", weights: [1, 3, 0] });
  // The mean is 1e9 + 3, and the variance 12 / (4 − 10 / 4).
  expectClose(model.centers.flat().sort(), [-3 / Math.sqrt(8), 1 / Math.sqrt(8)]);
});

it("lists for a domain error only fixes that work", async () => {
  const awkward = [
    [
      [0, 0.5],
      [0.2, 0.3],
    ],
    [
      [0, 0],
      [1, 0.5],
      [0.5, 0.5],
    ],
    [
      [0, 3],
      [-0.5, 2],
      [4, 1],
    ],
    [
      [0.5, 0.5],
      [0, 1],
      [-70, 2],
    ],
    [
      [2, 3],
      [5, 1],
    ],
  ];
  let applied = 0;
  for (const data of awkward) {
    for (const divergence of DIVERGENCES) {
      for (const inputTransform of Object.keys(TRANSFORMS)) {
        const options = { divergence, inputTransform } as object;
        const error = await kmeans(data, 2, options).then(
          () => undefined,
          (thrown) => thrown,
        );
        if (!error) continue;
        expect(error.code).toBe("OUT_OF_DOMAIN");
        for (const [fix] of error.message.matchAll(/\{.*?\}/g)) {
          const model = await kmeans(data, 2, { ...options, ...JSON.parse(fix.replace(/(\w+):/g, '"$1":')) });
          expect(model.summary.cost).toBeLessThan(Infinity);
          applied++;
        }
      }
    }
  }
  expect(applied).toBeGreaterThan(100);
  expect((await errorOf(() => kmeans(awkward[0], 2, { divergence: "kl" }))).message).toMatch(
    /smoothing.*epsilonShift.*generalizedI/,
  );
});
