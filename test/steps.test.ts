import { describe, expect, it } from "vitest";
import { kmeans, loadModel } from "../src/index.js";
import { describePart, fitInSteps, mergeStatistics, mergeSums, sumPart } from "../src/steps.js";
import { expectSameFit, split } from "./support/batches.js";
import { ordinaryRows } from "./support/datasets.js";
import { errorOf, expectClose } from "./support/expect.js";
import { referenceCenter, referenceCost, referenceDistance, referenceLabels } from "./support/reference.js";

const send = (value) => JSON.parse(JSON.stringify(value));

/** Everything crosses as JSON, and parts arrive in another order on every pass. */
async function stepsOver(parts, options) {
  const gather = async (step, merge) => {
    parts.reverse();
    return send((await Promise.all(parts.map(step))).map(send).reduce((a, b) => merge(a, b)));
  };
  return {
    statistics: await gather((part) => describePart(part, options), mergeStatistics),
    pass: (request) => gather((part) => sumPart(part, send(request), options), mergeSums),
  };
}

const rows = ordinaryRows("squaredEuclidean", 400, 3, 4);
const initialCenters = rows.slice(0, 3);

describe("a fit in steps", () => {
  it.each(["squaredEuclidean", "kl", "spherical"] as const)("matches one machine: %s", async (divergence) => {
    const data = ordinaryRows(divergence, 900, 5, 6);
    const records = data.map((v, row) => ({ v: row === 3 ? null : v, w: row % 3 }));
    const starts = [0, 6, 12, 0, 1].map((row) => data[row]);
    const options = { divergence, weightCol: "w", handleInvalid: "skip", tol: 0, initialCenters: starts } as const;
    const wanted = await kmeans(records, 5, options);
    for (const sizes of [[900], [0, 1, 250, 0, 17]]) {
      const model = await fitInSteps(await stepsOver(split(records, sizes), options), options);
      expectSameFit(model, wanted);
      expect(model.labels).toBeUndefined();
      expect(await loadModel(JSON.stringify(model)).predict(records)).toEqual(wanted.labels);
    }
  });

  it("standardizes by the merged statistics, with parts that are batch sources", async () => {
    const shifted = rows.map(([x, y], row) => [1e3 + x + row / 50, y / 1e3, 7]);
    const options = {
      inputTransform: "standardize",
      initialCenters: [
        [-1, 0, 0],
        [1, 0, 0],
      ],
    } as const;
    const parts = split(shifted, [150]).map((part) => () => split(part, [40]));
    expectSameFit(await fitInSteps(await stepsOver(parts, options), options), await kmeans(shifted, 2, options));
  });

  it("starts from a sample", async () => {
    const sample = { data: rows.slice(0, 60), weights: Array(60).fill(7) };
    const model = await fitInSteps({ ...(await stepsOver(split(rows, [99]), { k: 4 })), sample }, { k: 4 });
    expectClose(model.summary.cost, (await kmeans(rows, 4)).summary.cost, 0.01);
  });
});

describe("a part", () => {
  it("has the means and squares of its columns", async () => {
    const statistics = await describePart(
      [
        [1, 5],
        [3, 5],
        [8, 5],
      ],
      { k: 1 },
      { weights: [1, 3, 0] },
    );
    expect(statistics).toMatchObject({ rows: 3, usedRows: 2, weight: 4, means: [2.5, 5], squares: [3, 0] });
  });

  it("has the sums, the cost and the worst rows that the definitions give", async () => {
    const request = {
      centers: initialCenters,
      transform: { name: "none" },
      features: null,
      columns: null,
      worstRows: 2,
    };
    const { sums, weights, costs, worst } = await (await stepsOver(split(rows, [90]), { k: 3 })).pass(request);
    const distance = referenceDistance("squaredEuclidean");
    const labels = referenceLabels(rows, initialCenters, distance);
    const members = rows.filter((_, row) => labels[row] === 1);
    expectClose(
      sums[1].map((total) => total / weights[1]),
      referenceCenter("squaredEuclidean", members),
    );
    expectClose(costs[0] + costs[1] + costs[2], referenceCost(rows, initialCenters, distance));
    const gap = (row) => referenceCost([row], initialCenters, distance);
    expect(worst.map(({ row }) => row)).toEqual(rows.toSorted((a, b) => gap(b) - gap(a)).slice(0, 2));
  });
});

it("explains faults in the plumbing", async () => {
  const options = { initialCenters };
  const steps = await stepsOver(split(rows, [100]), options);
  const over = (data) => ({ ...steps, pass: (request) => sumPart(data, request, options) });
  const named = (record) => describePart([record], { k: 1 });
  const faults: [() => unknown, RegExp][] = [
    [() => fitInSteps(over(rows.slice(100)), options), /describe 400 rows, but a pass covered 300 rows/],
    [() => fitInSteps(over(rows.with(0, rows[1])), options), /covered other values/],
    [() => fitInSteps(steps, { k: 3 }), /needs a start/],
    [() => fitInSteps({ ...steps, statistics: JSON.stringify(steps.statistics) }, options), /steps.statistics must/],
    [() => fitInSteps({ ...steps, pass: () => [] as never }, options), /result of steps.pass must/],
    [() => fitInSteps(steps, { ...options, inputTransform: "log1p" }), /same options/],
    [() => describePart(rows, { k: 3, divergence: "l1" }), /all rows at once/],
    [() => describePart(rows, { k: 3, divergence: "kl" }), /^Row \d+, column \d is -/],
    [async () => mergeStatistics(steps.statistics, await named({ x: 1 })), /3 columns, but another has 1/],
    [async () => mergeStatistics(await named({ y: 1 }), await named({ x: 1 })), /"y" in one part, but "x"/],
  ];
  for (const [work, message] of faults) expect((await errorOf(work)).message).toMatch(message);
});
