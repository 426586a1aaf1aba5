import { expect, it } from "vitest";
import { explain } from "../../src/cli/messages.js";
import { BalancedKMeans, formatMessage, KMeansError, kmeans, XMeans } from "../../src/index.js";
import { parseTable } from "../../src/io/index.js";
import { errorOf } from "../support/expect.js";

const records = [
  { a: 1, b: 2 },
  { a: 3, b: -4 },
];

const CASES = [
  [
    "an option",
    () => kmeans(records, 1, { maxIter: -1 }),
    { option: "maxIter", value: -1 },
    "--max-iter must be an integer",
  ],
  [
    "two options",
    () => new XMeans({ minK: 5, maxK: 2 }),
    { option: "minK", value: 5 },
    "--min-k is 5, which is above --max-k, 2",
  ],
  [
    "a size",
    () => new BalancedKMeans({ k: 2, minClusterSize: 5 }).fit(records),
    { option: "minClusterSize", suggestions: [{ minClusterSize: 1 }] },
    "--min-cluster-size 1, or lower -k",
  ],
  [
    "a gap in a later batch",
    () =>
      kmeans(
        () => [
          [[1, 2]],
          [
            [3, 4],
            [5, null],
          ],
        ],
        1,
      ),
    { row: 2, column: 1, value: null, suggestions: [{ handleInvalid: "skip" }] },
    "Data row 3, column 1 is missing. Fill it in, or set --handle-invalid skip",
  ],
  [
    "a value outside the domain",
    () => kmeans(records, 1, { divergence: "itakuraSaito" }),
    {
      code: "OUT_OF_DOMAIN",
      row: 1,
      column: 1,
      columnName: "b",
      value: -4,
      suggestions: expect.arrayContaining([{ divergence: "squaredEuclidean" }]),
    },
    "or --divergence squaredEuclidean.",
  ],
  [
    "a word that looks like an option",
    () => kmeans([...records, { a: 1, b: "Row 7 maxIter: 3" }], 1),
    { row: 2, value: "Row 7 maxIter: 3", suggestions: [{ exclude: ["b"] }] },
    'is "Row 7 maxIter: 3". Every value must be a finite number. If the column is text, fit with --exclude b.',
  ],
  [
    "a file's hint",
    () => parseTable(new Blob(["a,b\n1,2\n3,4\n"]), { maxBytes: 1 }),
    { code: "LIMIT_EXCEEDED", suggestions: [{ maxBytes: expect.any(Number) }] },
    "with --stream. Use --max-bytes",
  ],
] as const;

it.each(CASES)(
  "%s is in the fields, which survive a trip, and the command writes from them",
  async (_, fail, fields, text) => {
    const error = await errorOf(fail);
    for (const sent of [structuredClone(error.toJSON()), JSON.parse(JSON.stringify(error))]) {
      const rebuilt = new KMeansError(sent.code, sent.parts);
      for (const form of [error, sent, rebuilt]) expect(form).toMatchObject({ ...fields, message: error.message });
      expect(formatMessage(sent.parts)).toBe(error.message);
      expect(explain(rebuilt)).toContain(text);
    }
  },
);

it.each([
  [Infinity, "Infinity"],
  [() => 1, undefined],
  [Symbol("x"), undefined],
])("sends the value %s as %s", async (value, sent) => {
  const error = await errorOf(() => kmeans([[1], [value]], 1));
  expect(JSON.parse(JSON.stringify(structuredClone(error.toJSON()))).value).toBe(sent);
});

it("has no fields that do not apply", () => {
  expect({ ...new KMeansError("UNSUPPORTED", "No.") }).toEqual({
    name: "KMeansError",
    code: "UNSUPPORTED",
    suggestions: [],
  });
});
