import { afterEach, describe, expect, test, vi } from "vitest";
import { formatMessage } from "../../../src/core/message.js";
import { chooseBackend } from "../../../src/engine/choose-backend.js";
import { acquireGpu } from "../../../src/engine/gpu/device.js";
import { softwareShape } from "../../../src/engine/gpu/pipelines.js";
import { kmeans } from "../../../src/index.js";
import { ordinaryRows } from "../../support/datasets.js";
import { outcomeOf } from "../../support/expect.js";
import { hasGpu, newDevice } from "../../support/gpu.js";
import { FULL } from "../../support/grid.js";
import { delayingReadbacks } from "./misbehaving.js";

/** Ten steps that would each take the CPU a quarter of a second. */
const JOB = { rows: 100_000, width: 75, sparse: false, threads: 1, centers: 1000, passes: 10 };

let shared: GPUDevice | undefined;

/** Offers a real device as the machine's hardware GPU. Its `throughput`, if given, is not measured. */
async function offer(device, throughput?) {
  shared = device;
  const adapter = { info: { description: "A discrete card" }, requestDevice: async () => device };
  vi.stubGlobal("navigator", { gpu: { requestAdapter: async () => adapter } });
  const gpu = await acquireGpu({ allowSoftware: false });
  if (throughput) gpu.memo.set("speed", Promise.resolve({ shapes: [softwareShape(1)], throughput }));
  return gpu;
}

async function reasonFor(job, options = {}) {
  return formatMessage((await chooseBackend(options, job)).reason);
}

afterEach(async () => {
  shared?.destroy();
  await shared?.lost;
  vi.unstubAllGlobals();
});

describe.runIf(hasGpu)('backend "auto"', () => {
  test("takes a quick GPU, but only for the steps that pay for a round trip", async () => {
    const gpu = await offer(
      delayingReadbacks(await newDevice(), () => 10),
      1e9,
    );
    const choice = await chooseBackend({}, JOB);
    expect(choice.gpu).toBe(gpu);
    expect(formatMessage(choice.reason)).toMatch(/^At 2000 GFLOP\/s and [\d.]+ ms a round trip/);
    expect(choice.pays({ rows: 100_000, centers: 1000 })).toBe(true);
    expect(choice.pays({ rows: 100_000, centers: 20 })).toBe(false);
    expect(choice.pays({ rows: 2000, centers: 1000 })).toBe(false);
  });

  test("leaves the same GPU alone if its readbacks are slow, unless the steps are long", async () => {
    const gpu = await offer(
      delayingReadbacks(await newDevice(), () => 130),
      1e9,
    );
    expect(await reasonFor(JOB)).toMatch(/^At \d{3} ms a round trip, the job's steps are too short/);
    expect((await chooseBackend({}, { ...JOB, rows: 2e6 })).gpu).toBe(gpu);
  });

  test("leaves a GPU alone that is no quicker than the CPU's threads", async () => {
    const gpu = await offer(await newDevice(), 2e8);
    expect((await chooseBackend({}, { ...JOB, rows: 1e7 })).gpu).toBe(gpu);
    expect(await reasonFor({ ...JOB, rows: 1e7, threads: 16 })).toMatch(/would not beat the CPU/);
  });

  test.runIf(FULL && process.env.GKMEANS_TEST_ADAPTER !== "system")(
    "sees through a software adapter's name",
    async () => {
      await offer(await newDevice());
      expect(await reasonFor({ ...JOB, rows: 1e7, threads: 8 })).toMatch(/GFLOP.*would not beat the CPU/);
    },
  );

  test("leaves four columns to the k-d tree, where there is one", async () => {
    const gpu = await offer(await newDevice(), 1e9);
    const narrow = { ...JOB, rows: 1e8, width: 4 };
    expect(await reasonFor(narrow)).toMatch(/k-d tree/);
    expect((await chooseBackend({ pruning: false }, narrow)).gpu).toBe(gpu);
    expect((await chooseBackend({}, { ...narrow, centers: 20_000 })).gpu).toBe(gpu);
  });

  test("gives the same model whichever it chooses", async () => {
    const gpu = await offer(await newDevice(), 1e9);
    const rows = ordinaryRows("squaredEuclidean", 4000, 48, 30);
    const fit = (roundTripMs) => {
      gpu.memo.set("round trip", Promise.resolve(roundTripMs));
      return kmeans(rows, 200, { initialCenters: rows.slice(0, 200), maxIter: 12, threads: 1 });
    };
    const [quick, slow] = [await fit(0.01), await fit(100)];
    expect([quick.summary.backend, slow.summary.backend]).toEqual(["webgpu", "cpu"]);
    expect(outcomeOf(quick)).toEqual(outcomeOf(slow));
  });
});
