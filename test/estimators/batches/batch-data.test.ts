import { tableFromJSON } from "apache-arrow";
import { describe, expect, it } from "vitest";
import { GeneralizedKMeans, kmeans, loadModel } from "../../../src/index.js";
import { expectSameFit, split } from "../../support/batches.js";
import { generator, ordinaryRows, table, toCsr, toSingle } from "../../support/datasets.js";
import { errorOf, expectClose, outcomeOf } from "../../support/expect.js";
import { FULL } from "../../support/grid.js";
import { DIVERGENCES, referenceDistance, referenceLabels } from "../../support/reference.js";

async function expectAsInMemory(data, source, options) {
  const k = options.initialCenters.length;
  const [wanted, found] = [await kmeans(data, k, options), await kmeans(source, k, options)];
  expectSameFit(found, wanted);
  expect(Buffer.from(found.labels.buffer).equals(Buffer.from(wanted.labels.buffer))).toBe(true);
  return found;
}

const rows = ordinaryRows("squaredEuclidean", 1500, 3, 6);
const records = rows.map(([x, y, z], row) => ({ name: `r${row}`, x, v: [y, z], w: row % 4 }));
const initialCenters = rows.slice(0, 4).map(([x, y, z]) => [x / 3, y / 3, z / 3]);

/** Enough values for three chunks. */
const LARGE = { rows: 270_000, cols: 32 };
const large = (() => {
  const { uniform } = generator(5);
  const data = new Float32Array(LARGE.rows * LARGE.cols).map((_, at) => uniform() + (at % 32 === at >> 20 ? 3 : 0));
  return { data, cols: LARGE.cols };
})();

/** Refills one buffer, as a reader of files would. */
const refilling = ({ data, cols }, size) =>
  async function* () {
    const buffer = new Float32Array(size * cols);
    for (let at = 0; at < data.length; at += buffer.length) {
      const part = data.subarray(at, at + buffer.length);
      buffer.set(part);
      yield { data: buffer.subarray(0, part.length), cols };
    }
  };

describe("from the same centres as in memory", () => {
  it.each(DIVERGENCES.filter((name) => name !== "l1"))("%s", async (divergence) => {
    const data = ordinaryRows(divergence, 1200, 20, 5);
    const weights = data.map((_, row) => (row % 7) / 2);
    for (const tol of [0, 1e-3]) {
      const options = { divergence, weights, tol, initialCenters: [0, 5, 10, 1].map((row) => data[row]) };
      const model = await expectAsInMemory(data, () => split(data, [1, 0, 400, 33]), options);
      expect(Array.from(model.labels)).toEqual(referenceLabels(data, model.centers, referenceDistance(divergence)));
    }
  });

  it.each(["log1p", "epsilonShift", "normalizeL1", "standardize"])("under %s", async (inputTransform) => {
    const data = ordinaryRows("kl", 600, 4, 3);
    const { centers } = await kmeans(data, 4, { inputTransform, maxIter: 0 } as never);
    await expectAsInMemory(data, () => split(data, [50]), { inputTransform, initialCenters: centers });
  });

  it.each(["reseed", "drop"])("with empty clusters, by %s", async (emptyClusterStrategy) => {
    const options = { emptyClusterStrategy, initialCenters: [rows[0], rows[0], [90, 90, 90], rows[1], [99, 0, 0]] };
    const model = await expectAsInMemory(rows, () => split(rows, [64]), options);
    expect(model.centers).toHaveLength(emptyClusterStrategy === "drop" ? 2 : 5);
    await expectAsInMemory([[1], [1], [2]], () => [[[1]], [[1], [2]]], { ...options, initialCenters: [0, 5, 9] });
  });

  it("with records one at a time, gaps and weightCol", async () => {
    const holed = records.map((record, row) =>
      row % 300 === 0 ? { name: record.name, x: record.x, w: 1 } : row % 401 === 0 ? { ...record, w: null } : record,
    );
    const options = { initialCenters, weightCol: "w", handleInvalid: "skip", inputTransform: "standardize" };
    const model = await expectAsInMemory(holed, () => split(holed, [1]), options);
    expect(model.summary.skippedRows).toBe(8);
  });

  it("with Arrow batches, and with forms mixed", async () => {
    const arrow = split(records, [700]).map((part) => tableFromJSON(part));
    await expectAsInMemory(records, async () => arrow, { initialCenters, weightCol: "w" });
    const single = rows.map((row) => row.map(Math.fround));
    const forms = [toSingle, (part) => part, toCsr];
    const mixed = split(single, [200]).map((part, index) => forms[index % 3](part));
    await expectAsInMemory(single, () => mixed, { initialCenters });
  });

  it("with sparse batches", async () => {
    const counts = ordinaryRows("generalizedI", 500, 200, 3);
    const options = { divergence: "generalizedI", initialCenters: counts.slice(0, 3) };
    await expectAsInMemory(toCsr(counts), () => split(counts, [70]).map(toCsr), options);
    const seeded = await kmeans(() => split(counts, [70]).map(toCsr), 3, { divergence: "spherical" });
    expectClose(seeded.summary.cost, (await kmeans(toCsr(counts), 3, { divergence: "spherical" })).summary.cost, 1e-3);
  });

  it.runIf(FULL)("over several chunks, whatever the batch size or the threads", async () => {
    const starts = [0, 1, 100_000, 269_999].map((row) => large.data.slice(32 * row, 32 * row + 32));
    const options = { initialCenters: [...starts, starts[0]], maxIter: 3, inputTransform: "standardize" } as const;
    const model = await expectAsInMemory(large, refilling(large, 999), options);
    expect(model.summary.plan.rowTiles).toBeGreaterThan(2);
    const whole = await kmeans(() => [large], 5, { ...options, threads: 1 });
    expect([whole.centers, whole.summary.costHistory]).toEqual([model.centers, model.summary.costHistory]);
  });

  it("on WebGPU", async () => {
    const fit = (backend) => kmeans(() => split(rows, [100]), 4, { initialCenters, backend });
    const model = await fit("webgpu");
    expect(model.summary.backend).toBe("webgpu");
    expect(outcomeOf(model)).toEqual(outcomeOf(await fit("cpu")));
  });
});

