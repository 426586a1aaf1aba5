import { describe, expect, test, vi } from "vitest";
import { openAccelerator } from "../../../src/engine/gpu/accelerator.js";
import { acquireGpu } from "../../../src/engine/gpu/device.js";
import { hasGpu, newDevice } from "../../support/gpu.js";
import { expectVerdicts, makeRows, makeTable } from "./reference.js";

describe.skipIf(!hasGpu)("the queue", () => {
  const rows = makeRows(9000, 32);
  const table = makeTable(400, 32);

  async function screenForever(device, signal?) {
    const accelerator = await openAccelerator(await acquireGpu({ device, allowSoftware: true }), rows, { signal });
    try {
      for (;;) await accelerator.screen(table, undefined, false);
    } finally {
      accelerator.close();
    }
  }

  test.each([0, 3, 30, 800])("rejects when the device is destroyed after %i ms", async (delay) => {
    const device = await newDevice();
    setTimeout(() => device.destroy(), delay);
    await expect(screenForever(device)).rejects.toMatchObject({ code: "GPU_FAILED" });
    await expect(screenForever(device)).rejects.toMatchObject({ code: "GPU_FAILED" });
  });

  test("stops submitting once aborted, and leaves the device usable", async () => {
    const device = await newDevice();
    const controller = new AbortController();
    const submit = device.queue.submit.bind(device.queue);
    let submits = 0;
    device.queue.submit = (commands) => {
      if (++submits === 2) controller.abort();
      submit(commands);
    };
    await expect(screenForever(device, controller.signal)).rejects.toMatchObject({ code: "ABORTED" });
    expect(submits).toBe(2);

    const few = makeRows(70, 32);
    const accelerator = await openAccelerator(await acquireGpu({ device, allowSoftware: true }), few, {});
    expectVerdicts(await accelerator.screen(table, undefined, true), few, table);
  });

  test("reads back once for all tiles and chunks", async () => {
    const device = await newDevice();
    const createBuffer = vi.spyOn(device, "createBuffer");
    const gpu = await acquireGpu({ device, allowSoftware: true });
    const accelerator = await openAccelerator(gpu, rows, { maxBufferBytes: 2 ** 19, chunkSize: 8 });
    await accelerator.screen(makeTable(20, 32), undefined, false);
    const readback = createBuffer.mock.results.map(({ value }) => value).find(({ label }) => label === "readback");
    const mapAsync = vi.spyOn(readback, "mapAsync");
    await accelerator.screen(makeTable(20, 32), undefined, false);
    expect(mapAsync.mock.calls).toEqual([[1, 0, rows.count * 4]]);
  });
});
