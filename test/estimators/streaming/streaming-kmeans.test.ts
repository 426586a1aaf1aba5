import { describe, expect, test } from "vitest";
import { defineDivergence, kmeans, loadModel, StreamingKMeans } from "../../../src/index.js";
import { split } from "../../support/batches.js";
import { ordinaryRows, table } from "../../support/datasets.js";
import { errorOf, expectClose, outcomeOf } from "../../support/expect.js";
import { backends } from "../../support/gpu.js";
import { sampleOnGpu } from "../../support/grid.js";
import {
  DIVERGENCES,
  referenceCenter,
  referenceCost,
  referenceDistance,
  referenceLabels,
} from "../../support/reference.js";

const sorted = ({ centers }) => centers.flat().sort((a, b) => a - b);

async function feed(options, batches, run = {}) {
  const stream = new StreamingKMeans(options);
  for (const batch of batches) await stream.update(batch, run);
  return stream.model;
}

describe.each(backends)("on %s", (backend) => {
  const run = { backend };

  test.each([
    [{ decayFactor: 0 }, 10],
    [{ decayFactor: 0.5 }, 20 / 3],
    [{ decayFactor: 1 }, 5],
    [{ halfLife: 1 }, 20 / 3],
  ])("with %o, 0 and then 10 give %f", async (options, center) => {
    expectClose((await feed({ k: 1, ...options }, [[0], [10]], run)).centers, [center], 1e-15);
  });

  test("a stream from a fit gives Flink's values", async () => {
    const xs = [10, 10, 10.3, -10, -10, -10.6];
    const points = (ys) => xs.map((x, row) => [x, ys[row]]);
    const initialModel = await kmeans(points([0, 0.3, 0, 0, 0.6, 0]), 2, run);
    const model = await feed({ initialModel, decayFactor: 0.5 }, [points([100, 100.3, 100, -100, -100.6, -100])], run);
    expectClose(
      model.centers.toSorted((a, b) => b[0] - a[0]),
      [10.1, 200.3 / 3, -10.2, -200.2 / 3],
    );
    expect(model.clusterWeights).toEqual([4.5, 4.5]);
  });

  test("time in points is the batch's weight", async () => {
    const stream = new StreamingKMeans({ initialCenters: [0], initialWeights: [8], halfLife: 2, timeUnit: "points" });
    const model = await stream.update([6, 12], { weights: [3, 1], ...run });
    expectClose([model.centers, model.clusterWeights], [30 / 6, 6]);
  });

  test.each(sampleOnGpu(backend, DIVERGENCES))(
    "%s follows its centre rule over all the rows so far",
    async (divergence) => {
      const rows = ordinaryRows(divergence, 30, 4, 3);
      const weights = rows.map((_, row) => 1 + (row % 4));
      const stream = new StreamingKMeans({ k: 1, divergence });
      for await (const _ of stream.fitStream(rows, { batchSize: 7, weights, ...run }));
      expectClose(stream.model.centers, referenceCenter(divergence, rows, weights));
    },
  );

  test.each(sampleOnGpu(backend, DIVERGENCES))(
    "%s resumes from a saved model bit for bit, as on the CPU",
    async (divergence) => {
      const batches = split(ordinaryRows(divergence, 900, 5, 4), [2, 298, 200]);
      const options = { k: 5, divergence, decayFactor: 0.8, seed: 3 };
      const unbroken = await feed(options, batches, { backend: "cpu", threads: 2 });
      let model = await feed(options, batches.slice(0, 1), run);
      for (const batch of batches.slice(1))
        model = await feed({ initialModel: loadModel(JSON.stringify(model)) }, [batch], run);
      expect(outcomeOf(model)).toEqual(outcomeOf(unbroken));
      expect({ ...model.toJSON(), summary: 0 }).toEqual({ ...unbroken.toJSON(), summary: 0 });
      const distance = referenceDistance(divergence);
      expect(Array.from(model.labels)).toEqual(referenceLabels(batches.at(-1), model.centers, distance));
      expectClose(model.summary.cost, referenceCost(batches.at(-1), model.centers, distance));
    },
  );

  test.each(["squaredEuclidean", "itakuraSaito", "l1"])(
    "under %s a dying cluster takes half of the heaviest",
    async (divergence) => {
      const model = await feed({ initialCenters: [1, 1e6], divergence }, [[1e-9, 1e-9, 1e-9, 2]], run);
      expectClose(
        [
          model.centers
            .flat()
            .map((center, at) => [center, model.clusterWeights[at]])
            .sort((a, b) => a[0] - b[0]),
        ],
        [1e-9, 3, 2, 1],
      );
    },
  );
});

test("a cluster that decays away is replaced, even from single rows", async () => {
  const rows = table(60, 1, (row) => 10 * (row % 2));
  const model = await feed({ initialCenters: [5, 1000], initialWeights: [1, 1], decayFactor: 0.5 }, rows);
  expectClose(sorted(model), [0, 10], 0.01, 1);
});

test("a split leaves a long history where it is", async () => {
  const model = await feed({ initialCenters: [0, 99], initialWeights: [1e12, 1] }, [[1, 3]]);
  expectClose(model.centers, [0, 3], 1e-9, 1);
});

test("a divergence of the user's is resumed too", async () => {
  const divergence = defineDivergence({ name: "quartic", phi: ([x]) => x ** 4, gradient: ([x]) => [4 * x ** 3] });
  const saved = JSON.stringify(await feed({ k: 2, divergence }, [[1, 2, 20]]));
  const model = await feed({ initialModel: loadModel(saved, { divergences: [divergence] }) }, [[3, 22]]);
  expectClose(sorted(model), [2, 21]);
});

