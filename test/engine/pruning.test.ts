import { expect, test } from "vitest";
import { BisectingKMeans, kmeans } from "../../src/index.js";
import { generator, HARD_KINDS, hardRows, ordinaryRows, table, toSingle } from "../support/datasets.js";
import { outcomeOf } from "../support/expect.js";
import { grid } from "../support/grid.js";
import { DIVERGENCES, referenceDistance, referenceLabels } from "../support/reference.js";

const KINDS = Object.keys(HARD_KINDS);
const ITERATING = { maxIter: 30, tol: 0, localSearch: false, backend: "cpu" };

/** Returns the pruned model. */
async function expectSameWithout(fit) {
  const [pruned, plain] = [await fit(true), await fit(false)];
  expect(outcomeOf(pruned)).toEqual(outcomeOf(plain));
  expect(plain.summary.plan.scoredShare).toBe(1);
  return pruned;
}

test.each(grid(DIVERGENCES, [3, 12, 44, 259]))(
  "under %s with %i columns, pruning saves work and changes nothing",
  async (divergence, cols) => {
    const rows = ordinaryRows(divergence, cols > 99 ? 1500 : 4000, cols, 30);
    const { summary } = await expectSameWithout((pruning) => kmeans(rows, 50, { ...ITERATING, divergence, pruning }));
    expect(summary.plan.scoredShare).toBeLessThan(1);
  },
);

test.each(grid(DIVERGENCES, KINDS))(
  "under %s the 16-bit screen of a single pass changes nothing on %s",
  async (divergence, kind) => {
    const { data, smoothing } = hardRows(divergence, kind, 1100, 131, 3);
    const options = { divergence, smoothing, initMode: "random", maxIter: 1, backend: "cpu" };
    await expectSameWithout((pruning) => kmeans(data, 21, { ...options, pruning }));
  },
);

test.each(grid(DIVERGENCES, KINDS))("under %s a deep box tree changes nothing on %s", async (divergence, kind) => {
  for (const cols of [1, 2, 4]) {
    const { data, smoothing } = hardRows(divergence, kind, 2500, cols, cols);
    const rows = cols === 2 ? toSingle(data) : data;
    await expectSameWithout((pruning) =>
      kmeans(rows, 11, { ...ITERATING, maxIter: 6, divergence, smoothing, pruning }),
    );
  }
});

test("groups of more than four centres change nothing", async () => {
  const rows = ordinaryRows("squaredEuclidean", 6000, 6, 200);
  const { summary } = await expectSameWithout((pruning) => kmeans(rows, 601, { ...ITERATING, pruning }));
  expect(summary.plan.scoredShare).toBeLessThan(0.5);
});

test("rows that need several box trees get the labels of the plain formula", async () => {
  const random = generator(5);
  const rows = table(140_001, 2, (row, col) => (col ? row / 1e4 : random.exponential() ** 3));
  const { labels, centers, summary } = await kmeans(rows, 9, { ...ITERATING, threads: 1 });
  expect(Array.from(labels).join()).toBe(referenceLabels(rows, centers, referenceDistance("squaredEuclidean")).join());
  expect(summary.plan.scoredShare).toBeLessThan(0.3);
});

test("box trees that are too large to keep a copy of their rows change nothing", async () => {
  const data = new Float32Array(2 ** 20 + 3).map((_, row) => Math.sin(row) ** 3);
  const fit = (pruning) => kmeans({ data, cols: 1 }, 7, { ...ITERATING, maxIter: 3, threads: 1, pruning });
  const [pruned, plain] = [await fit(true), await fit(false)];
  expect(pruned.centers).toEqual(plain.centers);
  expect(pruned.labels.every((label, row) => label === plain.labels[row])).toBe(true);
  expect(pruned.summary.plan.scoredShare).toBeLessThan(0.3);
});

test("box trees serve a subset of the rows, some shards of which are empty", async () => {
  const rows = table(6000, 2, (row, col) => (col ? Math.sin(row) : row / 100));
  const estimator = new BisectingKMeans({ k: 9 });
  await expectSameWithout((pruning) => estimator.fit(rows, { pruning, threads: 3, backend: "cpu" }));
});

test("a single assignment to many centres gets the labels of the plain formula", async () => {
  const rows = ordinaryRows("kl", 8000, 3, 40);
  const { labels, centers, summary } = await kmeans(rows, 60, {
    divergence: "kl",
    smoothing: 0,
    initialCenters: rows.slice(0, 60),
    maxIter: 0,
  });
  expect(Array.from(labels)).toEqual(referenceLabels(rows, centers, referenceDistance("kl", 0)));
  expect(summary.plan.scoredShare).toBeLessThan(0.5);
});
