/** Measures a device, once. The best shape differs from GPU to GPU, and no label depends on it. */
import type { ScoreTable } from "../contract.js";
import { type Gpu, oncePerDevice } from "./device.js";
import { Memory } from "./memory.js";
import { HARDWARE_SHAPES, type Shape } from "./pipelines.js";
import { Queue } from "./queue.js";
import { rowsInMemory } from "./reference.js";
import { screen } from "./screen.js";
import { provenShape } from "./self-test.js";
import { Workspace } from "./workspace.js";

export interface Speed {
  /** The fastest first. */
  readonly shapes: readonly Shape[];
  /** That one's multiply-adds a millisecond. */
  readonly throughput: number;
}

/** Enough rows to fill a large GPU. The centres grow until a pass can be told from a round trip. */
const ROWS = 32_768;
const STRIDE = 64;
const CENTERS = { least: 32, most: 32_768 };
const LEAST_PASS_MS = 8;

/** Until it is measured, a GPU is taken to be a slow one, so that no submit runs long. */
const MODEST_THROUGHPUT = 1e8;

const ROUND_TRIPS = 3;

async function timeOf(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** The milliseconds from a submit to its answer, with no work in it. This needs no kernel, so it is quick to learn. */
export function measureRoundTrip(gpu: Gpu): Promise<number> {
  return oncePerDevice(gpu, "round trip", async () => {
    const queue = new Queue(gpu, MODEST_THROUGHPUT, undefined);
    const memory = new Memory(queue, 16);
    try {
      const { readback } = await memory.reserve({ readback: 16 });
      const times: number[] = [];
      while (times.length < ROUND_TRIPS) {
        queue.clear(readback, 16);
        times.push(await timeOf(() => queue.read(readback, 16, () => {})));
      }
      return times.sort((a, b) => a - b)[ROUND_TRIPS >> 1];
    } finally {
      memory.close();
    }
  });
}

export function measureSpeed(gpu: Gpu, rowCount = ROWS): Promise<Speed> {
  return oncePerDevice(gpu, "speed", async () => {
    const roundTripMs = await measureRoundTrip(gpu);
    const shapes = await usableShapes(gpu);
    let shape = shapes[0];
    // The kernel takes no branch on a value, so zeros cost what any data would.
    const rows = rowsInMemory(new Float32Array(rowCount * STRIDE), STRIDE);
    const space = new Workspace(gpu, rows, { throughput: MODEST_THROUGHPUT, shapeFor: async () => shape });
    const values = new Int32Array(rowCount);
    const passMs = async (table: ScoreTable): Promise<number> => {
      const pass = (): Promise<void> => screen(space, table, { values }, async () => {});
      // The quicker of two, since the first also sends data and wakes the device.
      return Math.max(Math.min(await timeOf(pass), await timeOf(pass)) - roundTripMs, 0.1);
    };
    try {
      let table = tableOf(CENTERS.least);
      let firstMs = await passMs(table);
      while (firstMs < Math.max(LEAST_PASS_MS, roundTripMs / 2) && table.count < CENTERS.most) {
        table = tableOf(4 * table.count);
        firstMs = await passMs(table);
      }
      const timed = [{ shape, ms: firstMs }];
      for (shape of shapes.slice(1)) timed.push({ shape, ms: await passMs(table) });
      timed.sort((a, b) => a.ms - b.ms);
      return { shapes: timed.map(({ shape }) => shape), throughput: (rowCount * STRIDE * table.count) / timed[0].ms };
    } finally {
      space.memory.close();
    }
  });
}

/** Those that compile, which they do side by side. */
async function usableShapes(gpu: Gpu): Promise<Shape[]> {
  const fallingBack = HARDWARE_SHAPES.map((shape) =>
    provenShape(gpu, [shape, ...HARDWARE_SHAPES], { task: "screen", terms: "product" }),
  );
  return [...new Set(await Promise.all(fallingBack))];
}

/** The first centre wins every row, as the labels say already, so nothing but the report's head is news. */
function tableOf(count: number): ScoreTable {
  const margins = new Float32Array(count * 4).map((_, at) => (at % 4 ? 0 : at));
  return { kernel: "product", count, vectors: new Float32Array(count * STRIDE), margins, relative: 0 };
}
