import { describe, expect, test } from "vitest";
import { kmeans } from "../../src/index.js";
import { ordinaryRows, toSingle } from "../support/datasets.js";
import { outcomeOf } from "../support/expect.js";
import { backends } from "../support/gpu.js";

const data = toSingle(ordinaryRows("squaredEuclidean", 20_000, 24, 10));

test("any number of threads gives the same model, search included", async () => {
  const rows = ordinaryRows("kl", 4000, 5, 10);
  const expected = outcomeOf(await kmeans(rows, 14, { divergence: "kl", threads: 1 }));
  for (const threads of [2, 5]) {
    const model = await kmeans(rows, 14, { divergence: "kl", threads });
    expect(model.summary.plan.threads).toBe(threads);
    expect(outcomeOf(model)).toEqual(expected);
  }
});

test("fits that run at once do not disturb each other", async () => {
  const fit = async (k) => outcomeOf(await kmeans(data, k, { threads: 2, maxIter: 8 }));
  const together = await Promise.all([fit(5), fit(30), fit(17)]);
  expect(together).toEqual([await fit(5), await fit(30), await fit(17)]);
});

test("timers run during a fit on one thread", async () => {
  let ticks = 0;
  const timer = setInterval(() => ticks++, 1);
  await kmeans(data, 100, { threads: 1, maxIter: 20 });
  clearInterval(timer);
  expect(ticks).toBeGreaterThan(3);
});

describe.each(backends)("aborting on %s", (backend) => {
  test.each([0, 2, 10, 40])("after %i ms rejects, and leaves the engine sound", async (delay) => {
    const signal = AbortSignal.timeout(delay);
    const reports: boolean[] = [];
    const onProgress = () => reports.push(signal.aborted);
    const fit = kmeans(data, 200, { backend, threads: 2, runs: 1000, signal, onProgress });
    await expect(fit).rejects.toMatchObject({ name: "AbortError", code: "ABORTED", cause: { name: "TimeoutError" } });
    expect((await kmeans([0, 1, 10, 11], 2, { backend })).summary.cost).toBe(1);
    expect(reports).not.toContain(true);
  });
});

test("an error in onProgress ends the fit", async () => {
  const onProgress = () => Promise.reject(new Error("stop here"));
  await expect(kmeans(data, 5, { threads: 2, onProgress })).rejects.toThrow("stop here");
});
