import { expect, test, vi } from "vitest";
import { openAccelerator } from "../../../src/engine/gpu/accelerator.js";
import { acquireGpu } from "../../../src/engine/gpu/device.js";
import { HARDWARE_SHAPES } from "../../../src/engine/gpu/pipelines.js";
import { fastestShape } from "../../../src/engine/gpu/trial.js";
import { hasGpu, newDevice } from "../../support/gpu.js";
import { expectVerdicts, makeRows, makeTable } from "./reference.js";

test.skipIf(!hasGpu)("a hardware adapter tries every shape once, and a software adapter none", async () => {
  const gpu = await acquireGpu({ device: await newDevice(), allowSoftware: true });
  const compile = vi.spyOn(gpu.device, "createComputePipelineAsync");
  const submit = vi.spyOn(gpu.device.queue, "submit");
  const rows = makeRows(300, 5);
  const table = makeTable(40, 5);

  await openAccelerator({ ...gpu, software: true }, rows, {});
  expect(compile).not.toHaveBeenCalled();

  // The full trial would take a software adapter half a minute.
  expect(HARDWARE_SHAPES).toContain(await fastestShape(gpu, 256));
  expect(compile).toHaveBeenCalledTimes(HARDWARE_SHAPES.length);

  submit.mockClear();
  const accelerator = await openAccelerator({ ...gpu, software: false }, rows, {});
  expect(submit).not.toHaveBeenCalled();
  expectVerdicts(await accelerator.screen(table, undefined, true), rows, table);
  expect(compile).toHaveBeenCalledTimes(HARDWARE_SHAPES.length);
});
