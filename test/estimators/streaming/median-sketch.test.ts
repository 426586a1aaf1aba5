import { expect, test } from "vitest";
import { addToSketch, MAX_BINS } from "../../../src/fitting/median-sketch.js";
import { split } from "../../support/batches.js";
import { generator } from "../../support/datasets.js";

function runningMedian(values, batchSize) {
  let state = { sketch: Float64Array.of(0, 1), median: 0 };
  for (const [index, batch] of split(values, [batchSize]).entries()) {
    state = addToSketch(state.sketch, index * batchSize, Float64Array.from(batch), undefined, state.median);
    if (state.sketch.length > 2 * MAX_BINS) throw new Error("The sketch outgrew its bound.");
  }
  return state.median;
}

const random = generator(1);
const skewed = Array.from({ length: 10_000 }, () => (random.uniform() < 0.1 ? 1e12 : 1) * random.exponential());

test.each([1, 10, 1000])("in batches of %i, the estimate's rank is near the middle", (batchSize) => {
  const error = (values) => {
    const median = runningMedian(values, batchSize);
    return Math.abs(values.filter((value) => value < median).length / values.length - 0.5);
  };
  expect(error(skewed)).toBeLessThan(0.01);
  // Sorted values carry the median into bins that were made at the edge, where they hold 12% of the weight.
  expect(error(skewed.toSorted((a, b) => a - b))).toBeLessThan(0.06);
  expect(error(skewed.toSorted((a, b) => b - a))).toBeLessThan(0.06);
});

test("a value that most rows share is found exactly", () => {
  expect(
    runningMedian(
      skewed.map((value, row) => (row % 5 < 3 ? 0 : value)),
      50,
    ),
  ).toBe(0);
});
