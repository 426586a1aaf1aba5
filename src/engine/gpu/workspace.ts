/** One data set's share of a device, and what every kernel needs to run on it. */
import { roundUp } from "../../core/matrix.js";
import { type Layout, type LayoutOptions, type PackedRows, type ScoreTable, strideOf } from "../contract.js";
import { type BatchFields, type Buffers, encodeBatch, UNIFORM_BYTES } from "./buffers.js";
import { type CenterChunks, sendTable } from "./center-chunks.js";
import type { Gpu } from "./device.js";
import { Memory } from "./memory.js";
import { type Pipeline, rowsPerWorkgroup, type Shape, shapedPipeline, type Task, type Terms } from "./pipelines.js";
import { BLOCK_CENTERS, type CenterPlan, planCenters, planRows, type RowPlan } from "./plan.js";
import { Queue } from "./queue.js";
import { type Batch, RowTiles } from "./row-tiles.js";

const MAX_WORKGROUPS = 65_535;

/** What a pair of row and centre costs beyond its sum, in multiply-adds. */
const PAIR_WORK = 12;

export interface WorkspaceOptions extends LayoutOptions {
  readonly signal?: AbortSignal | undefined;
  /** The device's speed, in multiply-adds a millisecond. It sets the length of a submit. */
  readonly throughput: number;
  shapeFor(task: Task, terms: Terms, memory: Memory): Promise<Shape>;
  /** Whose rows give way if the device runs out of memory. By default, these. */
  readonly donor?: Memory | undefined;
}

export interface Kernel {
  readonly pipeline: Pipeline;
  readonly shape: Shape;
}

export interface Prepared extends Kernel {
  readonly centers: CenterChunks;
}

/** A batch of rows, ready for a kernel. */
export interface BoundBatch {
  readonly count: number;
  readonly fields: BatchFields;
  readonly buffers: Buffers & { batch: GPUBuffer };
}

export class Workspace {
  readonly gpu: Gpu;
  readonly rows: PackedRows;
  readonly plan: RowPlan;
  readonly queue: Queue;
  readonly memory: Memory;
  readonly tiles: RowTiles;
  /** Of the last pass that used the "labels" buffer: the fraction of rows it reported, and those it left undecided. */
  lastPass = { reportedFraction: 1, undecided: [] as number[] };
  readonly #held = new WeakMap<GPUBuffer, ArrayBufferView>();
  readonly #options: WorkspaceOptions;
  #mostCenters = 1;

  constructor(gpu: Gpu, rows: PackedRows, options: WorkspaceOptions) {
    const sparseStride = rows.sparseCols && strideOf(rows.sparseCols);
    this.gpu = gpu;
    this.rows = rows;
    this.#options = options;
    this.plan = planRows(rows.count, rows.stride, gpu.device.limits, options, sparseStride);
    this.queue = new Queue(gpu, options.throughput, options.signal);
    this.memory = new Memory(this.queue, this.plan.bufferBytes, options.donor);
    this.tiles = new RowTiles(gpu, rows, this.plan, this.queue, this.memory);
  }

  get layout(): Layout {
    const { strategy, centerChunks } = planCenters(this.#mostCenters, this.plan, this.#options);
    return { strategy, rowTiles: this.plan.rowTiles, centerChunks, deviceBytes: this.memory.peakBytes };
  }

  /** Compiles the task's kernel, and sends the device the table and, the first time, the rows. */
  async prepare(task: Task, table: ScoreTable, mostInChunk = Infinity): Promise<Prepared> {
    const chunkCenters = task === "choose" ? table.count : Math.min(mostInChunk, this.#planFor(table).chunkCenters);
    const terms = this.plan.sparseStride ? "sparse" : table.kernel;
    const shape = await this.queue.wait(this.#options.shapeFor(task, terms, this.memory));
    const pipeline = await this.queue.wait(shapedPipeline(this.gpu, task, terms, shape));
    await this.tiles.upload();
    return { pipeline, shape, centers: await sendTable(this, table, chunkCenters) };
  }

  /** Writes `values`, unless they are the array that was written before. Says whether it did. */
  hold(buffer: GPUBuffer, values: ArrayBufferView): boolean {
    if (this.#held.get(buffer) === values) return false;
    this.#held.set(buffer, values);
    this.queue.write(buffer, values);
    return true;
  }

  /** Adds the batch's own fields and buffers to a kernel's. Reserve the kernel's first: that may evict the rows. */
  async bind(batch: Batch, fields: BatchFields, buffers: Buffers): Promise<BoundBatch> {
    const own = await this.memory.reserve({ batch: UNIFORM_BYTES, list: batch.list?.byteLength ?? 0 });
    const rows = await this.tiles.bufferOf(batch);
    if (batch.list) this.queue.write(own.list, batch.list);
    return {
      count: batch.count,
      fields: { ...this.tiles.fieldsOf(batch), ...fields },
      buffers: { ...buffers, ...own, rows },
    };
  }

  /** Has a batch meet this many centres, in dispatches short enough to submit, each `down` workgroups high. */
  async sweep(
    { pipeline, shape }: Kernel,
    { count, fields, buffers }: BoundBatch,
    centers: number,
    down = 1,
  ): Promise<void> {
    const { queue } = this;
    const groupRows = rowsPerWorkgroup(shape);
    const rowWork = roundUp(centers, BLOCK_CENTERS) * (this.plan.stride + PAIR_WORK);
    const dispatchRows = groupRows * Math.min(Math.ceil(queue.submitWork / rowWork / groupRows), MAX_WORKGROUPS);
    for (let firstSlot = 0; firstSlot < count; firstSlot += dispatchRows) {
      const slots = Math.min(dispatchRows, count - firstSlot);
      queue.write(buffers.batch, encodeBatch({ ...fields, firstSlot }));
      queue.dispatch(pipeline, buffers, [Math.ceil(slots / groupRows), down], slots * rowWork);
      await queue.pace();
    }
  }

  #planFor({ count }: ScoreTable): CenterPlan {
    const plan = planCenters(count, this.plan, this.#options);
    this.#mostCenters = Math.max(this.#mostCenters, count);
    return plan;
  }
}
