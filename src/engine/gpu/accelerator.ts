import type { Accelerator, PackedRows } from "../contract.js";
import type { Gpu } from "./device.js";
import { type Shape, softwareShape } from "./pipelines.js";
import { type AcceleratorOptions, TiledAccelerator } from "./tiled-accelerator.js";
import { fastestShape } from "./trial.js";

export { MAX_GPU_COLS } from "./plan.js";

/** Uploads the rows. `shape` overrides the trial that picks one on a hardware adapter. */
export async function openAccelerator(
  gpu: Gpu,
  rows: PackedRows,
  options: AcceleratorOptions,
  shape: Shape | undefined = gpu.software ? softwareShape(rows.count) : undefined,
): Promise<Accelerator> {
  const accelerator = new TiledAccelerator(gpu, rows, options);
  try {
    accelerator.shape = shape ?? (await accelerator.queue.wait(fastestShape(gpu)));
    await accelerator.tiles.upload();
    return accelerator;
  } catch (error) {
    accelerator.close();
    throw error;
  }
}
