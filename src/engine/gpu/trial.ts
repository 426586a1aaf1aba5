/** Times each shape on a device. The best differs from GPU to GPU, and no label depends on it. */
import type { PackedRows, ScoreTable } from "../contract.js";
import type { Gpu } from "./device.js";
import { HARDWARE_SHAPES, type Shape } from "./pipelines.js";
import { TiledAccelerator } from "./tiled-accelerator.js";

// Half a billion multiply-adds: enough rows to fill a large GPU, and some milliseconds on a small one.
const ROWS = 32_768;
const STRIDE = 64;
const CENTERS = 256;

/** A shape runs until it has had this long, and its best run counts. */
const SHAPE_MS = 15;

const winners = new WeakMap<GPUDevice, Promise<Shape>>();

/** Never rejects: if the device is failing, the work that follows will say so. */
export function fastestShape(gpu: Gpu, rowCount = ROWS): Promise<Shape> {
  const winner = winners.get(gpu.device) ?? runTrial(gpu, rowCount);
  winners.set(gpu.device, winner);
  return winner;
}

async function runTrial(gpu: Gpu, rowCount: number): Promise<Shape> {
  // The kernel takes no branch on a value, so zeros cost what any data would.
  const rows: PackedRows = {
    count: rowCount,
    stride: STRIDE,
    read: async (start, end) => new Float32Array((end - start) * STRIDE),
  };
  const table: ScoreTable = {
    kernel: "product",
    count: CENTERS,
    vectors: new Float32Array(CENTERS * STRIDE),
    margins: new Float32Array(CENTERS * 4),
    relative: 0,
  };
  const accelerator = new TiledAccelerator(gpu, rows, {});
  let best = { shape: HARDWARE_SHAPES[0], elapsedMs: Infinity };
  try {
    await accelerator.tiles.upload();
    for (const shape of HARDWARE_SHAPES) {
      accelerator.shape = shape;
      // One row, so that compiling is not timed.
      await accelerator.screen(table, Int32Array.of(0), false);
      for (const deadline = performance.now() + SHAPE_MS; performance.now() < deadline; ) {
        const start = performance.now();
        await accelerator.screen(table, undefined, false);
        const elapsedMs = performance.now() - start;
        if (elapsedMs < best.elapsedMs) best = { shape, elapsedMs };
      }
    }
  } catch {
    // The best shape so far will do.
  }
  accelerator.close();
  return best.shape;
}
