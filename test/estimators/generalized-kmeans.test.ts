import { existsSync, readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { weightedMedian } from "../../src/fitting/medians.js";
import { GeneralizedKMeans, kmeans } from "../../src/index.js";
import { generator, ordinaryRows, table } from "../support/datasets.js";
import { sample } from "../support/grid.js";
import { centroidIndex, referenceCenter, referenceDistance, referenceMedian } from "../support/reference.js";

const euclidean = referenceDistance("squaredEuclidean");

describe("options", () => {
  test.each([
    [{ k: 2, maxIterations: 5 }, /Unknown option "maxIterations". Did you mean "maxIter"/],
    [{ k: 2, divergance: "kl" }, /Did you mean "divergence"/],
    [{ k: 2, backend: "cpu" }, /run option/],
    [{}, /k is required/],
    [{ k: 2.5 }, /k must be an integer of at least 1, but is 2.5/],
    [{ k: "3" }, /but is "3"/],
    [{ k: 2, divergence: "toString" }, /one of "squaredEuclidean"/],
    [{ k: 2, tol: -1 }, /tol must be/],
    [{ k: 2, divergence: "logistic", smoothing: 0.5 }, /below 0.5/],
    [{ k: 3, initialCenters: [1, 2] }, /k is 3, but initialCenters has 2/],
    [{ initialCenters: [[1, 2], [3]] }, /Centre 1 of initialCenters has 1 values/],
    [{ initialCenters: [1, 0], divergence: "kl" }, /Centre 1 .* needs values above 0/],
  ])("%j is refused", (options, message) => {
    expect(() => new GeneralizedKMeans(options)).toThrow(message);
  });

  test("run options are checked too", async () => {
    const estimator = new GeneralizedKMeans({ k: 1 });
    await expect(estimator.fit([1], { seed: 1 })).rejects.toThrow(/model option/);
    await expect(estimator.fit([1], { backend: "gpu" })).rejects.toMatchObject({ code: "INVALID_OPTION" });
    await expect(kmeans([1], 1, { thread: 2 })).rejects.toThrow(/Did you mean "threads"/);
  });
});

describe("seeding", () => {
  test.each(["k-means++", "k-means||"])("%s finds three rows among 60,000", async (initMode) => {
    const random = generator(5);
    const rows = table(60_000, 2, (row) => random.normal() + (row % 20_000 === 77 ? 1e5 : 30 * (row % 4)));
    for (const seed of sample([0, 1, 2], 1)) {
      const { summary } = await kmeans(rows, 5, { initMode, seed, localSearch: false });
      expect(summary.clusterSizes.sort((a, b) => a - b)).toEqual([3, 14_997, 15_000, 15_000, 15_000]);
    }
  });

  test("random draws follow the weights", async () => {
    let heavy = 0;
    for (let seed = 0; seed < 300; seed++) {
      heavy += (await kmeans([0, 1], 1, { initMode: "random", weights: [1, 4], maxIter: 0, seed })).centers[0][0];
    }
    expect(Math.abs(heavy - 240)).toBeLessThan(25);
  });

  test("more runs keep the cheapest", async () => {
    const rows = ordinaryRows("squaredEuclidean", 600, 4, 15);
    const cost = async (runs) =>
      (await kmeans(rows, 15, { runs, initMode: "random", localSearch: false })).summary.cost;
    expect(await cost(10)).toBeLessThan(await cost(1));
  });
});

describe("the local search", () => {
  const random = generator(8);
  const truth = table(36, 2, (cluster, col) => 10 + 5 * (col ? cluster % 6 : Math.floor(cluster / 6)));
  const rows = table(36 * 60, 2, (row, col) => truth[row % 36][col] + 0.7 * random.normal());

  test.each(["squaredEuclidean", "kl", "l1"])("mends a bad start under %s", async (divergence) => {
    for (const seed of sample([0, 1, 2, 3], 1)) {
      const fit = (localSearch) => kmeans(rows, 36, { divergence, initMode: "random", seed, localSearch });
      const [plain, searched] = [await fit(false), await fit("auto")];
      expect(centroidIndex(plain.centers, truth, euclidean)).toBeGreaterThan(0);
      expect(centroidIndex(searched.centers, truth, euclidean)).toBe(0);
      const { costHistory, cost, iterations } = searched.summary;
      expect(costHistory).toEqual(costHistory.toSorted((a, b) => b - a));
      expect([costHistory.at(-1), costHistory.length]).toEqual([cost, iterations]);
    }
  });

  test("leaves initial centres to plain Lloyd unless it is asked", async () => {
    const initialCenters = rows.filter((_, row) => row % 36 < 6).slice(0, 36);
    const cost = async (localSearch) => (await kmeans(rows, 36, { initialCenters, localSearch })).summary.cost;
    expect(await cost("auto")).toBe(await cost(false));
    expect(await cost(true)).toBeLessThan(await cost(false));
  });

  const folder = process.env.GKMEANS_SIPU;
  test.runIf(folder && existsSync(folder)).each(["a3", "s4", "unbalance"])("solves SIPU %s", async (name) => {
    const lines = (kind) =>
      gunzipSync(readFileSync(`${folder}/${name}.${kind}.gz`))
        .toString()
        .trim()
        .split("\n");
    const points = lines("data").map((line) => line.trim().split(/\s+/).map(Number));
    const labels = lines("labels0");
    const means = [...new Set(labels)].map((label) =>
      referenceCenter(
        "mean",
        points.filter((_, row) => labels[row] === label),
      ),
    );
    for (let seed = 0; seed < 5; seed++) {
      expect(centroidIndex((await kmeans(points, means.length, { seed })).centers, means, euclidean)).toBe(0);
    }
  });
});

test("progress comes in order, and the fit waits for it", async () => {
  const phases: string[] = [];
  let waiting = false;
  const onProgress = async ({ phase, centers, cost }) => {
    expect([waiting, centers[0].length, cost > 0]).toEqual([false, 3, true]);
    waiting = true;
    await new Promise((resolve) => setTimeout(resolve));
    waiting = false;
    phases.push(phase);
  };
  await kmeans(ordinaryRows("squaredEuclidean", 300, 3, 4), 4, { onProgress });
  expect([...new Set(phases)]).toEqual(["seeding", "iterating", "searching"]);
});

test("the weighted median is that of a sort, from any guess", () => {
  const small = fc.integer({ min: 0, max: 12 });
  const entries = fc.array(fc.tuple(small, fc.integer({ min: 1, max: 3 })), { minLength: 1, maxLength: 30 });
  const property = fc.property(entries, fc.integer({ min: -2, max: 26 }), fc.boolean(), (pairs, guess, weighted) => {
    const values = pairs.map(([value]) => value);
    const weights = weighted ? pairs.map(([, weight]) => weight) : undefined;
    const found = weightedMedian(
      Float64Array.from(values),
      weights && Float64Array.from(weights),
      values.length,
      guess / 2,
    );
    expect(found).toBe(referenceMedian(values, weights));
  });
  fc.assert(property, { numRuns: 3000, seed: 1 });
});
