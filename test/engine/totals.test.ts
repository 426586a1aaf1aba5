import { expect, test } from "vitest";
import { matrixFromRows, toArrays } from "../../src/core/matrix.js";
import { Partition } from "../../src/engine/partition.js";
import { generator, table, toSingle } from "../support/datasets.js";
import { expectClose } from "../support/expect.js";
import { withRows } from "../support/loaded-rows.js";
import { referenceDistance } from "../support/reference.js";

/** The totals after the rows have taken each set of labels in turn. */
function totalsAfter(rows, centers, labellings, threads) {
  return withRows(rows, {}, { backend: "cpu", threads }, async (data) => {
    const partition = new Partition(data, centers.length, { tally: "sums" });
    for (const labels of labellings) await partition.assign(matrixFromRows(centers), labels);
    const { sizes, costs, sums } = partition.totals;
    return { sizes: [...sizes], costs: [...costs], sums: toArrays(sums) };
  });
}

test.each([
  ["a few rows in each cluster", 3000, 5, 700],
  ["many rows in each", 3000, 6, 3],
  ["more rows than are sorted at once", 280_000, 1, 3],
])("totals follow the rows that move, to the same bits on any threads, with %s", async (_, count, cols, k) => {
  const random = generator(count + k);
  const rows = table(count, cols, random.exponential);
  const centers = table(k, cols, random.exponential);
  const first = Int32Array.from(rows, () => random.integer(k));
  const second = first.map((label) => (random.integer(4) ? label : random.integer(k)));
  const distance = referenceDistance("squaredEuclidean");
  const expected = { sizes: Array(k).fill(0), costs: Array(k).fill(0), sums: table(k, cols, () => 0) };
  for (const [row, label] of second.entries()) {
    expected.sizes[label]++;
    expected.costs[label] += distance(rows[row], centers[label]);
    for (let col = 0; col < cols; col++) expected.sums[label][col] += rows[row][col];
  }

  const totals = await totalsAfter(rows, centers, [first, second], 1);
  expect(totals.sizes).toEqual(expected.sizes);
  expectClose(totals.costs, expected.costs);
  expectClose(totals.sums, expected.sums);
  for (const threads of [2, 3, 7]) expect(await totalsAfter(rows, centers, [first, second], threads)).toEqual(totals);
});

test.each([3, 4, 5, 7, 8, 13])("the extent of f32 rows of %i columns is each column's own", async (cols) => {
  const random = generator(cols);
  const data = toSingle(table(37, cols, (_, col) => 100 * col + random.normal()));
  const columns = table(cols, 37, (col, row) => data.data[row * cols + col]);
  const { lows, highs } = await withRows(data, {}, { backend: "cpu" }, async ({ extent }) => extent);
  expect([...lows]).toEqual(columns.map((values) => Math.min(...values)));
  expect([...highs]).toEqual(columns.map((values) => Math.max(...values)));
  data.data[data.data.length - 1] = Number.NaN;
  await expect(withRows(data, {}, {}, async () => {})).rejects.toThrow(`Row 36, column ${cols - 1}`);
});
