// Where the default claims the best clustering there is, or nearly.

import { describe, expect, test } from "vitest";
import { defineDivergence, kmeans } from "../../src/index.js";
import { generator, HARD_KINDS, hardRows, ordinaryRows, table } from "../support/datasets.js";
import { expectClose } from "../support/expect.js";
import { FULL, grid } from "../support/grid.js";
import { bruteForceCost, intervalCosts } from "../support/optima.js";
import { DIVERGENCES, referenceCenter, referenceDistance } from "../support/reference.js";

const SCALAR = DIVERGENCES.filter((name) => name !== "spherical");

/** Rows without clusters, which have the most local optima. Whole numbers add ties. */
function shapeless(divergence, rows, cols, random) {
  const whole = random.integer(2);
  const cell = () => (whole ? 1 + random.integer(9) : 10 * random.uniform());
  if (divergence === "generalizedI") return table(rows, cols, () => random.poisson(1 + 3 * whole));
  return table(rows, cols, () => cell() / (divergence === "logistic" ? 10 : 1));
}

describe("one column", () => {
  test("eight numbers, with the centres in order", async () => {
    const { centers, summary } = await kmeans([6, 5, 9, 7, 12, 10, 11, 10], 3);
    expectClose([centers, summary.cost], [6, 29 / 3, 11.5, 19 / 6]);
    expect([summary.method, summary.converged]).toEqual(["oneColumn", true]);
  });

  test.each(SCALAR)("%s reaches the optimum for every k", async (divergence) => {
    for (let seed = 0; seed < (FULL ? 12 : 2); seed++) {
      const random = generator(seed);
      const values = shapeless(divergence, 20 + random.integer(30), 1, random).flat();
      const weights = seed % 2 ? values.map(() => Math.exp(2 * random.normal())) : undefined;
      for (const [fewer, best] of intervalCosts(divergence, values, 11, weights).entries()) {
        expectClose((await kmeans(values, fewer + 1, { divergence, weights })).summary.cost, best, 1e-9, 1e-3);
      }
    }
  });

  // A logarithm's own rounding hides the costs of rows that agree to seven digits.
  const hard = [
    ...grid(["squaredEuclidean", "l1"], Object.keys(HARD_KINDS)),
    ...grid(["kl", "itakuraSaito"], ["many decades", "plain"]),
  ];
  test.each(hard)("%s is exact on %s", async (divergence, kind) => {
    const values = hardRows(divergence, kind, 40, 1, 3).data.flat();
    const { summary } = await kmeans(values, 7, { divergence });
    expectClose(summary.cost, intervalCosts(divergence, values, 7)[6], 1e-6);
  });

  test("zeros without smoothing, and a divergence of the user's", async () => {
    const counts = shapeless("generalizedI", 40, 1, generator(2)).flat().concat(0, 0);
    const plain = await kmeans(counts, 3, { divergence: "generalizedI", smoothing: 0 });
    expectClose(plain.summary.cost, intervalCosts("generalizedI", counts, 3, undefined, 0)[2]);

    const divergence = defineDivergence({ name: "burg", phi: ([x]) => -Math.log(x), gradient: ([x]) => [-1 / x] });
    const values = ordinaryRows("logistic", 40, 1, 9).flat();
    expectClose((await kmeans(values, 6, { divergence })).summary.cost, intervalCosts("itakuraSaito", values, 6)[5]);
  });

  test("evenly spaced values get equal intervals", async () => {
    const values = Array.from({ length: 35_000 }, (_, row) => (row * 11) % 35_000);
    expect((await kmeans(values, 7)).summary.clusterSizes).toEqual(new Array(7).fill(5000));
  });
});

describe("small data", () => {
  test.each(DIVERGENCES)("%s reaches the optimum on up to 12 rows", async (divergence) => {
    for (let seed = 0; seed < (FULL ? 40 : 7); seed++) {
      const random = generator(seed);
      const rows = shapeless(divergence, 12 - (seed % 7), 2 + random.integer(4), random);
      const weights = seed % 3 ? undefined : rows.map(() => Math.exp(random.normal()));
      const k = 2 + random.integer(5);
      const { summary } = await kmeans(rows, k, { divergence, weights });
      expect(summary.method).toBe("exhaustive");
      expectClose(summary.cost, bruteForceCost(divergence, rows, k, weights), 1e-9, 1e-3);
    }
  });

  test.each(DIVERGENCES)("under %s, no one of 30 rows could move for a gain", async (divergence) => {
    const random = generator(4);
    const rows = shapeless(divergence, 30, 6, random);
    const weights = rows.map(() => 1 + random.integer(3));
    const distance = referenceDistance(divergence);
    const costOf = (labels) =>
      [...new Set(labels)].reduce((total, label) => {
        const [own, ownWeights] = [rows, weights].map((list) => list.filter((_, row) => labels[row] === label));
        const center = referenceCenter(divergence, own, ownWeights);
        return own.reduce((cost, row, at) => cost + ownWeights[at] * distance(row, center), total);
      }, 0);
    const { labels, summary } = await kmeans(rows, 5, { divergence, weights });
    const moves = table(30, 5, (row, label) => costOf(labels.with(row, label)));
    expect(summary.method).toBe("hartigan");
    expectClose(Math.min(...moves.flat()), summary.cost);
  });
});

test.each([{ initMode: "k-means++" }, { localSearch: false }, { initialCenters: [5, 6, 7] }, { maxIter: 0 }])(
  "%j still runs Lloyd's iterations",
  async (options) => {
    expect((await kmeans([6, 5, 9, 7, 12, 10, 11, 10], 3, options)).summary.method).toBe("lloyd");
  },
);
