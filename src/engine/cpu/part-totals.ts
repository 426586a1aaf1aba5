import { TALLY_HEADER } from "../../generated/kernel-abi.js";
import { type ClusterRecords, pushSubtotal, type Subtotal } from "../pairwise-sum.js";
import type { Pointer } from "./heap.js";
import type { StoredRows } from "./stored-rows.js";

/** What to add up for each cluster: its rows, weight and cost, and maybe its column sums too. */
export type Tally = "costs" | "sums";

/** The kernels read marks 16 at a time. */
const SPARE_MARKS = 16;

/** Adds up the records of kernels/tally.ts over a shard's parts, in the fixed order of pairwise-sum.ts. */
export class PartTotals {
  readonly #rows: StoredRows;
  readonly #k: number;
  /** The position at which each part starts, and the last ends. */
  readonly #boundaries: readonly number[];
  /** One for each level of the stack. They are left empty, and so are cleared only once, however many passes use them. */
  #buffers: Pointer[] = [];
  #capacity = 0;
  /** Doubles in a record. */
  #width = 0;
  #part = 0;
  #stack: Subtotal<Pointer>[] = [];

  constructor(rows: StoredRows, k: number, boundaries: readonly number[]) {
    this.#rows = rows;
    this.#k = k;
    this.#boundaries = boundaries;
  }

  /** Starts a pass over the positions. */
  begin(tally: Tally): void {
    this.#width = TALLY_HEADER + (tally === "sums" ? this.#rows.layout.cols : 0);
    if (this.#width > this.#capacity) {
      this.close();
      this.#capacity = this.#width;
    }
    this.#part = 0;
    this.#closeParts(0);
  }

  /** Has the next positions added, a run that lies in one part at a time. */
  add(first: number, last: number, addRun: (start: number, end: number, records: Pointer) => void): void {
    for (let start = first, end = first; start < last; start = end) {
      end = Math.min(last, this.#boundaries[this.#part + 1]);
      addRun(start, end, this.#current());
      this.#closeParts(end);
    }
  }

  /** Ends the pass. */
  take(): Subtotal<ClusterRecords>[] {
    const { machine } = this.#rows;
    const owner = {};
    const list = machine.heap.allocate(owner, this.#k * 4);
    const subtotals = this.#stack.splice(0).map((subtotal) => {
      const count = machine.kernels.gatherRecords(subtotal.value, this.#k, this.#width, list);
      const gathered = machine.view(Float64Array, subtotal.value, count * this.#width);
      const value = { clusters: machine.view(Int32Array, list, count).slice(), values: gathered.slice() };
      gathered.fill(0);
      return { ...subtotal, value };
    });
    machine.heap.release(owner);
    return subtotals;
  }

  close(): void {
    this.#rows.machine.heap.release(this);
    this.#buffers = [];
  }

  #current(): Pointer {
    const level = this.#stack.length;
    this.#buffers[level] ??= this.#rows.machine.zeros(this, this.#k * (this.#capacity * 8 + 1) + SPARE_MARKS);
    return this.#buffers[level];
  }

  #closeParts(position: number): void {
    const { machine, layout } = this.#rows;
    for (; this.#boundaries[this.#part + 1] <= position; this.#part++) {
      const subtotal = { first: layout.firstPart + this.#part, span: 1, value: this.#current() };
      pushSubtotal(this.#stack, subtotal, (left, right) =>
        machine.kernels.moveRecords(left, right, this.#k, this.#width),
      );
    }
  }
}