describe("without initial centres", () => {
  it.runIf(FULL)("finds clusters of three rows among a million sorted ones", async () => {
    const { uniform } = generator(3);
    const values = new Float64Array(1_000_000).map((_, row) => 10 * Math.floor(row / 250_000) + uniform());
    values.fill(-5000, 0, 3).fill(3000, 600_000, 600_003).fill(9000, 999_997);
    const model = await kmeans(() => [values], 7);
    const found = model.centers.flat().sort((a, b) => a - b);
    expectClose(found, [-5000, 0.5, 10.5, 20.5, 30.5, 3000, 9000], 0.01);
    expect((await kmeans(refilling({ data: Float32Array.from(values), cols: 1 }, 7777), 7)).centers).toHaveLength(7);
  });

  it("is as good as in memory, repeatable, and saves", async () => {
    const phases = new Set();
    const model = await kmeans(() => split(rows, [7]), 6, { onProgress: ({ phase }) => phases.add(phase) });
    expectClose(model.summary.cost, (await kmeans(rows, 6)).summary.cost, 1e-3);
    expect(outcomeOf(await kmeans(() => [rows], 6))).toEqual(outcomeOf(model));
    expect(await loadModel(JSON.stringify(model)).predict(rows)).toEqual(model.labels);
    expect(phases).toContain("iterating");
  });
});

describe("a model", () => {
  const fitted = kmeans(records, 4, { weightCol: "w", distanceCol: "d" });
  const source = () => split(records, [400, 0, 1]);

  it("predicts, costs and transforms a batch source", async () => {
    const model = await fitted;
    expect(await model.predict(source)).toEqual(model.labels);
    expectClose(await model.cost(source), model.summary.cost);
    const batches: object[][] = [];
    for await (const batch of await model.transform(source)) batches.push(batch);
    expect(batches).toEqual(split(await model.transform(records), [400, 0, 1]));
    expect([await model.predict(() => []), await model.cost(() => [])]).toEqual([new Int32Array(0), 0]);
  });

  it("numbers a bad row in the whole source", async () => {
    const model = await fitted;
    const broken = () => split(records.with(1234, { ...records[0], x: "?" as never }), [100]);
    const drain = async () => {
      for await (const _ of await model.transform(broken));
    };
    for (const work of [() => model.predict(broken), drain]) {
      expect(await errorOf(work)).toMatchObject({
        row: 1234,
        message: expect.stringMatching(/^Row 1234, column "x" is "\?"/),
      });
    }
  });
});

