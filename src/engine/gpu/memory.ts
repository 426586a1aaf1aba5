/** The buffers of one accelerator. Row tiles stay while there is room, and give way to the buffers a call needs. */
import { mention, say } from "../../core/message.js";
import { type Role, usageOf } from "./buffers.js";
import { gpuFailed } from "./failure.js";
import type { Queue } from "./queue.js";

export class Memory {
  /** The first tiles of rows. The others pass through the "rows" buffer. */
  readonly tiles: GPUBuffer[] = [];
  /** No buffer is larger. */
  readonly bufferBytes: number;
  peakBytes = 0;
  readonly #queue: Queue;
  readonly #donor: Memory;
  readonly #working = new Map<string, GPUBuffer>();
  #heldBytes = 0;
  #closed = false;

  /** With a `donor`, it is that one's tiles that give way. */
  constructor(queue: Queue, bufferBytes: number, donor?: Memory) {
    this.#queue = queue;
    this.bufferBytes = bufferBytes;
    this.#donor = donor ?? this;
  }

  /** Room for one more tile, if the device has it. */
  async addTile(bytes: number): Promise<GPUBuffer | undefined> {
    const buffer = await this.#create("rows", bytes);
    if (buffer) this.tiles.push(buffer);
    return buffer;
  }

  /**
   * For each role, a buffer of at least that many bytes, or the largest allowed. It is kept from call to call, and loses its contents if it
   * grows. Each `set` has buffers of its own. They are asked for together, since each new one takes a round trip.
   */
  async reserve<Wanted extends Role>(sizes: Record<Wanted, number>, set = 0): Promise<Record<Wanted, GPUBuffer>> {
    const roles = Object.keys(sizes) as Wanted[];
    const buffers = await Promise.all(roles.map((role) => this.#reserve(role, role + set, sizes[role])));
    return Object.fromEntries(roles.map((role, at) => [role, buffers[at]])) as Record<Wanted, GPUBuffer>;
  }

  close(): void {
    this.#closed = true;
    this.#queue.discard();
    for (const buffer of [...this.tiles.splice(0), ...this.#working.values()]) this.#destroy(buffer);
    this.#working.clear();
  }

  async #reserve(role: Role, name: string, bytes: number): Promise<GPUBuffer> {
    let buffer = this.#working.get(name);
    if (buffer && buffer.size >= Math.min(bytes, this.bufferBytes)) return buffer;
    // Doubling keeps a run of ever longer lists from allocating each time.
    const size = Math.min(Math.max(bytes, 2 * (buffer?.size ?? 16)), this.bufferBytes);
    if (buffer) this.#destroy(buffer);
    this.#working.delete(name);
    for (;;) {
      const tilesBefore = this.#donor.tiles.length;
      buffer = await this.#create(role, size);
      if (buffer) break;
      if (tilesBefore === 0) {
        throw gpuFailed(
          say`it has no memory for ${size} more bytes (a lower ${mention.name("maxBufferBytes")} needs less)`,
        );
      }
      await this.#donor.#evictTile();
    }
    this.#working.set(name, buffer);
    return buffer;
  }

  async #evictTile(): Promise<void> {
    const tile = this.tiles.pop();
    if (tile) this.#destroy(tile);
    // The memory is free only once the work that uses it is done.
    await this.#queue.drain();
  }

  /** createBuffer does not throw when memory runs out. Only an error scope shows it. */
  async #create(role: Role, size: number): Promise<GPUBuffer | undefined> {
    const queue = this.#queue;
    let buffer: GPUBuffer | undefined;
    const creation = queue.attempt(["validation", "out-of-memory"], () => {
      buffer = queue.device.createBuffer({ label: role, size, usage: usageOf(role) });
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
    // Commands may use a destroyed buffer only if they were submitted before.
    this.#queue.submit();
    this.#heldBytes -= buffer.size;
    buffer.destroy();
  }
}
