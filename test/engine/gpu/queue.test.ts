import { describe, expect, test, vi } from "vitest";
import { openAccelerator } from "../../../src/engine/gpu/accelerator.js";
import { acquireGpu } from "../../../src/engine/gpu/device.js";
import { hasGpu, newDevice } from "../../support/gpu.js";
import { expectVerdicts, makeRows, makeTable, screened } from "./reference.js";

describe.skipIf(!hasGpu)("the queue", () => {
  const rows = makeRows(9000, 32);
  const table = makeTable(400, 32);

  async function screenForever(device, signal?) {
    const accelerator = await openAccelerator(await acquireGpu({ device, allowSoftware: true }), rows, { signal });
    try {
      for (;;) await screened(accelerator, rows, table);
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
    const few = makeRows(70, 32);
    const accelerator = await openAccelerator(await acquireGpu({ device, allowSoftware: true }), few, {});
    await screened(accelerator, few, table);
    const submit = device.queue.submit.bind(device.queue);
    let submits = 0;
    device.queue.submit = (commands) => {
      if (++submits === 2) controller.abort();
      submit(commands);
    };
    await expect(screenForever(device, controller.signal)).rejects.toMatchObject({ code: "ABORTED" });
    expect(submits).toBe(2);
    await expectVerdicts(accelerator, few, table, undefined, true);
  });

  /** An accelerator that has had a first pass, on a device whose calls from then on are counted. */
  async function watched(rows, table, options = {}) {
    const device = await newDevice();
    const createBuffer = vi.spyOn(device, "createBuffer");
    const accelerator = await openAccelerator(await acquireGpu({ device, allowSoftware: true }), rows, options);
    const values = new Int32Array(rows.count).fill(-1);
    const pass = async (table, settle = async (_verdicts) => {}) => accelerator.screen(table, { values }, settle);
    await pass(table);
    const reads = [];
    for (const { value: buffer } of createBuffer.mock.results) {
      const mapAsync = buffer.mapAsync.bind(buffer);
      buffer.mapAsync = (mode, start, bytes) => reads.push(bytes) && mapAsync(mode, start, bytes);
    }
    return { device, values, pass, reads };
  }

  test("reads back once for all tiles and chunks, with one error scope for each submit", async () => {
    const table = makeTable(20, 32);
    const { device, pass, reads } = await watched(rows, table, { maxBufferBytes: 2 ** 19, chunkSize: 8 });
    const scopes = vi.spyOn(device, "popErrorScope");
    const submits = vi.spyOn(device.queue, "submit");
    await pass(table);
    expect(reads).toHaveLength(1);
    expect(scopes.mock.calls.length).toBe(submits.mock.calls.length);
  });

  test("reads back little when few labels change, and again when it has guessed too few", async () => {
    const table = { ...makeTable(20, 32), relative: 0 };
    const { values, pass, reads } = await watched(rows, table);
    await pass(table);
    reads.length = 0;
    await pass(table, async ({ changed }) => expect(changed).toHaveLength(0));
    expect(reads).toHaveLength(1);
    expect(reads[0]).toBeLessThan(rows.count * 3);

    const other = makeTable(20, 32, "product", 5);
    await pass(other);
    expect(reads).toHaveLength(3);
    expect(values).toEqual((await watched(rows, other)).values);
  });

  test("has the next segment on the device while the host settles one", async () => {
    const table = makeTable(3, 4);
    const { pass, reads } = await watched(makeRows(2 ** 17, 4), table);
    const ranges = [];
    await pass(table, async ({ start, end }) => {
      await vi.waitFor(() => expect(reads).toHaveLength(2), 10_000);
      ranges.push([start, end]);
    });
    expect(ranges).toEqual([
      [0, 2 ** 16],
      [2 ** 16, 2 ** 17],
    ]);
  });
});
