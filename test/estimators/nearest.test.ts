// `model.nearest` and `model.representatives`, against sorting every distance.
import { describe, expect, test } from "vitest";
import { BisectingKMeans, KMedoids, kmeans } from "../../src/index.js";
import { ordinaryRows, toCsr } from "../support/datasets.js";
import { backends } from "../support/gpu.js";
import { sampleOnGpu } from "../support/grid.js";
import { DIVERGENCES, referenceDistance } from "../support/reference.js";

const ranked = (values) => [...values.keys()].sort((a, b) => values[a] - values[b] || a - b);

function expectNearest(found, rows, centers, distance, m) {
  const lines = rows.map((row) => centers.map((center) => distance(row, center)));
  expect(found).toMatchObject({ rows: rows.length, cols: m });
  expect([...found.labels]).toEqual(lines.flatMap((line) => ranked(line).slice(0, m)));
  for (const [at, label] of found.labels.entries()) {
    expect(Math.abs(found.distances[at] - lines[Math.floor(at / m)][label])).toBeLessThan(
      1e-11 * (1 + found.distances[at]),
    );
  }
}

function referenceRepresentatives(rows, labels, centers, distance, count) {
  const order = ranked(rows.map((row, index) => (labels[index] < 0 ? 0 : distance(row, centers[labels[index]]))));
  return centers.map((_, label) => order.filter((row) => labels[row] === label).slice(0, count));
}

describe.each(backends)("on %s", (backend) => {
  test.each(sampleOnGpu(backend, DIVERGENCES))("%s ranks centres and rows", async (divergence) => {
    const rows = ordinaryRows(divergence, 240, 40, 20);
    const distance = referenceDistance(divergence);
    const model = await kmeans(rows, 20, { divergence, backend: "cpu", effort: "fast" });
    for (const data of [rows, toCsr(rows)]) {
      expectNearest(await model.nearest(data, 3, { backend }), rows, model.centers, distance, 3);
    }
    expect((await model.nearest(rows, 1, { backend })).labels).toEqual(await model.predict(rows));
    const found = await model.representatives(rows, 2, { backend });
    const distancesOf = (lists) =>
      lists.map((list, label) => list.map((row) => distance(rows[row], model.centers[label])));
    const wanted = distancesOf(referenceRepresentatives(rows, model.labels, model.centers, distance, 2));
    expect(distancesOf(found)).toEqual(wanted.map((list) => list.map((value) => expect.closeTo(value, 9))));
  });
});

const line = () => kmeans([0, 2, 4, 6], 4, { initialCenters: [4, 0, 6, 2], maxIter: 0, handleInvalid: "skip" });

test("ties go to the lowest index, m is capped at k, and a skipped row has no centre", async () => {
  expect(await (await line()).nearest([3, Number.NaN], 9)).toEqual({
    labels: Int32Array.of(0, 3, 1, 2, -1, -1, -1, -1),
    distances: Float64Array.of(1, 1, 9, 9, Number.NaN, Number.NaN, Number.NaN, Number.NaN),
    rows: 2,
    cols: 4,
  });
});

test("representatives count skipped rows, prefer the earlier of equals, and may be few or none", async () => {
  const rows = [Number.NaN, 0.5, -0.5, 0.5, 0.25, 0.5, 0.5, 6];
  expect(await (await line()).representatives(rows, 2)).toEqual([[], [4, 1], [7], []]);
});

test("no rows give empty answers, and a bad count is refused", async () => {
  const model = await line();
  expect(await model.nearest([], 2)).toMatchObject({ rows: 0, cols: 2, labels: new Int32Array(0) });
  expect(await model.representatives([], 2)).toEqual([[], [], [], []]);
  for (const count of [0, 1.5, "2", undefined]) {
    await expect(model.nearest([1], count)).rejects.toMatchObject({ code: "INVALID_OPTION" });
    await expect(model.representatives([1], count)).rejects.toThrow(/number of rows, a whole number of 1 or more/);
  }
});

test("a batch source gives what its rows do", async () => {
  const rows = ordinaryRows("squaredEuclidean", 300, 5, 6);
  const model = await kmeans(rows, 6);
  const source = () => [rows.slice(0, 70), rows.slice(70)];
  expect(await model.nearest(source, 2)).toEqual(await model.nearest(rows, 2));
  expect(await model.representatives(source, 4)).toEqual(await model.representatives(rows, 4));
});

test("medoids use their own distance, and a tree's representatives are rows that descend to the leaf", async () => {
  const rows = ordinaryRows("squaredEuclidean", 120, 3, 2);
  const squared = referenceDistance("squaredEuclidean");
  const chebyshev = (a, b) => Math.max(...Array.from(a, (value, col) => Math.abs(value - b[col])));
  for (const [distance, reference] of [
    ["euclidean", (a, b) => Math.sqrt(squared(a, b))],
    [chebyshev, chebyshev],
  ]) {
    const model = await new KMedoids({ k: 7, distance }).fit(rows);
    expectNearest(await model.nearest(rows, 3), rows, model.centers, reference, 3);
    expect((await model.representatives(rows, 1)).flat()).toEqual(model.medoidIndices);
  }
  const tree = await new BisectingKMeans({ k: 7 }).fit(rows);
  expectNearest(await tree.nearest(rows, 2), rows, tree.centers, squared, 2);
  expect(await tree.representatives(rows, 200)).toEqual(
    referenceRepresentatives(rows, tree.labels, tree.centers, squared, 200),
  );
});
