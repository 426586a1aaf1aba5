import { describe, expect, test } from "vitest";
import { openAccelerator } from "../../../src/engine/gpu/accelerator.js";
import { acquireGpu } from "../../../src/engine/gpu/device.js";
import { hasGpu, newDevice } from "../../support/gpu.js";
import { expectSums, expectVerdicts, makeRows, makeTable, screened, someRows } from "./reference.js";

/** A real device on which a buffer that would exceed `budget` is made too large, so that it really fails. */
async function gpuWith(budget) {
  const device = await newDevice();
  const usage = { held: 0, largest: 0, created: 0 };
  const createBuffer = device.createBuffer.bind(device);
  device.createBuffer = (descriptor) => {
    if (usage.held + descriptor.size > budget) return createBuffer({ ...descriptor, size: 2 ** 40 });
    const buffer = createBuffer(descriptor);
    usage.created++;
    usage.held += buffer.size;
    usage.largest = Math.max(usage.largest, buffer.size);
    const destroy = buffer.destroy.bind(buffer);
    buffer.destroy = () => {
      usage.held -= buffer.size;
      destroy();
    };
    return buffer;
  };
  return { gpu: await acquireGpu({ device, allowSoftware: true }), usage };
}

describe.skipIf(!hasGpu)("GPU memory", () => {
  const table = makeTable(11, 16);

  test("keeps to maxBufferBytes, is reused, is counted and is freed", async () => {
    const { gpu, usage } = await gpuWith(Infinity);
    const rows = makeRows(2000, 16);
    const accelerator = await openAccelerator(gpu, rows, { maxBufferBytes: 5000 });
    const pass = async () => {
      await screened(accelerator, rows, makeTable(100, 16), undefined, true);
      await accelerator.sums(table, someRows(2000, 0.5));
      return usage.created;
    };
    expect(await pass()).toBe(await pass());
    expect(usage.largest).toBeLessThanOrEqual(5000);
    expect(accelerator.layout.deviceBytes).toBe(usage.held);
    accelerator.close();
    expect(usage.held).toBe(0);
    await expect(pass()).rejects.toMatchObject({ code: "GPU_FAILED" });
    expect(usage.held).toBe(0);
  });

  test("keeps the tiles that fit and streams the rest", async () => {
    const { gpu } = await gpuWith(250_000);
    const rows = makeRows(5000, 16);
    const accelerator = await openAccelerator(gpu, rows, { maxBufferBytes: 16_384 });
    const list = someRows(5000, 0.01);
    await expectVerdicts(accelerator, rows, table, list, true);
    expectSums(await accelerator.sums(table, list), rows, table, list);
    rows.rowsRead = 0;
    await expectVerdicts(accelerator, rows, table, undefined, true);
    expect(rows.rowsRead).toBeGreaterThan(1875);
    expect(rows.rowsRead).toBeLessThan(3500);
    accelerator.close();
  });

  test("a fit that runs out does not disturb another on the same device", async () => {
    const { gpu } = await gpuWith(100_000);
    const screen = async (rows) => {
      const accelerator = await openAccelerator(gpu, rows, {});
      await expectVerdicts(accelerator, rows, table, undefined, true);
    };
    const [large, small] = await Promise.allSettled([screen(makeRows(5000, 16)), screen(makeRows(100, 16))]);
    expect(large).toMatchObject({ reason: { code: "GPU_FAILED", message: expect.stringContaining("maxBufferBytes") } });
    expect(small.status).toBe("fulfilled");
  });
});
