import { describe, expect, test } from "vitest";
import { BisectingKMeans, loadModel } from "../../src/index.js";
import { generator, ordinaryRows } from "../support/datasets.js";
import { errorOf, expectClose, outcomeOf } from "../support/expect.js";
import { backends } from "../support/gpu.js";
import { sampleOnGpu } from "../support/grid.js";
import { DIVERGENCES, referenceCenter, referenceDistance, referenceLabels } from "../support/reference.js";

/** The nodes from the root to the row's leaf. */
function pathOf(tree, row, distance) {
  const path = [0];
  for (let { children } = tree[0]; children.length > 0; { children } = tree[path.at(-1)]) {
    const [left, right] = children.map((child) => distance(row, tree[child].center));
    path.push(children[right < left ? 1 : 0]);
  }
  return path;
}

describe.each(backends)("on %s", (backend) => {
  const fit = (data, options, more = {}) => new BisectingKMeans(options).fit(data, { backend, ...more });

  test.each(sampleOnGpu(backend, DIVERGENCES))(
    "every %s node has the centre, size and cost of the rows that reach it",
    async (divergence) => {
      const rows = ordinaryRows(divergence, 200, 12, 5);
      const random = generator(2);
      const weights = rows.map(() => 1 + random.integer(4));
      const model = await fit(rows, { k: 6, divergence, tol: 0 }, { weights });
      const distance = referenceDistance(divergence);
      const paths = rows.map((row) => pathOf(model.tree, row, distance));
      expect(model.tree).toHaveLength(11);
      for (const [index, node] of model.tree.entries()) {
        const reaches = (_, row) => paths[row].includes(index);
        const [own, ownWeights] = [rows.filter(reaches), weights.filter(reaches)];
        expect([node.size, node.weight]).toEqual([own.length, ownWeights.reduce((a, b) => a + b)]);
        expectClose(node.center, referenceCenter(divergence, own, ownWeights), 1e-9, 1e-12);
        const cost = own.reduce((total, row, at) => total + ownWeights[at] * distance(row, node.center), 0);
        expectClose(node.cost, cost, 1e-9, 1e-9);
      }
      expect(Array.from(model.labels)).toEqual(paths.map((path) => model.tree[path.at(-1)].label));
      expect(await model.predict(rows, { backend })).toEqual(model.labels);
      expect(await model.cost(rows, { backend, weights })).toBe(model.summary.cost);
      const elsewhere = await fit(rows, { k: 6, divergence, tol: 0 }, { weights, backend: "cpu", threads: 2 });
      expect([outcomeOf(elsewhere), elsewhere.tree]).toEqual([outcomeOf(model), model.tree]);
    },
  );

  test("equal rows are not split", async () => {
    const model = await fit([5, 5, 5, 5, 9], { k: 3 });
    expect(model.centers.flat().sort()).toEqual([5, 9]);
    expect(model.summary.warnings).toEqual([expect.stringContaining("2 of the 3")]);
    expect(Array.from(await model.predict([8], { backend }))).toEqual([model.labels[4]]);
  });

  test("one row is a tree of one leaf", async () => {
    const model = await fit([[1, 2]], { k: 3 });
    expect(model.tree).toEqual([{ center: [1, 2], size: 1, weight: 1, cost: 0, children: [], label: 0 }]);
    expect(await model.cost([[1, 5]], { backend })).toBe(9);
  });

  test("transform descends too, even past a nearer leaf", async () => {
    const rows = ordinaryRows("squaredEuclidean", 300, 2, 1);
    const records = rows.map(([x, y]) => ({ x, y }));
    const model = await fit(records, { k: 9, distanceCol: "distance" });
    const distance = referenceDistance("squaredEuclidean");
    const added = await model.transform(records, { backend });
    expect(added.map(({ prediction }) => prediction)).toEqual(Array.from(model.labels));
    expect(Array.from(model.labels)).not.toEqual(referenceLabels(rows, model.centers, distance));
    expectClose(
      added.map((record) => record.distance),
      rows.map((row, at) => distance(row, model.centers[model.labels[at]])),
    );
  });
});

test("the costliest leaf is split, not the largest", async () => {
  const { centers, summary } = await new BisectingKMeans({ k: 3 }).fit([0, 0, 1, 1, 1000, 1010]);
  expect(centers.flat().sort((a, b) => a - b)).toEqual([0.5, 1000, 1010]);
  expectClose(summary.costHistory, [51, 1]);
});

