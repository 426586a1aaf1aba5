// One checklist, for every estimator, divergence and backend.

import { describe, expect, test } from "vitest";
import { ESTIMATORS as DESCRIPTIONS } from "../../src/estimators/index.js";
import * as library from "../../src/index.js";
import { ordinaryRows } from "../support/datasets.js";
import { ESTIMATORS, estimator } from "../support/estimators.js";
import { expectClose, outcomeOf } from "../support/expect.js";
import { backends } from "../support/gpu.js";
import { grid } from "../support/grid.js";
import { DIVERGENCES, referenceDistance } from "../support/reference.js";

test("the checklist covers every estimator", () => {
  const exported = Object.entries(library).filter(([, value]) => typeof value.prototype?.fit === "function");
  expect(exported.map(([name]) => name).sort()).toEqual(ESTIMATORS.toSorted());
});

describe.each(DESCRIPTIONS)("the description of $name", ({ name, alias, options, supports }) => {
  test("has its own alias, and the names of the estimator and its options", async () => {
    const made = estimator(name, 2);
    expect(DESCRIPTIONS.filter((other) => other.alias === alias)).toHaveLength(1);
    expect([made.constructor.name, (await made.fit([1, 2, 8, 9])).estimator]).toEqual([name, name]);
    expect(Object.keys(made.options)).toEqual(Object.keys(options));
  });

  test("says truly whether it takes batches and streams", async () => {
    const made = estimator(name, 2);
    const [{ status }] = await Promise.allSettled([made.fit(() => [ordinaryRows("logistic", 40, 3, 3)])]);
    expect([status === "fulfilled", "fitStream" in made]).toEqual([supports.batches, supports.streams]);
  });
});

const combinations = [
  ...DESCRIPTIONS.flatMap((description) => DIVERGENCES.map((divergence) => [description, divergence, "cpu"])),
  ...grid(DESCRIPTIONS, DIVERGENCES, backends.slice(1)),
].map(([{ name, supports }, divergence, backend]) => ({ name, supports, divergence, backend }));

describe.each(combinations)("$name, $divergence, $backend", ({ name, supports, divergence, backend }) => {
  const rows = ordinaryRows("logistic", 40, 3, 3).map((row) => Object.freeze(row));
  const weights = Object.freeze(rows.map((_, row) => 1 + (row % 3)));
  const fit = (data, k, run = {}) => estimator(name, k, { divergence, seed: 5 }).fit(data, { backend, ...run });
  let fitted: Promise<library.Fitted<library.Model>> | undefined;
  const model = () => {
    // Frozen rows would make any write to them throw.
    fitted ??= fit(Object.freeze(rows), 3, { weights });
    return fitted;
  };

  test("labels, sizes and cost describe the centres", async () => {
    const { labels, centers, summary } = await model();
    const distance = referenceDistance(divergence);
    expect(summary.backend).toBe(backend);
    expect(summary.clusterSizes).toEqual(centers.map((_, label) => labels.filter((own) => own === label).length));
    const costOf = (row, at) => (labels[at] < 0 ? 0 : weights[at] * distance(row, centers[labels[at]]));
    expectClose(
      summary.cost,
      rows.reduce((cost, row, at) => cost + costOf(row, at), 0),
    );
  });

  test("a seed repeats, on the CPU too, and the input is unchanged", async () => {
    const data = Float64Array.from(rows.flat());
    const again = await fit({ data, cols: 3 }, 3, { weights, backend: supports.sameOnEveryBackend ? "cpu" : backend });
    expect(outcomeOf(again)).toEqual(outcomeOf(await model()));
    expect(Array.from(data)).toEqual(rows.flat());
  });

  test("a row of no weight has no influence", async () => {
    const { centers, labels, summary } = await fit([[0.999, 0.001, 0.999], ...rows], 3, { weights: [0, ...weights] });
    const without = await model();
    expect([centers, labels.slice(1), summary.cost]).toEqual([without.centers, without.labels, without.summary.cost]);
  });

  test("saving and loading keeps everything but the labels", async () => {
    const original = await model();
    const loaded = library.loadModel(JSON.stringify(original));
    expect({ ...loaded }).toEqual({ ...original, labels: undefined });
    expect(JSON.stringify(loaded)).toBe(JSON.stringify(original));
    expect(await loaded.predict(rows, { backend })).toEqual(original.labels);
  });

  test("predictSync gives the engine's labels, near the training rows and far from them", async () => {
    const fitted = await model();
    const probes = [...rows, ...rows.map((row) => row.map((value) => value ** 9)), ...fitted.centers];
    const labels = await fitted.predict(probes, { backend });
    expect(fitted.predictSync(probes)).toEqual(labels);
    expect(library.loadModel(JSON.stringify(fitted)).predictSync(probes)).toEqual(labels);
    expect(await fitted.predict(probes.slice(39, 41))).toEqual(labels.slice(39, 41));
  });

  test("one row, one column and duplicates", async () => {
    const single = await fit([rows[0]], 2);
    expect([single.centers.length, Array.from(single.labels), single.summary.cost]).toEqual([1, [0], 0]);
    // One column has only two directions.
    const [low, high] = divergence === "spherical" ? [-1, 1] : [0.1, 0.9];
    const { labels } = await fit([low, low + 0.01, high, high + 0.01, low + 0.02, high + 0.02], 2);
    expect(Array.from(labels, (label) => label === labels[0])).toEqual([true, true, false, false, true, false]);
    const copies = await fit(new Array(6).fill(rows[1]), 3);
    expectClose(copies.summary.cost, 0, 1e-14, 1);
    expect(copies.centers.flat().every(Number.isFinite)).toBe(true);
  });

  test("bad input and an abort are refused", async () => {
    await expect(fit([...rows, [0.5, Number.NaN, 0.5]], 3)).rejects.toThrow(/Row 40, column 1 is NaN/);
    await expect(fit([], 3)).rejects.toMatchObject({ code: "INVALID_DATA" });
    await expect((await model()).predict([[0.5, 0.5]])).rejects.toThrow(/3 columns/);
    await expect(fit(rows, 3, { signal: AbortSignal.abort() })).rejects.toMatchObject({ code: "ABORTED" });
    const controller = new AbortController();
    const running = fit(rows, 3, { signal: controller.signal, onProgress: () => controller.abort() });
    await expect(running).rejects.toMatchObject({ code: "ABORTED" });
  });
});
