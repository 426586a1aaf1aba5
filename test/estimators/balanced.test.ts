import { describe, expect, test } from "vitest";
import { BalancedKMeans, kmeans, loadModel } from "../../src/index.js";
import { generator, HARD_KINDS, hardRows, ordinaryRows, table } from "../support/datasets.js";
import { errorOf, expectClose, outcomeOf } from "../support/expect.js";
import { backends } from "../support/gpu.js";
import { sampleOnGpu } from "../support/grid.js";
import { DIVERGENCES, referenceCenter, referenceDistance, referenceLabels } from "../support/reference.js";

const euclidean = referenceDistance("squaredEuclidean");
const sortedSizes = ({ summary }) => summary.clusterSizes.toSorted((a, b) => a - b);

/** Labels are the cheapest within limits exactly when no cycle of moves lowers the cost (Klein 1967). */
function hasCheaperLabels(costs, labels, least, most) {
  const k = costs[0].length;
  const steps = table(k + 1, k + 1, () => Infinity);
  const sizes = new Array(k).fill(0);
  for (const [row, own] of labels.entries()) {
    sizes[own]++;
    for (let to = 0; to < k; to++) steps[own][to] = Math.min(steps[own][to], costs[row][to] - costs[row][own] + 1e-9);
  }
  for (const [cluster, size] of sizes.entries()) {
    expect(size >= least && size <= most, `size ${size}`).toBe(true);
    if (size < most) steps[cluster][k] = 0;
    if (size > least) steps[k][cluster] = 0;
  }
  for (let via = 0; via <= k; via++) {
    for (const from of steps) for (let to = 0; to <= k; to++) from[to] = Math.min(from[to], from[via] + steps[via][to]);
  }
  return steps.some((from, node) => from[node] < 0);
}

describe.each(backends)("on %s", (backend) => {
  const fit = (data, options, more = {}) => new BalancedKMeans(options).fit(data, { backend, ...more });

  test.each(sampleOnGpu(backend, DIVERGENCES))(
    "%s ends with the best centres for its labels, and the reverse",
    async (divergence) => {
      const rows = ordinaryRows(divergence, 203, 12, 3);
      const random = generator(2);
      const weights = rows.map(() => 1 + random.integer(4));
      const model = await fit(rows, { k: 5, divergence, tol: 0 }, { weights });
      const { centers, labels, summary } = model;
      const distance = referenceDistance(divergence);
      const costs = rows.map((row, at) => centers.map((center) => weights[at] * distance(row, center)));
      expect(hasCheaperLabels(costs, labels, 40, 41)).toBe(false);
      expectClose(
        summary.cost,
        costs.reduce((total, line, row) => total + line[labels[row]], 0),
      );
      for (const [cluster, center] of centers.entries()) {
        const isMember = (_, row) => labels[row] === cluster;
        const best = referenceCenter(divergence, rows.filter(isMember), weights.filter(isMember));
        expectClose(center, best, 1e-9, 1e-12);
      }
      expect(summary.costHistory).toEqual(summary.costHistory.toSorted((a, b) => b - a));
      expect(Array.from(await model.predict(rows))).toEqual(referenceLabels(rows, centers, distance));
    },
  );

  test("rows that have only a few of the centres on their lists give one result everywhere", async () => {
    const rows = ordinaryRows("kl", 5000, 4, 7);
    const options = { k: 40, divergence: "kl", maxIter: 6 };
    const model = await fit(rows, options, { threads: 1 });
    expect(new Set(model.summary.clusterSizes)).toEqual(new Set([125]));
    expect(outcomeOf(await fit(rows, options, { backend: "cpu", threads: 3 }))).toEqual(outcomeOf(model));
  });

  test("equal rows are shared out, and too few rows make fewer clusters", async () => {
    const equal = await fit([1, 1, 1, 1, 1, 1, 2, 2], { k: 4 });
    expect(equal.summary).toMatchObject({
      cost: 0,
      clusterSizes: [2, 2, 2, 2],
      warnings: [expect.stringContaining("2 of the 4")],
    });
    expect((await fit([[1, 2]], { k: 3 })).centers).toEqual([[1, 2]]);
  });
});