test.each([0, 1, 2, 3])("a split that starts on a sample still finds one far row, from seed %i", async (seed) => {
  const rows = [...ordinaryRows("squaredEuclidean", 4000, 8, 2), new Array(8).fill(1e4)];
  const model = await new BisectingKMeans({ k: 3, seed }).fit(rows);
  expect(model.tree[0].children.map((child) => model.tree[child].size).sort()).toEqual([1, 4000]);
  expect(model.summary.clusterSizes.toSorted()).toEqual([1, 2000, 2000]);
  expect(await model.cost(rows)).toBe(model.summary.cost);
});

test.each([3, 0.5])("minDivisibleClusterSize %s spares a small leaf", async (minDivisibleClusterSize) => {
  const { centers } = await new BisectingKMeans({ k: 4, minDivisibleClusterSize }).fit([0, 0, 1, 1, 1000, 1010]);
  expect(centers.flat().sort((a, b) => a - b)).toEqual([0, 1, 1005]);
});

test("rows of no weight are labelled and counted, and move nothing", async () => {
  const { tree, centers, labels } = await new BisectingKMeans({ k: 2 }).fit([0, 10, 1000], { weights: [1, 1, 0] });
  expect(tree[0]).toMatchObject({ center: [5], size: 3, weight: 2 });
  expect(centers[labels[2]]).toEqual([10]);
});

test("progress comes after each split, and can abort", async () => {
  const controller = new AbortController();
  const seen: number[] = [];
  const onProgress = ({ centers }) => seen.push(centers.length) === 3 && controller.abort();
  const rows = ordinaryRows("l1", 100, 2, 8);
  const error = await errorOf(() => new BisectingKMeans({ k: 8 }).fit(rows, { onProgress, signal: controller.signal }));
  expect([error.code, seen]).toEqual(["ABORTED", [2, 3, 4]]);
});

describe("a saved tree", async () => {
  const rows = ordinaryRows("kl", 60, 3, 4);
  const model = await new BisectingKMeans({ k: 4, divergence: "kl" }).fit(rows);

  test("comes back whole", async () => {
    const loaded = loadModel(JSON.stringify(model));
    expect(loaded.tree).toEqual(model.tree);
    expect(await loaded.predict(rows)).toEqual(model.labels);
  });

  test.each([
    ["a cycle", (tree) => Object.assign(tree[0], { children: [1, 0] }), "already in the tree"],
    ["a shared child", (tree) => Object.assign(tree[0], { children: [1, 1] }), "already in the tree"],
    ["a child out of range", (tree) => Object.assign(tree[0], { children: [1, 7] }), "from 0 to 6"],
    ["an only child", (tree) => tree[0].children.pop(), "1 entries, not 2"],
    ["an orphan", (tree) => Object.assign(tree[0], { children: [] }), "not the child"],
    ["a missing node", (tree) => tree.pop(), "6 entries, not 7"],
    ["a wrong label", (tree) => tree[6].label++, "tree[6].label"],
    ["a wrong size", (tree) => tree[0].size++, "tree[0].size"],
    ["a leaf off its centre", (tree) => tree[6].center.reverse(), "differs from centers"],
    ["a centre outside the domain", (tree) => tree[0].center.fill(-1), "is no centre"],
  ])("with %s is refused", async (_, damage, message) => {
    const saved = model.toJSON();
    damage(saved.tree);
    expect(await errorOf(() => loadModel(saved))).toMatchObject({
      code: "INVALID_MODEL",
      message: expect.stringContaining(message),
    });
  });

  test("may be deeper than the call stack", async () => {
    // Each split takes the lowest of the leaves 0, 1, ... k − 1 from the rest, whose centre is the next one.
    const k = 20_000;
    const node = (value, size, children, label) => ({ center: [value], size, weight: size, cost: 0, children, label });
    const tree = Array.from({ length: 2 * k - 1 }, (_, index) => {
      const value = index >> 1;
      return index % 2 || value === k - 1
        ? node(value, 1, [], value)
        : node(value, k - value, [index + 1, index + 2], null);
    });
    const saved = (await new BisectingKMeans({ k }).fit([0])).toJSON();
    const ones = new Array(k).fill(1);
    const summary = { ...saved.summary, clusterSizes: ones, clusterWeights: ones };
    const deep = loadModel({ ...saved, centers: ones.map((_, value) => [value]), tree, summary });
    expect(Array.from(await loadModel(JSON.stringify(deep)).predict([3, 1e6]))).toEqual([3, k - 1]);
  });
});
