/** The backend contract on WebGPU: each call walks the row tiles, and for each tile the centre chunks. */
import {
  type Accelerator,
  type Layout,
  type LayoutOptions,
  type PackedRows,
  type ScoreTable,
  strideOf,
  type Verdicts,
} from "../contract.js";
import type { Gpu } from "./device.js";
import { bindKernel, type Chunk, type Workspace } from "./dispatch.js";
import { Memory } from "./memory.js";
import { HARDWARE_SHAPES, type Shape } from "./pipelines.js";
import { planCenters, planRows, type RowPlan } from "./plan.js";
import { Queue } from "./queue.js";
import { Readback } from "./readback.js";
import { RowTiles } from "./row-tiles.js";

export type AcceleratorOptions = LayoutOptions & { signal?: AbortSignal | undefined };

export class TiledAccelerator implements Accelerator, Workspace {
  shape: Shape = HARDWARE_SHAPES[0];
  readonly plan: RowPlan;
  readonly queue: Queue;
  readonly memory: Memory;
  readonly tiles: RowTiles;
  readonly #rowCount: number;
  readonly #options: LayoutOptions;
  #mostCenters = 1;

  constructor(gpu: Gpu, rows: PackedRows, options: AcceleratorOptions) {
    this.#rowCount = rows.count;
    this.#options = options;
    this.plan = planRows(
      rows.count,
      rows.stride,
      gpu.device.limits,
      options,
      rows.sparseCols && strideOf(rows.sparseCols),
    );
    this.queue = new Queue(gpu, options.signal);
    this.memory = new Memory(this.queue, this.plan.bufferBytes);
    this.tiles = new RowTiles(rows, this.plan, this.queue, this.memory);
  }

  get layout(): Layout {
    const { strategy, centerChunks } = planCenters(this.#mostCenters, this.plan, this.#options);
    return { strategy, rowTiles: this.plan.rowTiles, centerChunks, deviceBytes: this.memory.peakBytes };
  }

  async screen(table: ScoreTable, rows: Int32Array | undefined, withGaps: boolean): Promise<Verdicts> {
    const labels = new Int32Array(rows?.length ?? this.#rowCount);
    const gaps = withGaps ? new Float32Array(labels.length) : undefined;
    const rowBytes = gaps ? 8 : 4;
    const chunks = this.#chunksOf(table);
    const readback = await this.#readback(labels.length * rowBytes);
    for (const batch of this.tiles.batches(rows, Infinity)) {
      const { offset, count } = batch;
      const output = await this.memory.reserve("output", count * 8);
      const dispatch = await bindKernel(this, "screen", batch, chunks, output);
      for (const chunk of chunks) await dispatch(chunk);
      await readback.add(output, count * rowBytes, (mapped, at) => {
        labels.set(new Int32Array(mapped, at, count), offset);
        gaps?.set(new Float32Array(mapped, at + count * 4, count), offset);
      });
    }
    await readback.flush();
    return gaps ? { labels, gaps } : { labels };
  }

  async sums(table: ScoreTable, rows: Int32Array): Promise<Float32Array> {
    const sums = new Float32Array(rows.length * table.count);
    const chunks = this.#chunksOf(table);
    const rowBytes = chunks[0].count * 4;
    const readback = await this.#readback(sums.byteLength);
    for (const batch of this.tiles.batches(rows, Math.floor(this.plan.bufferBytes / rowBytes))) {
      const output = await this.memory.reserve("output", batch.count * rowBytes);
      const dispatch = await bindKernel(this, "sums", batch, chunks, output);
      for (const chunk of chunks) {
        await dispatch(chunk);
        await readback.add(output, batch.count * chunk.count * 4, (mapped, at) => {
          const values = new Float32Array(mapped, at, batch.count * chunk.count);
          for (let row = 0, from = 0; row < batch.count; row++) {
            const to = (batch.offset + row) * table.count + chunk.first;
            for (let center = 0; center < chunk.count; center++) sums[to + center] = values[from++];
          }
        });
      }
    }
    await readback.flush();
    return sums;
  }

  close(): void {
    this.memory.close();
  }

  #chunksOf(table: ScoreTable): Chunk[] {
    const { chunkCenters, centerChunks } = planCenters(table.count, this.plan, this.#options);
    this.#mostCenters = Math.max(this.#mostCenters, table.count);
    return Array.from({ length: centerChunks }, (_, index) => {
      const first = index * chunkCenters;
      return { table, first, count: Math.min(chunkCenters, table.count - first) };
    });
  }

  async #readback(bytes: number): Promise<Readback> {
    return new Readback(this.queue, await this.memory.reserve("readback", Math.min(bytes, this.plan.bufferBytes)));
  }
}
