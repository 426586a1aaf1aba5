// Small inputs that break other k-means libraries.
import { describe, expect, test } from "vitest";
import { GeneralizedKMeans, KMeansError, kmeans } from "../../src/index.js";
import cases from "../fixtures/lloyd.json" with { type: "json" };
import { generator, ordinaryRows, table } from "../support/datasets.js";
import { errorOf, expectClose } from "../support/expect.js";
import { backends } from "../support/gpu.js";
import { FULL, sampleOnGpu } from "../support/grid.js";
import { referenceCost, referenceDistance, referenceLabels } from "../support/reference.js";

const sorted = ({ centers }) => centers.flat().sort((a, b) => a - b);
const euclidean = referenceDistance("squaredEuclidean");

describe.each(backends)("on %s", (backend) => {
  const run = { backend };
  const fit = (data, options, more = {}) => new GeneralizedKMeans(options).fit(data, { backend, ...more });

  test.each(cases)("$divergence matches SciPy", async ({ divergence, data, weights, initialCenters, ...expected }) => {
    const model = await fit(data, { divergence, initialCenters, tol: 0 }, { weights });
    expect(Array.from(model.labels)).toEqual(expected.labels);
    expectClose(model.centers, expected.centers);
    expectClose(model.summary.cost, expected.cost, 1e-8);
    expectClose((await model.distances([data[0]], run)).data, expected.firstRowDistances, 1e-5);
  });

  test("a centre far from the data moves onto it", async () => {
    const { centers, summary } = await fit([0, 1, 2, 3], { initialCenters: [0, 3, 99] });
    expect(centers.map(([value]) => value >= 0 && value <= 3)).toEqual([true, true, true]);
    expect(summary.clusterSizes).not.toContain(0);
  });

  test("an empty cluster can be dropped instead, and labels have no gaps", async () => {
    const model = await fit([0, 1, 2, 3], { initialCenters: [0, 99, 3], emptyClusterStrategy: "drop" });
    expect(model.centers).toEqual([[0.5], [2.5]]);
    expect(Array.from(model.labels)).toEqual([0, 0, 1, 1]);
    expect(model.summary.warnings).toEqual([expect.stringContaining("2 of the 3")]);
  });

  test("equal initial centres part", async () => {
    expect(sorted(await fit([50, 51, 60], { initialCenters: [50, 50] }))).toEqual([50.5, 60]);
  });

  describe.each(["k-means++", "k-means||", "random"])("%s", (initMode) => {
    test("never seeds two centres on copies of a row", async () => {
      const rows = [1, 1, 5, 9].map((value) => [value, value]);
      for (let seed = 0; seed < 12; seed++) {
        expect((await fit(rows, { k: 3, initMode, seed, localSearch: false })).summary.cost).toBe(0);
      }
    });

    test.each([
      [[1, 1, 1, 2, 2, 2], 4],
      [[1, 2], 3],
      [[0.1, 0.1, 0.1, 0.7, 0.7, 0.7], 1_000_000],
    ])("%j has two centres for k %i", async (data, k) => {
      const model = await fit(data, { k, initMode });
      expect(sorted(model)).toEqual([data[0], data.at(-1)]);
      expect(model.summary).toMatchObject({ cost: 0, warnings: [expect.stringContaining("distinct rows")] });
      expect(model.labels).toBeInstanceOf(Int32Array);
    });
  });

  test("a large offset in f32 loses nothing", async () => {
    const model = await fit(Float32Array.of(100000, 100001, 100004, 100005), { k: 2 });
    expect([sorted(model), model.summary.cost]).toEqual([[100000.5, 100004.5], 1]);
  });

  test.each(sampleOnGpu(backend, ["squaredEuclidean", "kl", "itakuraSaito", "spherical", "l1"]))(
    "%s is blind to the scale",
    async (divergence) => {
      const rows = ordinaryRows(divergence, 300, 5, 4);
      const labelsAt = async (scale) => {
        const model = await kmeans(
          rows.map((row) => row.map((value) => value * scale)),
          4,
          { divergence, backend },
        );
        expect(model.summary.plan.undecidedRows).toBeLessThan(15);
        return model.labels;
      };
      expect(await labelsAt(1e-30)).toEqual(await labelsAt(1));
      expect(await labelsAt(1e30)).toEqual(await labelsAt(1));
    },
  );

  test("a row of no weight gets a label, but no centre", async () => {
    const model = await fit([0, 10, 1000], { k: 2 }, { weights: [1, 1, 0] });
    expect(sorted(model)).toEqual([0, 10]);
    expect(model.labels[2]).toBe(model.labels[1]);
  });

  test("weights count in centre and cost", async () => {
    expect(await fit([0, 4], { k: 1 }, { weights: [1, 3] })).toMatchObject({ centers: [[3]], summary: { cost: 12 } });
  });

  test.each([0, 1, 2])("labels and cost belong to the returned centres after %i iterations", async (maxIter) => {
    const data = [0, 1, 9, 10];
    const model = await fit(data, { initialCenters: [0, 10, 500], maxIter });
    expect(model.labels).toEqual(await model.predict(data, run));
    expect(model.summary.cost).toBe(await model.cost(data, run));
    expect(model.summary.cost).toBe(
      referenceCost(
        data.map((value) => [value]),
        model.centers,
        euclidean,
      ),
    );
  });

  test("a spherical centre ignores the lengths of its rows", async () => {
    const rows = [
      [100, 0],
      [0, 1],
    ];
    expectClose((await fit(rows, { k: 1, divergence: "spherical" })).centers, [Math.SQRT1_2, Math.SQRT1_2]);
  });

  test("opposite directions still have a spherical centre", async () => {
    const model = await fit([1, -1], { k: 1, divergence: "cosine" });
    expect([Math.abs(model.centers[0][0]), model.summary.cost]).toEqual([1, 2]);
  });

  test("the centre is the mean of the rows, not of their gradients", async () => {
    const model = await fit([1, 9], { k: 1, divergence: "generalizedI" });
    expectClose([model.centers, model.summary.cost], [5, 3.6806], 2e-5);
  });

  test("kl takes the row first", async () => {
    const model = await fit([[0.25, 0.75]], { k: 1, divergence: "kl" });
    expectClose((await model.distances([[0.5, 0.5]], run)).data, 0.143841, 1e-5);
  });

  test("counts with no smoothing survive infinite divergences", async () => {
    const rows = [
      [2, 0],
      [4, 0],
      [0, 3],
      [0, 5],
      [0, 0],
    ];
    const model = await fit(rows, { k: 2, divergence: "generalizedI", smoothing: 0 });
    const distance = referenceDistance("generalizedI", 0);
    expect(Array.from(model.labels)).toEqual(referenceLabels(rows, model.centers, distance));
    expectClose(model.summary.cost, referenceCost(rows, model.centers, distance));
  });

  test("a ratio that underflows does not make a far centre near", async () => {
    const model = await fit([1e-245, 1, 1e95], { divergence: "kl", initialCenters: [1e95, 1], maxIter: 0 });
    expect(Array.from(model.labels)).toEqual([1, 1, 0]);
    expect(model.summary.cost).toBe(1);
  });

  test("a huge row that leaves a cluster takes nothing with it", async () => {
    const model = await fit([1e-20, 3e-20, 1e20, 1.2e20], {
      divergence: "kl",
      initialCenters: [0.9e20, 1.3e20],
      tol: 0,
    });
    expectClose(model.centers, [2e-20, 1.1e20]);
  });

  test.each([
    ["NaN", [1, Number.NaN, 3], /Row 4999, column 1 is NaN/],
    ["infinity", [1, 2, -Infinity], /Row 4999, column 2 is -Infinity/],
    ["null", [null, 2, 3], /Row 4999, column 0 is null/],
    ["a string", [1, "2", 3], /Row 4999, column 1 is "2"/],
    ["a short row", [1, 2], /Row 4999 has 2 values, so column 2 is missing/],
    ["a missing row", undefined, /Row 4999 is undefined/],
  ])("%s in the last row is named", async (_, last, message) => {
    const rows = table(4999, 3, (row, col) => row + col);
    const model = await fit(rows, { k: 2 });
    for (const work of [
      () => fit([...rows, last], { k: 2 }, { threads: 2 }),
      () => model.predict([...rows, last], run),
    ]) {
      const error = await errorOf(work);
      expect(error).toBeInstanceOf(KMeansError);
      expect(error).toMatchObject({ code: "INVALID_DATA", message: expect.stringMatching(message) });
    }
  });

  test("a negative weight in the last row is named", async () => {
    const weights = Array.from({ length: 5000 }, (_, row) => (row < 4999 ? 1 : -1));
    await expect(fit(weights.map(Math.abs), { k: 2 }, { weights })).rejects.toThrow(
      /Row 4999 has the weight -1 in weights/,
    );
  });

  test("8 rows of 4,097 columns", async () => {
    const rows = ordinaryRows("squaredEuclidean", 8, 4097, 3);
    const model = await fit(rows, { k: 3 });
    expect(Array.from(model.labels)).toEqual(referenceLabels(rows, model.centers, euclidean));
    expect(model.labels.slice(3, 6)).toEqual(model.labels.slice(0, 3));
  });

  test.runIf(FULL)("70,000 centres", async () => {
    const grid = table(70_000, 2, (center, col) => (col ? center % 250 : Math.floor(center / 250)));
    const model = await fit(grid, { initialCenters: grid, maxIter: 0 }, { backend: "cpu" });
    const wanted = [0, 1, 32_768, 65_535, 65_536, 69_999];
    expect(
      Array.from(
        await model.predict(
          wanted.map((center) => grid[center].map((value) => value + 0.25)),
          run,
        ),
      ),
    ).toEqual(wanted);
  });

  test.runIf(FULL || backend === "cpu")("9 million rows of one column", async () => {
    const random = generator(9);
    const data = new Float32Array(9_000_000).map((_, row) => 10 * (row % 3) + random.uniform());
    const { labels } = await fit(data, { initialCenters: [1, 9, 22] });
    expect(labels.findIndex((label, row) => label !== row % 3)).toBe(-1);
  });
});
