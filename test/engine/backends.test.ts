import { describe, expect, test } from "vitest";
import { GeneralizedKMeans, kmeans } from "../../src/index.js";
import { generator, ordinaryRows } from "../support/datasets.js";
import { outcomeOf } from "../support/expect.js";
import { hasGpu, newDevice } from "../support/gpu.js";
import { FULL, sample } from "../support/grid.js";

const rows = ordinaryRows("squaredEuclidean", 2000, 6, 9);

test("a small job stays on one CPU thread, and says why", async () => {
  const { backend, plan } = (await kmeans(rows, 4)).summary;
  expect(backend).toBe("cpu");
  expect(plan).toMatchObject({
    threads: 1,
    adapter: null,
    deviceBytes: 0,
    reason: expect.stringContaining("too small"),
  });
});

describe.runIf(hasGpu)("on a GPU", () => {
  test("the plan shows the tiling", async () => {
    const { plan } = (
      await kmeans(rows, 10, { backend: "webgpu", chunkSize: 4, maxBufferBytes: 16384, localSearch: false })
    ).summary;
    expect(plan).toMatchObject({ strategy: "chunked", centerChunks: 3, rowTiles: 4, adapter: expect.any(String) });
    expect(plan.deviceBytes).toBeGreaterThan(rows.length * 6 * 4);
  });

  test.runIf(FULL)("data larger than one 128 MiB binding fits", async () => {
    const random = generator(2);
    const data = new Float32Array(140_000 * 256).map((_, at) =>
      at % 256 === 255 ? 50 * (Math.floor(at / 256) % 3) : random.uniform(),
    );
    const initialCenters = [0, 1, 2].map((row) => data.subarray(row * 256, (row + 1) * 256));
    const { labels, summary } = await new GeneralizedKMeans({ initialCenters }).fit(
      { data, cols: 256 },
      { backend: "webgpu" },
    );
    expect(summary.plan.deviceBytes).toBeGreaterThan(2 ** 27);
    expect(summary.plan).toMatchObject({ rowTiles: 2, undecidedRows: 0 });
    expect(labels.findIndex((label, row) => label !== row % 3)).toBe(-1);
  });

  test("centres larger than maxBufferBytes fit", async () => {
    const wide = ordinaryRows("squaredEuclidean", 300, 100, 40);
    const fit = (run) => kmeans(wide, 40, { maxIter: 3, localSearch: false, ...run });
    const tiled = await fit({ backend: "webgpu", maxBufferBytes: 4096 });
    expect(tiled.summary.plan.centerChunks).toBe(4);
    expect(outcomeOf(tiled)).toEqual(outcomeOf(await fit({ backend: "cpu" })));
  });

  test.runIf(FULL)("a fit with many centres is the CPU's", async () => {
    const many = ordinaryRows("kl", 20_000, 40, 300);
    const fit = (backend) => kmeans(many, 256, { divergence: "kl", maxIter: 8, backend, threads: 2 });
    const model = await fit("webgpu");
    expect(model.summary).toMatchObject({ method: "splitTree", backend: "webgpu" });
    expect(outcomeOf(model)).toEqual(outcomeOf(await fit("cpu")));
  });

  test("the caller's device outlives the fit", async () => {
    const device = await newDevice();
    for (let round = 0; round < 2; round++) expect((await kmeans(rows, 3, { device })).summary.backend).toBe("webgpu");
    device.destroy();
  });

  describe.each(sample(["iterating", "seeding"], 1))("when the device is destroyed while %s", (phase) => {
    const fitUntilLost = async (backend) => {
      const device = await newDevice();
      const onProgress = (progress) => progress.phase === phase && setTimeout(() => device.destroy());
      return kmeans(rows, 20, { backend, device, onProgress, tol: 0 });
    };

    test("auto finishes on the CPU with the same model", async () => {
      const model = await fitUntilLost("auto");
      expect(model.summary).toMatchObject({ backend: "cpu", plan: { reason: expect.stringContaining("took over") } });
      expect(outcomeOf(model)).toEqual(outcomeOf(await kmeans(rows, 20, { backend: "cpu", tol: 0 })));
    });

    test("webgpu rejects", () => expect(fitUntilLost("webgpu")).rejects.toMatchObject({ code: "GPU_FAILED" }));
  });
});