test.each([
  [{}, 214, 215],
  [{ maxClusterSize: 230 }, 1, 230],
  [{ minClusterSize: 190 }, 190, Infinity],
  [{ minClusterSize: 150, maxClusterSize: 260 }, 150, 260],
])("with limits %o and short lists, the labels are the cheapest of all", async (limits, least, most) => {
  const rows = ordinaryRows("squaredEuclidean", 15_000, 3, 5);
  const initialCenters = rows.slice(0, 70);
  const { labels } = await new BalancedKMeans({ ...limits, initialCenters, maxIter: 0 }).fit(rows);
  const costs = rows.map((row) => initialCenters.map((center) => euclidean(row, center)));
  expect(hasCheaperLabels(costs, labels, least, most)).toBe(false);
  expect(hasCheaperLabels(costs, labels.toReversed(), least, most)).toBe(true);
});

test.each(Object.keys(HARD_KINDS))("the limits hold on %s", async (kind) => {
  for (const divergence of ["squaredEuclidean", "itakuraSaito", "l1"]) {
    const { data, smoothing } = hardRows(divergence, kind, 150, 2, 1);
    const model = await new BalancedKMeans({ k: 50, divergence, smoothing }).fit(data);
    expect(new Set(model.summary.clusterSizes)).toEqual(new Set([3]));
    expect(model.summary.cost).toBeLessThan(1e60);
  }
});

test("limits that do not bind cost nothing", async () => {
  const rows = ordinaryRows("squaredEuclidean", 300, 4, 4);
  const loose = await new BalancedKMeans({ k: 4, maxClusterSize: 300, tol: 0 }).fit(rows);
  expect(loose.labels).toEqual((await kmeans(rows, 4, { tol: 0 })).labels);
});

test("rows of no weight move nothing, and take the room that is left", async () => {
  const rows = [0, 1, 2, 10, 11, 0, 1, 2, 3, 4];
  const weights = [1, 1, 1, 1, 1, 0, 0, 0, 0, 0];
  const model = await new BalancedKMeans({ k: 2 }).fit(rows, { weights });
  expect(Array.from(model.labels, (label) => model.centers[label][0])).toEqual([
    1, 1, 1, 10.5, 10.5, 1, 1, 10.5, 10.5, 10.5,
  ]);
  expect(model.summary.clusterSizes).toEqual([5, 5]);
  expect(sortedSizes(await new BalancedKMeans({ k: 2, maxClusterSize: 6 }).fit(rows, { weights }))).toEqual([4, 6]);
  expect(sortedSizes(await new BalancedKMeans({ k: 3, minClusterSize: 3 }).fit(rows, { weights }))).toEqual([3, 3, 4]);
});

test("impossible limits are an error that says what would do", async () => {
  const messageFor = async (options) => (await errorOf(() => new BalancedKMeans(options).fit([1, 2, 3, 4, 5]))).message;
  expect(await messageFor({ k: 2, minClusterSize: 3 })).toContain("Lower it to 2");
  expect(await messageFor({ k: 2, maxClusterSize: 2 })).toContain("Raise it to 3");
  expect(await messageFor({ k: 2, minClusterSize: 3, maxClusterSize: 2 })).toContain("above maxClusterSize");
});

test("progress follows the cost, and can abort", async () => {
  const rows = ordinaryRows("l1", 200, 2, 3);
  const estimator = new BalancedKMeans({ k: 7 });
  const costs: number[] = [];
  const { summary } = await estimator.fit(rows, {
    onProgress: ({ phase, cost }) => phase === "iterating" && costs.push(cost),
  });
  expect(costs).toEqual(summary.costHistory);
  const controller = new AbortController();
  const onProgress = ({ phase }) => phase === "iterating" && controller.abort();
  expect((await errorOf(() => estimator.fit(rows, { onProgress, signal: controller.signal }))).code).toBe("ABORTED");
});

test("a saved model keeps its limits and its predictions", async () => {
  const model = await new BalancedKMeans({ k: 2, minClusterSize: 2 }).fit([0, 1, 2, 100]);
  const loaded = loadModel(JSON.stringify(model));
  expect([loaded.estimator, loaded.options, loaded.summary]).toEqual(["BalancedKMeans", model.options, model.summary]);
  expect(Array.from(await loaded.predict([2, 100]), (label) => loaded.centers[label][0])).toEqual([0.5, 51]);
});
