/** The backend contract on WebGPU. */
import type { Accelerator, LayoutOptions, PackedRows } from "../contract.js";
import { choose } from "./choose.js";
import type { Gpu } from "./device.js";
import { nearest } from "./nearest.js";
import { HARDWARE_SHAPES, shapesFor, softwareShape } from "./pipelines.js";
import { screen } from "./screen.js";
import { provenShape } from "./self-test.js";
import { checkSums, sums } from "./sums.js";
import { measureSpeed, type Speed } from "./trial.js";
import { Workspace } from "./workspace.js";

/** A trial would take a software adapter seconds. This is about SwiftShader's speed on two cores. */
const SOFTWARE_THROUGHPUT = 2e6;

/** `speed` stands in for the trial that measures a hardware adapter. */
export async function openAccelerator(
  gpu: Gpu,
  rows: PackedRows,
  options: LayoutOptions & { signal?: AbortSignal | undefined },
  speed?: Speed,
): Promise<Accelerator> {
  const { shapes, throughput } =
    speed ??
    (gpu.software
      ? { shapes: [softwareShape(rows.count), ...HARDWARE_SHAPES], throughput: SOFTWARE_THROUGHPUT }
      : await measureSpeed(gpu));
  const space = new Workspace(gpu, rows, {
    ...options,
    throughput,
    shapeFor: (task, terms, memory) => provenShape(gpu, shapesFor(task, shapes), { task, terms, memory }),
  });
  let checks = 0;
  return {
    screen: (table, labels, settle) => screen(space, table, labels, settle),
    choose: (table, choice, labels, settle) => choose(space, table, choice, labels, settle),
    nearest: (table, list, width) => nearest(space, table, list, width),
    async sums(table, list) {
      const matrix = await sums(space, table, list);
      await checkSums(rows, table, list, matrix, checks++);
      return matrix;
    },
    get layout() {
      return space.layout;
    },
    close: () => space.memory.close(),
  };
}
