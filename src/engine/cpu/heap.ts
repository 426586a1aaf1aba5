import { KMeansError } from "../../core/errors.js";

/** An address in a WebAssembly memory. 0 is null. */
export type Pointer = number;

const PAGE_BYTES = 65536;

/** Blocks start on a cache line, and end with room for the vector loads and stores that run past their last value. */
const LINE_BYTES = 64;

/** A first-fit allocator over a WebAssembly memory. There are a few dozen blocks at most. */
export class Heap {
  readonly #memory: WebAssembly.Memory;
  readonly #base: number;
  /** In order of address. */
  #blocks: { start: number; end: number; owner: object }[] = [];

  constructor(memory: WebAssembly.Memory, base: number) {
    this.#memory = memory;
    this.#base = Math.ceil((base + 1) / LINE_BYTES) * LINE_BYTES;
  }

  /** The block holds whatever was there before. It lasts until its owner is released. */
  allocate(owner: object, bytes: number): Pointer {
    const size = (Math.ceil(bytes / LINE_BYTES) + 1) * LINE_BYTES;
    let start = this.#base;
    let index = 0;
    while (index < this.#blocks.length && this.#blocks[index].start - start < size) start = this.#blocks[index++].end;
    this.#reach(start + size);
    this.#blocks.splice(index, 0, { start, end: start + size, owner });
    return start;
  }

  /** Frees an owner's blocks, or all. */
  release(owner?: object): void {
    this.#blocks = this.#blocks.filter((block) => owner && block.owner !== owner);
  }

  #reach(end: number): void {
    const { byteLength } = this.#memory.buffer;
    if (end <= byteLength) return;
    try {
      // Growing is slow, and pages cost nothing until they are touched.
      const spare = Math.min(byteLength / 4, 2 ** 26, Math.max(0, 2 ** 32 - end - PAGE_BYTES));
      this.#memory.grow(Math.ceil((end + spare - byteLength) / PAGE_BYTES));
    } catch (cause) {
      const message =
        `The work needs ${Math.ceil(end / 2 ** 20)} MiB in one WebAssembly memory, which is more than there is. ` +
        "Use fewer centres or columns, or pass the rows in batches.";
      throw new KMeansError("LIMIT_EXCEEDED", message, { cause });
    }
  }
}