test("a stream with too few distinct rows gains its clusters later", async () => {
  const stream = new StreamingKMeans({ k: 3 });
  const first = await stream.update([1, 1, 1]);
  expect([first.centers, first.summary.warnings]).toEqual([[[1]], [expect.stringContaining("1 of the 3")]]);
  const second = await stream.update([1, 5, 9]);
  expect([sorted(second), second.summary.warnings, first.centers]).toEqual([[1, 5, 9], [], [[1]]]);
});

test("a batch with nothing to learn from changes nothing but the count of rows", async () => {
  const stream = new StreamingKMeans({ k: 2, decayFactor: 0.5, handleInvalid: "skip" });
  expect((await errorOf(() => stream.update([]))).message).toContain("no rows");
  const { centers } = await stream.update([0, 10]);
  await stream.update([]);
  const model = await stream.update([null, 9], { weights: [1, 0] });
  expect(model).toMatchObject({ centers, clusterWeights: [1, 1], rowsConsumed: 4, batchesConsumed: 1 });
  expect(Array.from(model.labels)).toEqual([-1, centers.flat().indexOf(10)]);
  expect(Array.from((await stream.update([1], { weights: [0] })).labels)).toEqual([centers.flat().indexOf(0)]);
});

test("overlapping updates run in order, and those that fail leave no trace", async () => {
  const options = { k: 3, decayFactor: 0.5 };
  const batches = split(ordinaryRows("squaredEuclidean", 300, 2, 3), [100]);
  const stream = new StreamingKMeans(options);
  const [early, late] = [new AbortController(), new AbortController()];
  const updates = [
    stream.update(batches[0]),
    stream.update([[1, Number.NaN]]),
    stream.update(batches[0], { signal: early.signal }),
    stream.update(batches[1]),
    stream.update([[1, 2, 3]]),
    stream.update(batches[0], { signal: late.signal, onProgress: () => late.abort() }),
    stream.update(batches[2]),
  ];
  early.abort();
  const codes = (await Promise.allSettled(updates)).map(({ reason }) => reason?.code ?? "done");
  expect(codes).toEqual(["done", "INVALID_DATA", "ABORTED", "done", "INVALID_DATA", "ABORTED", "done"]);
  expect(stream.model.toJSON()).toEqual((await feed(options, batches)).toJSON());
});

test("changing a model's arrays does not reach the stream", async () => {
  const stream = new StreamingKMeans({ k: 1 });
  const first = await stream.update([0]);
  first.centers[0][0] = first.clusterWeights[0] = 99;
  expect((await stream.update([10])).centers).toEqual([[5]]);
});

test("standardize is fitted to the first batch, and then kept", async () => {
  const options = { k: 2, inputTransform: "standardize" };
  const records = (values) => values.map((x) => ({ x, flat: 7 }));
  const model = await feed(options, [records([0, 2, 4]), records([100])]);
  expect(model.toJSON().transform).toEqual({ name: "standardize", means: [2, 7], deviations: [2, 0] });
  expect(model.summary.warnings).toEqual([expect.stringContaining("ignores them: flat")]);
  expect((await errorOf(() => feed(options, [records([1])]))).message).toContain("larger batch");
});

test("fit starts afresh, and leaves the stream alone", async () => {
  const rows = ordinaryRows("l1", 400, 3, 4);
  const options = { k: 4, divergence: "l1" };
  const stream = new StreamingKMeans(options);
  const own = await stream.update(rows.slice(0, 9));
  expect(outcomeOf(await stream.fit(rows))).toEqual(outcomeOf(await feed(options, [rows])));
  const model = await stream.fit(() => split(rows, [100]));
  expect(model.centers).toEqual((await feed(options, split(rows, [100]))).centers);
  expect(Array.from(model.labels)).toEqual(referenceLabels(rows, model.centers, referenceDistance("l1")));
  expectClose(model.summary.cost, referenceCost(rows, model.centers, referenceDistance("l1")));
  expect(stream.model).toBe(own);
  expect((await new StreamingKMeans({ k: 1 }).fit(() => [[0, 1], [5]])).centers).toEqual([[2]]);
});

test("options that contradict each other are refused", async () => {
  const initialModel = await kmeans([1, 2, 3], 2);
  for (const [options, words] of [
    [{ k: 2, decayFactor: 0.5, halfLife: 3 }, "only one"],
    [{ k: 2, decayFactor: 2 }, "from 0 to 1"],
    [{ k: 2, initialWeights: [1, 1] }, "no initialCenters"],
    [{ k: 2, initalModel: initialModel }, '"initialModel"'],
    [{ initialModel, divergence: "kl" }, "divergence does not match"],
    [{ initialModel, k: 1 }, "k does not match"],
    [{ initialModel, initialCenters: [1, 2] }, "Leave one out"],
    [{ initialModel: initialModel.toJSON() }, "loadModel"],
  ]) {
    expect(() => new StreamingKMeans(options)).toThrow(words);
  }
});

test("a saved stream with a damaged state is refused", async () => {
  const saved = (await feed({ k: 1, divergence: "l1" }, [[1, 2]])).toJSON();
  const damaged = (change) => () => loadModel({ ...saved, stream: { ...saved.stream, ...change } });
  expect(damaged({ clusterWeights: [] })).toThrow("stream.clusterWeights");
  expect(damaged({ medianSketches: [[[2, 1, 1, 1]]] })).toThrow("ascending");
});
