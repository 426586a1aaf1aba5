/** Times each shape on a device. The best differs from GPU to GPU, and no label depends on it. */
import type { PackedRows, ScoreTable } from "../contract.js";
import type { Gpu } from "./device.js";
import { SHAPES, type Shape } from "./pipelines.js";
import { TiledAccelerator } from "./tiled-accelerator.js";

// A billion multiply-adds: long enough to time on a fast GPU, and some 10 ms on a slow one.
const ROWS = 32_768;
const STRIDE = 64;
const CENTERS = 512;

/** The first run also compiles. */
const RUNS = 3;

const winners = new WeakMap<GPUDevice, Promise<Shape>>();

/** Never rejects: if the device is failing, the work that follows will say so. */
export function fastestShape(gpu: Gpu): Promise<Shape> {
  const winner = winners.get(gpu.device) ?? runTrial(gpu);
  winners.set(gpu.device, winner);
  return winner;
}

async function runTrial(gpu: Gpu): Promise<Shape> {
  // The kernel takes no branch on a value, so zeros cost what any data would.
  const rows: PackedRows = {
    count: ROWS,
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
  let best = { shape: SHAPES[0], elapsedMs: Infinity };
  try {
    await accelerator.tiles.upload();
    for (const shape of SHAPES) {
      accelerator.shape = shape;
      for (let run = 0; run < RUNS; run++) {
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
