/** Gathers the outputs of a call in one buffer, so that one round trip brings back all that fit. */
import { gpuFailed, type Queue } from "./queue.js";

/** GPUMapMode.READ, which is no global in Node. */
const MAP_MODE_READ = 1;

/** Copies what it needs from `mapped`, starting at byte `offset`. */
export type Reader = (mapped: ArrayBuffer, offset: number) => void;

export class Readback {
  readonly #queue: Queue;
  readonly #buffer: GPUBuffer;
  readonly #readers: [Reader, number][] = [];
  #usedBytes = 0;

  constructor(queue: Queue, buffer: GPUBuffer) {
    this.#queue = queue;
    this.#buffer = buffer;
  }

  /** Takes the first `bytes` of `source`, for `reader` to see by the time `flush` has resolved. */
  async add(source: GPUBuffer, bytes: number, reader: Reader): Promise<void> {
    if (this.#usedBytes + bytes > this.#buffer.size) await this.flush();
    const offset = this.#usedBytes;
    this.#usedBytes += bytes;
    this.#readers.push([reader, offset]);
    await this.#queue.run(() =>
      this.#queue.submit((encoder) => encoder.copyBufferToBuffer(source, 0, this.#buffer, offset, bytes)),
    );
  }

  async flush(): Promise<void> {
    if (this.#usedBytes === 0) return;
    const buffer = this.#buffer;
    let mapping: Promise<unknown> | undefined;
    // Its rejection says all that the scope would. The scope only keeps the error off the console.
    this.#queue.attempt(() => {
      mapping = buffer.mapAsync(MAP_MODE_READ, 0, this.#usedBytes);
    });
    await this.#queue.drain(mapping);
    if (buffer.mapState !== "mapped") throw gpuFailed("the device was lost");
    const mapped = buffer.getMappedRange(0, this.#usedBytes);
    for (const [reader, offset] of this.#readers.splice(0)) reader(mapped, offset);
    buffer.unmap();
    this.#usedBytes = 0;
  }
}
