import { describe, expect, it } from "vitest";
import { runToEnd } from "../../src/core/pacing.js";
import { readInput } from "../../src/data/input.js";
import { withDataset } from "../../src/engine/dataset.js";
import { describeRows, mergeStatistics, spaceOf } from "../../src/fitting/batches/statistics.js";
import { mergeCovered, runStep } from "../../src/fitting/batches/step.js";
import { SUMS } from "../../src/fitting/batches/sums.js";
import { BisectingKMeans, loadModel, SoftKMeans } from "../../src/index.js";
import { expectSameFit, split } from "../support/batches.js";
import { ordinaryRows } from "../support/datasets.js";
import { expectClose } from "../support/expect.js";

/** Fits uneven parts, with every tenth row as the sample. Requests and results are cloned, as a wire would. */
async function fitParts(estimator, rows, steps: string[] = []) {
  const settings = estimator.options;
  const parts = split(rows, [1, 130, 0, 45]);
  const described = await Promise.all(parts.map((part) => describeRows(part, settings, true, {})));
  const statistics = described.reduce(mergeStatistics);
  const space = spaceOf(statistics, settings);
  const run = async (step, request) => {
    steps.push(step.name);
    const results = [];
    for (const data of parts)
      results.push(await runStep(step, structuredClone(request), { data, settings, space }, {}));
    return structuredClone(results).reduce((a, b) => mergeCovered(step, a, b)).result;
  };
  const sample = rows.filter((_, row) => row % 10 === 0);
  const input = runToEnd(readInput(sample, { settings, space, weighting: "required" }));
  const withSample = (work) => withDataset(input, space.divergence, {}, { centers: 2, passes: 1 }, work);
  return estimator.fitParts({ space, statistics, run, pass: (sweep) => run(SUMS, sweep), withSample });
}

/** Some rows weigh 0, and one is missing. */
const recordsOf = (rows) => rows.map((v, row) => ({ v: row === 3 ? null : v, w: row % 7 }));
const WEIGHTED = { weightCol: "w", handleInvalid: "skip" } as const;

describe("SoftKMeans in parts", () => {
  it.each([
    ["squaredEuclidean", 0.05],
    ["kl", undefined],
    ["spherical", 20],
  ] as const)("matches one machine from the same start: %s, beta %s", async (divergence, beta) => {
    const rows = ordinaryRows(divergence, 400, 4, 3);
    const estimator = new SoftKMeans({ divergence, beta, initialCenters: rows.slice(4, 8), maxIter: 6, ...WEIGHTED });
    const [found, wanted] = [await fitParts(estimator, recordsOf(rows)), await estimator.fit(recordsOf(rows))];
    expectSameFit(found, wanted);
    for (const name of ["freeEnergy", "effectiveNumberOfClusters"]) expectClose(found[name], wanted[name]);
    expectClose(found.options.beta, wanted.options.beta);
  });

  it("reseeds a centre in which no row has a share, and leaves medians to a sample", async () => {
    const rows = ordinaryRows("squaredEuclidean", 300, 2, 3);
    const estimator = new SoftKMeans({ beta: 1, initialCenters: [rows[0], [1e6, 1e6]], maxIter: 3 });
    expectSameFit(await fitParts(estimator, rows), await estimator.fit(rows));
    expect(await fitParts(new SoftKMeans({ k: 2, divergence: "l1" }), rows)).toBeUndefined();
  });
});

describe("BisectingKMeans in parts", () => {
  /** Eight groups, in pairs of pairs, so that each split has one right answer. */
  const nested = Array.from({ length: 480 }, (_, row) => {
    const group = Math.floor(row / 60);
    const noise = (step) => 0.05 * Math.sin(step * row);
    return [
      20 + 40 * (group >> 2) + noise(1.3),
      20 + 9 * ((group >> 1) & 1) + noise(2.9),
      20 + 2 * (group & 1) * (1 + group / 9),
    ];
  });
  const nodesOf = ({ tree }) =>
    tree.map(({ size, weight, cost, center }) => [size, weight, cost, ...center]).sort((a, b) => a[2] - b[2]);

  it.each([
    ["squaredEuclidean", { k: 6 }],
    ["kl", { k: 8 }],
    ["squaredEuclidean", { k: 8, minDivisibleClusterSize: 150 }],
  ] as const)("grows the tree of one machine: %s, %o", async (divergence, options) => {
    const estimator = new BisectingKMeans({ divergence, tol: 0, ...options, ...WEIGHTED });
    const [found, wanted] = [await fitParts(estimator, recordsOf(nested)), await estimator.fit(recordsOf(nested))];
    expectClose(nodesOf(found), nodesOf(wanted));
    expectClose(found.summary.costHistory, wanted.summary.costHistory);
  });

  it("splits a whole level in each pass", async () => {
    const steps: string[] = [];
    await fitParts(new BisectingKMeans({ k: 8 }), nested, steps);
    // Each of three levels assigns the rows to its start, and again to see that nothing changes.
    expect(steps.filter((name) => name === "levelSums")).toHaveLength(6);
  });

  it("splits a leaf whose other rows the sample missed", async () => {
    const rows = Array.from({ length: 40 }, (_, row) => [row === 7 ? 9 : row === 8 ? 100 : 1]);
    const { centers, summary } = await fitParts(new BisectingKMeans({ k: 5 }), rows);
    expect([centers.flat().sort((a, b) => a - b), summary.cost]).toEqual([[1, 9, 100], 0]);
  });

  it("takes medians from the sample, and sizes and costs from all the rows", async () => {
    const model = await fitParts(new BisectingKMeans({ k: 8, divergence: "l1", minDivisibleClusterSize: 150 }), nested);
    expect(model.summary.clusterSizes).toEqual([120, 120, 120, 120]);
    expectClose(model.summary.cost, await loadModel(JSON.stringify(model)).cost(nested));
  });
});
