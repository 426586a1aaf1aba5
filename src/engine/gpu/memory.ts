/** The buffers of one accelerator. Row tiles stay while there is room, and give way to the buffers a call needs. */
import { gpuFailed, type Queue } from "./queue.js";

// Node has no GPUBufferUsage global.
const MAP_READ = 0x01;
const COPY_SRC = 0x04;
const COPY_DST = 0x08;
const UNIFORM = 0x40;
const STORAGE = 0x80;

const USAGES = {
  job: UNIFORM | COPY_DST,
  rows: STORAGE | COPY_DST,
  list: STORAGE | COPY_DST,
  vectors: STORAGE | COPY_DST,
  margins: STORAGE | COPY_DST,
  standings: STORAGE,
  output: STORAGE | COPY_SRC,
  readback: MAP_READ | COPY_DST,
};

type Role = keyof typeof USAGES;

export class Memory {
  /** The first tiles of rows. The others pass through the "rows" buffer. */
  readonly tiles: GPUBuffer[] = [];
  peakBytes = 0;
  readonly #queue: Queue;
  readonly #bufferBytes: number;
  readonly #working = new Map<Role, GPUBuffer>();
  #heldBytes = 0;
  #closed = false;

  constructor(queue: Queue, bufferBytes: number) {
    this.#queue = queue;
    this.#bufferBytes = bufferBytes;
  }

  /** Room for one more tile, if the device has it. */
  async addTile(bytes: number): Promise<GPUBuffer | undefined> {
    const buffer = await this.#create("rows", bytes);
    if (buffer) this.tiles.push(buffer);
    return buffer;
  }

  /** The buffer for a role, of at least `bytes`. It is kept from call to call, and loses its contents if it grows. */
  async reserve(role: Role, bytes: number): Promise<GPUBuffer> {
    let buffer = this.#working.get(role);
    if (buffer && buffer.size >= bytes) return buffer;
    // Doubling keeps a run of ever longer lists from allocating each time.
    const size = Math.min(Math.max(bytes, 2 * (buffer?.size ?? 8)), this.#bufferBytes);
    if (buffer) this.#destroy(buffer);
    this.#working.delete(role);
    for (;;) {
      buffer = await this.#create(role, size);
      if (buffer) break;
      const tile = this.tiles.pop();
      if (!tile) throw gpuFailed(`it has no memory for ${size} more bytes (a lower maxBufferBytes needs less)`);
      this.#destroy(tile);
      // The memory is free only once the work that uses it is done.
      await this.#queue.drain();
    }
    this.#working.set(role, buffer);
    return buffer;
  }

  close(): void {
    this.#closed = true;
    for (const buffer of [...this.tiles.splice(0), ...this.#working.values()]) this.#destroy(buffer);
    this.#working.clear();
  }

  /** createBuffer does not throw when memory runs out. Only an error scope shows it. */
  async #create(role: Role, size: number): Promise<GPUBuffer | undefined> {
    const queue = this.#queue;
    let buffer: GPUBuffer | undefined;
    const creation = queue.attempt(() => {
      buffer = queue.device.createBuffer({ label: role, size, usage: USAGES[role] });
    });
    try {
      if (await queue.wait(creation)) return undefined;
      if (this.#closed) throw gpuFailed("its buffers were freed");
    } catch (error) {
      buffer?.destroy();
      throw error;
    }
    this.#heldBytes += size;
    this.peakBytes = Math.max(this.peakBytes, this.#heldBytes);
    return buffer;
  }

  #destroy(buffer: GPUBuffer): void {
    this.#heldBytes -= buffer.size;
    buffer.destroy();
  }
}
