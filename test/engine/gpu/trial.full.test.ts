import { expect, test, vi } from "vitest";
import { openAccelerator } from "../../../src/engine/gpu/accelerator.js";
import { acquireGpu } from "../../../src/engine/gpu/device.js";
import { HARDWARE_SHAPES } from "../../../src/engine/gpu/pipelines.js";
import { measureSpeed } from "../../../src/engine/gpu/trial.js";
import { hasGpu, newDevice } from "../../support/gpu.js";
import { expectVerdicts, makeRows, makeTable } from "./reference.js";

test.skipIf(!hasGpu)("a hardware adapter tries every shape once, and a software adapter none", async () => {
  const gpu = await acquireGpu({ device: await newDevice(), allowSoftware: true });
  const compile = vi.spyOn(gpu.device, "createComputePipelineAsync");
  const rows = makeRows(300, 5);
  const table = makeTable(40, 5);

  // Two kernels have no shape.
  const shapesCompiled = () => compile.mock.calls.length - 2;

  await expectVerdicts(await openAccelerator({ ...gpu, software: true }, rows, {}), rows, table);
  expect(shapesCompiled()).toBe(1);

  // The full trial would take a software adapter several seconds.
  const { shapes, throughput } = await measureSpeed(gpu, 256);
  expect(new Set(shapes)).toEqual(new Set(HARDWARE_SHAPES));
  expect(throughput).toBeGreaterThan(0);

  await expectVerdicts(await openAccelerator({ ...gpu, software: false }, rows, {}), rows, table, undefined, true);
  expect(shapesCompiled()).toBe(1 + HARDWARE_SHAPES.length);
});
