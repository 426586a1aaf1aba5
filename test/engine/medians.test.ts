import fc from "fast-check";
import { expect, test } from "vitest";
import { kmeans } from "../../src/index.js";
import { generator, toCsr, toSingle } from "../support/datasets.js";
import { FULL } from "../support/grid.js";
import { referenceCenter, referenceDistance, referenceLabels } from "../support/reference.js";

const FORMS = { double: (rows) => rows, single: toSingle, sparse: toCsr };

/** One iteration from `start` gives the medians of the rows nearest to each of those centres. */
async function expectMedians(rows, weights, start, form, threads) {
  const labels = referenceLabels(rows, start, referenceDistance("l1"));
  const expected = start.map((_, label) => {
    const own = (list) => list.filter((_, row) => labels[row] === label);
    return referenceCenter("l1", own(rows), weights && own(weights));
  });
  const options = { divergence: "l1", initialCenters: start, maxIter: 1, weights, threads, backend: "cpu" } as const;
  expect((await kmeans(FORMS[form](rows), start.length, options)).centers).toEqual(expected);
}

test.each(Object.keys(FORMS))("the medians of %s rows are those of a sort, from any guess", async (form) => {
  const pair = (max) => fc.array(fc.integer({ min: 0, max }), { minLength: 2, maxLength: 2 });
  const entries = fc.array(fc.tuple(pair(12), fc.integer({ min: 1, max: 3 })), { minLength: 1, maxLength: 40 });
  const property = fc.asyncProperty(entries, pair(28), fc.boolean(), (entries, guess, weighted) => {
    const weights = weighted ? entries.map(([, weight]) => weight) : undefined;
    const start = [guess.map((value) => value / 2 - 1)];
    return expectMedians(
      entries.map(([row]) => row),
      weights,
      start,
      form,
      1,
    );
  });
  await fc.assert(property, { numRuns: FULL ? 2000 : 100, seed: 1 });
});

test.each([
  ["double", 3, true],
  ["single", 2, false],
  ["sparse", 3, false],
])("so are those of large clusters of %s rows, spread over %i threads", async (form, threads, weighted) => {
  const random = generator(2);
  const rows = Array.from({ length: 6000 }, () =>
    Array.from({ length: 41 }, () => Math.max(0, random.integer(400) - 99)),
  );
  const weights = weighted ? rows.map(() => 1 + random.integer(3)) : undefined;
  await expectMedians(rows, weights, rows.slice(0, 2), form, threads);
});
