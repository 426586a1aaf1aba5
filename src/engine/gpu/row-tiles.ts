/** The rows on the device, tile by tile. */
import { lowerBound, roundUp } from "../../core/matrix.js";
import type { PackedRows } from "../contract.js";
import { type BatchFields, encodeBatch, UNIFORM_BYTES } from "./buffers.js";
import type { Gpu } from "./device.js";
import type { Memory } from "./memory.js";
import { PLAIN_LANES, plainPipeline } from "./pipelines.js";
import type { RowPlan } from "./plan.js";
import type { Queue } from "./queue.js";

/** Rows are sent in pieces that stay in the host's cache from being packed to being written. */
const PIECE_BYTES = 2 ** 20;

/** Some of the rows that a call asks about, all in one tile. */
export interface Batch {
  readonly tile: number;
  /** Where they begin among the rows asked about. */
  readonly position: number;
  readonly count: number;
  /** Their row numbers, unless the call asks about all rows. */
  readonly list: Int32Array | undefined;
}

export class RowTiles {
  readonly #gpu: Gpu;
  readonly #rows: PackedRows;
  readonly #plan: RowPlan;
  readonly #queue: Queue;
  readonly #memory: Memory;
  #uploaded = false;

  constructor(gpu: Gpu, rows: PackedRows, plan: RowPlan, queue: Queue, memory: Memory) {
    this.#gpu = gpu;
    this.#rows = rows;
    this.#plan = plan;
    this.#queue = queue;
    this.#memory = memory;
  }

  /** Uploads as many tiles as the device has room for, unless that has been done. */
  async upload(): Promise<void> {
    if (this.#uploaded) return;
    this.#uploaded = true;
    const { rowTiles, tileRows } = this.#plan;
    const inlet = await this.#inlet();
    for (let tile = 0; tile < rowTiles; tile++) {
      const buffer = await this.#memory.addTile(this.#bytesOf(tile));
      if (!buffer) break;
      await this.#write(inlet, buffer, tile * tileRows, tile * tileRows + this.#countOf(tile));
    }
  }

  /** Splits the positions start to end of the rows asked about into batches of at most `maxRows`. */
  *batches(rows: Int32Array | undefined, start: number, end: number, maxRows: number): Generator<Batch> {
    const { tileRows } = this.#plan;
    for (let position = start; position < end; ) {
      const tile = Math.floor((rows?.[position] ?? position) / tileRows);
      const tileEnd = (tile + 1) * tileRows;
      const next = Math.min(end, position + maxRows, rows ? lowerBound(rows, tileEnd) : tileEnd);
      yield { tile, position, count: next - position, list: rows?.subarray(position, next) };
      position = next;
    }
  }

  /** What tells a kernel where the batch's rows are. */
  fieldsOf({ tile, position, count, list }: Batch): BatchFields {
    const { tileRows, interleave, stride } = this.#plan;
    const rowOffset = (list ? 0 : position) - tile * tileRows;
    return { slots: count, listed: Number(list !== undefined), rowOffset, position, interleave, depth: stride / 4 };
  }

  /** A buffer with the batch's rows. Ask for it last: reserving another buffer may evict it. */
  async bufferOf({ tile, position, count, list }: Batch): Promise<GPUBuffer> {
    if (tile < this.#memory.tiles.length) return this.#memory.tiles[tile];
    const { rows } = await this.#memory.reserve({ rows: this.#bytesOf(0) });
    const [start, end] = list ? [list[0], list[count - 1] + 1] : [position, position + count];
    await this.#write(await this.#inlet(), rows, start, end);
    return rows;
  }

  #countOf(tile: number): number {
    return Math.min(this.#plan.tileRows, this.#rows.count - tile * this.#plan.tileRows);
  }

  #bytesOf(tile: number): number {
    return roundUp(this.#countOf(tile), this.#plan.interleave) * this.#plan.stride * 4;
  }

  /** The buffers that rows pass through on their way to a tile. */
  #inlet(): Promise<Record<"batch" | "arrivals", GPUBuffer>> {
    const arrivals = Math.max(this.#plan.stride * 4, Math.min(PIECE_BYTES, this.#bytesOf(0)));
    return this.#memory.reserve({ batch: UNIFORM_BYTES, arrivals });
  }

  /** Writes the rows start to end, which are all of one tile. */
  async #write(
    inlet: Record<"batch" | "arrivals", GPUBuffer>,
    tile: GPUBuffer,
    start: number,
    end: number,
  ): Promise<void> {
    const { stride, tileRows } = this.#plan;
    const queue = this.#queue;
    const pipeline = await queue.wait(plainPipeline(this.#gpu, "interleave"));
    await this.#rows.stream(start, end, Math.floor(inlet.arrivals.size / (stride * 4)), (position, values) => {
      const piece = { tile: Math.floor(start / tileRows), position, count: values.length / stride, list: undefined };
      queue.write(inlet.batch, encodeBatch(this.fieldsOf(piece)));
      queue.write(inlet.arrivals, values);
      queue.dispatch(pipeline, { ...inlet, tile }, [Math.ceil(values.length / 4 / PLAIN_LANES)]);
      queue.submit();
      return queue.pace();
    });
  }
}
