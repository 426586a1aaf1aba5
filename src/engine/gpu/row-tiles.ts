/** The rows on the device, tile by tile. */
import { lowerBound, roundUp } from "../../core/matrix.js";
import type { PackedRows } from "../contract.js";
import type { Memory } from "./memory.js";
import type { RowPlan } from "./plan.js";
import type { Queue } from "./queue.js";

const READ_BYTES = 2 ** 21;

/** Some of the rows that a call asks about, all in one tile. */
export interface Batch {
  readonly tile: number;
  /** Where they begin among the rows asked about. */
  readonly offset: number;
  readonly count: number;
  /** Their row numbers, or undefined for the whole tile. */
  readonly list: Int32Array | undefined;
}

export class RowTiles {
  readonly #rows: PackedRows;
  readonly #plan: RowPlan;
  readonly #queue: Queue;
  readonly #memory: Memory;

  constructor(rows: PackedRows, plan: RowPlan, queue: Queue, memory: Memory) {
    this.#rows = rows;
    this.#plan = plan;
    this.#queue = queue;
    this.#memory = memory;
  }

  /** Uploads as many tiles as the device has room for. */
  async upload(): Promise<void> {
    for (let tile = 0; tile < this.#plan.rowTiles; tile++) {
      const buffer = await this.#memory.addTile(this.#bytesOf(tile));
      if (!buffer) break;
      await this.#write(buffer, tile);
    }
    await this.#queue.drain();
  }

  /** Splits the rows asked about by tile, and a list also into batches of at most `maxListed`. */
  *batches(rows: Int32Array | undefined, maxListed: number): Generator<Batch> {
    const { tileRows } = this.#plan;
    for (let offset = 0; offset < (rows?.length ?? this.#rows.count); ) {
      const tile = Math.floor((rows?.[offset] ?? offset) / tileRows);
      const candidates = rows?.subarray(offset, offset + maxListed);
      const list = candidates?.subarray(0, lowerBound(candidates, (tile + 1) * tileRows));
      const count = list?.length ?? this.#countOf(tile);
      yield { tile, offset, count, list };
      offset += count;
    }
  }

  /** A buffer with the batch's rows. Ask for it last: reserving another buffer may evict it. */
  async bufferOf({ tile, list }: Batch): Promise<GPUBuffer> {
    if (tile < this.#memory.tiles.length) return this.#memory.tiles[tile];
    const buffer = await this.#memory.reserve("rows", this.#bytesOf(0));
    await this.#write(buffer, tile, list?.[0], list?.at(-1));
    return buffer;
  }

  #countOf(tile: number): number {
    return Math.min(this.#plan.tileRows, this.#rows.count - tile * this.#plan.tileRows);
  }

  #bytesOf(tile: number): number {
    return roundUp(this.#countOf(tile), this.#plan.interleave) * this.#plan.stride * 4;
  }

  /** Writes the part of a tile that has rows `first` to `last`. */
  async #write(buffer: GPUBuffer, tile: number, first = 0, last = Infinity): Promise<void> {
    const { stride, interleave, tileRows } = this.#plan;
    const tileStart = tile * tileRows;
    const end = Math.min(tileStart + this.#countOf(tile), last + 1);
    const readRows = roundUp(READ_BYTES / (stride * 4), interleave);
    for (let start = Math.max(tileStart, first - (first % interleave)); start < end; start += readRows) {
      const values = interleaved(await this.#rows.read(start, Math.min(start + readRows, end)), this.#plan);
      const offset = (start - tileStart) * stride * 4;
      await this.#queue.run(() => this.#queue.device.queue.writeBuffer(buffer, offset, values));
    }
  }
}

/** Row-major values in the order that block.wgsl reads, where neighbouring invocations load neighbouring vec4s. */
function interleaved(values: Float32Array, { stride, interleave }: RowPlan): Float32Array<ArrayBuffer> {
  const count = values.length / stride;
  const result = new Float32Array(roundUp(count, interleave) * stride);
  for (let row = 0, from = 0; row < count; row++) {
    const place = row % interleave;
    let to = (row - place) * stride + place * 4;
    for (const end = from + stride; from < end; from += 4, to += interleave * 4) {
      result[to] = values[from];
      result[to + 1] = values[from + 1];
      result[to + 2] = values[from + 2];
      result[to + 3] = values[from + 3];
    }
  }
  return result;
}
