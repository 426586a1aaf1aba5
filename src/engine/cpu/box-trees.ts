import type { Sliced } from "../../core/pacing.js";
import type { Pointer } from "./heap.js";
import type { Machine } from "./machine.js";

/** A tree is built or walked in one go, and its rows should stay in the cache. */
const TREE_ROWS = 2 ** 17;
/** Two nodes of 48 bytes for each leaf, which has 12 rows at the very least. Memory that is not touched costs nothing. */
const NODE_BYTES_PER_ROW = 8;
/** Up to this many rows are kept packed in the order of the leaves, which saves gathering them in each pass. */
const KEPT_ROWS = 2 ** 20;

/** The k-d trees of kernels/box-tree.ts over a labelling's rows, and the labels that they propose. */
export class BoxTrees {
  readonly #machine: Machine;
  readonly #count: number;
  readonly state: Record<"proposals" | "treePositions" | "treePoints", Pointer>;
  /** Where each tree starts. They are planted on first use. */
  readonly #roots: Pointer[];

  constructor(machine: Machine, owner: object, count: number) {
    const allocate = (bytesPerRow: number): Pointer => machine.heap.allocate(owner, count * bytesPerRow);
    this.#machine = machine;
    this.#count = count;
    this.state = {
      proposals: allocate(2),
      treePositions: allocate(4),
      treePoints: count > KEPT_ROWS ? 0 : allocate(16),
    };
    this.#roots = [allocate(NODE_BYTES_PER_ROW)];
  }

  /** For the score table that is loaded. */
  *propose(owner: object): Sliced<void> {
    const { kernels, heap } = this.#machine;
    const { treePoints } = this.state;
    const roots = this.#roots;
    const size = Math.ceil(this.#count / Math.ceil(this.#count / TREE_ROWS));
    const scratch = roots.length === 1 && !treePoints ? heap.allocate(owner, size * 16) : 0;
    this.#machine.update("pruning", this.state);
    for (let tree = 0, start = 0; start < this.#count; tree++, start += size) {
      const count = Math.min(size, this.#count - start);
      roots[tree + 1] ??= kernels.plantTree(roots[tree], start, count, scratch || treePoints + start * 16);
      kernels.filterTree(roots[tree]);
      yield;
    }
  }
}
