import type { Sliced } from "../../pacing.js";
import type { Pointer } from "./kernel-abi.js";
import type { Machine } from "./machine.js";

/** A tree is built or walked in one go, and its rows should stay in the cache. */
const TREE_ROWS = 2 ** 17;
/** Two nodes of 48 bytes for each leaf, which has 12 rows at the very least. Memory that is not touched costs nothing. */
const NODE_BYTES_PER_ROW = 8;

/** The k-d trees of kernels/box-tree.ts over a labelling's rows, and the labels that they propose. */
export class BoxTrees {
  readonly proposals: Pointer;
  readonly #machine: Machine;
  readonly #count: number;
  readonly #positions: Pointer;
  /** Where each tree starts. They are planted on first use. */
  readonly #roots: Pointer[];

  constructor(machine: Machine, owner: object, count: number) {
    this.#machine = machine;
    this.#count = count;
    this.proposals = machine.heap.allocate(owner, count * 2);
    this.#positions = machine.heap.allocate(owner, count * 4);
    this.#roots = [machine.heap.allocate(owner, count * NODE_BYTES_PER_ROW)];
  }

  /** For the centres in the kernels' globals. */
  *propose(owner: object): Sliced<void> {
    const { kernels, heap } = this.#machine;
    const roots = this.#roots;
    const size = Math.ceil(this.#count / Math.ceil(this.#count / TREE_ROWS));
    const scratch = roots.length === 1 && this.#count ? heap.allocate(owner, size * 16) : 0;
    for (let tree = 0, start = 0; start < this.#count; tree++, start += size) {
      const count = Math.min(size, this.#count - start);
      roots[tree + 1] ??= kernels.plantTree(roots[tree], start, count, this.#positions + start * 4, scratch);
      kernels.filterTree(roots[tree]);
      yield;
    }
  }
}
