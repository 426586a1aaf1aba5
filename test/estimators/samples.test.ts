import { expect, test } from "vitest";
import { seededRandom } from "../../src/core/random.js";
import { sampleRows } from "../../src/fitting/samples.js";
import { expectClose } from "../support/expect.js";

test("a sample has exactly its size, and on average each row has its own weight", () => {
  const weights = Float64Array.of(1, 1000, 2, 1, 3, 0.5, 40, 1, 2, 1.5);
  const random = seededRandom(1);
  const means = new Float64Array(weights.length);
  const sizes = new Set();
  for (let draw = 0; draw < 20_000; draw++) {
    const sample = sampleRows(weights, 5, random);
    sizes.add(new Set(sample.positions).size);
    for (const [index, position] of sample.positions.entries()) means[position] += sample.weights[index] / 20_000;
  }
  expect([...sizes]).toEqual([5]);
  expectClose(means, weights, 0.06);
});