describe("mistakes", () => {
  const once = split(rows, [100])[Symbol.iterator]();
  const changing = (change) => {
    let pass = 0;
    return () => [pass++ < 2 ? rows : change(rows)];
  };
  const late = [table(1000, 1, (row) => row).map(([x]) => ({ x, y: null })), [{ x: 1, y: 2 }]];

  it.each([
    [() => once, {}, /yielded 1500 rows, but 0 when read again.*afresh/],
    [once, {}, /read only once/],
    [changing((all) => all.with(7, [1, 2, 3])), {}, /changed between passes, in rows 0 to 1499/],
    [changing((all) => all.toReversed()), {}, /same order/],
    [changing((all) => [...all, all[0]]), {}, /changed between passes/],
    [() => 3, {}, /must return an iterable/],
    [() => tableFromJSON(records), {}, /returned one table/],
    [() => [1, 2], {}, /must yield batches of rows, but yielded 1/],
    [() => [[], []], {}, /no rows/],
    [() => [rows, [[1, 2]]], {}, /^Row 1500 starts a batch of 2 columns/],
    [() => [rows, [rows[0], [1]]], {}, /^Row 1501 has 1 values/],
    [() => [rows, [[1, null, 3]]], {}, /^Row 1500, column 1 is null/],
    [() => [rows, [[1, null, 3]]], { inputTransform: "standardize" }, /^Row 1500, column 1 is null/],
    [() => [rows, [[1, "x", 3]]], { handleInvalid: "skip" }, /^Row 1500, column 1 is "x"/],
    [() => [[[1]], [[2], [0]]], { divergence: "kl", initialCenters: undefined }, /^Row 2, column 0 is 0, but/],
    [() => [rows, rows], { weights: Array(3000).fill(1).with(2000, -1) }, /^Row 2000 has the weight -1/],
    [() => [rows], { weights: [1] }, /weights has 1 values/],
    [() => [rows], { weights: Array(1501).fill(1) }, /weights has 1501 values/],
    [() => [rows], { weights: Array(1500).fill(0) }, /weight of 0/],
    [() => late, {}, /numbers in column "y", which had none before/],
    [() => [rows], { divergence: "l1" }, /need all rows at once/],
  ])("explains %#", async (source, options, message) => {
    expect((await errorOf(() => kmeans(source, 4, { initialCenters, ...options }))).message).toMatch(message);
  });

  it("numbers a bad row in a later chunk", async () => {
    const broken = { ...large, data: large.data.with(32 * 250_000 + 5, Number.NaN) };
    expect(await errorOf(() => kmeans(refilling(broken, 5000), 2))).toMatchObject({ row: 250_000, column: 5 });
  });

  it("warns when rows were yielded in place of batches", async () => {
    expect((await kmeans(() => rows, 2)).summary.warnings.join()).toMatch(/flat list of 3 numbers/);
  });

  it("says what needs all rows at once", async () => {
    const estimator = Object.assign(new GeneralizedKMeans({ k: 2 }), { fitBatches: undefined });
    const model = await kmeans(rows, 2);
    for (const work of [() => estimator.fit(() => [rows]), () => model.distances(() => [rows])]) {
      expect(await errorOf(work)).toMatchObject({
        code: "UNSUPPORTED",
        message: expect.stringMatching(/GeneralizedKMeans/),
      });
    }
  });

  it("aborts while the source is waiting, and closes a source that it abandons", async () => {
    const controller = new AbortController();
    const stalled = async function* () {
      yield rows;
      controller.abort();
      await new Promise(() => {});
    };
    expect((await errorOf(() => kmeans(stalled, 2, { signal: controller.signal }))).code).toBe("ABORTED");
    let closed = false;
    const ragged = function* () {
      try {
        yield* [rows, [[1]], rows];
      } finally {
        closed = true;
      }
    };
    await errorOf(() => kmeans(ragged, 2));
    expect(closed).toBe(true);
  });
});
