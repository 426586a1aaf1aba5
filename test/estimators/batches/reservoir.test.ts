import { expect, it } from "vitest";
import { runSliced } from "../../../src/core/pacing.js";
import { readInput } from "../../../src/data/input.js";
import { Reservoir } from "../../../src/fitting/batches/reservoir.js";
import { GeneralizedKMeans } from "../../../src/index.js";
import { generator } from "../../support/datasets.js";
import { expectClose } from "../../support/expect.js";

it("keeps a bounded sample with every far row, whose weighted totals are those of the data", async () => {
  const { uniform, exponential } = generator(2);
  const values = new Float64Array(500_000).map((_, row) => (row % 100_000 === 7 ? 1e4 : exponential()));
  const weights = values.map(() => 0.5 + uniform());
  const settings = new GeneralizedKMeans({ k: 2 }).options;
  const input = await runSliced(readInput(values, { settings, weighting: "required", weights }), undefined);
  const reservoir = new Reservoir(2, uniform);
  await runSliced(reservoir.offer(input, 0, values), undefined);

  const sample = reservoir.sample(1);
  expect(sample.numbers.length).toBeLessThanOrEqual(2 ** 16);
  expect(sample.numbers.filter((row) => values[row] === 1e4)).toHaveLength(5);
  for (const term of [() => 1, (row) => values[row]]) {
    const estimate = sample.numbers.reduce((total, row, at) => total + sample.weights[at] * term(row), 0);
    const truth = weights.reduce((total, weight, row) => total + weight * term(row), 0);
    expectClose(estimate, truth, 0.02);
  }
});
