import type { Sliced } from "../../core/pacing.js";
import { MAX_SLICE_ROWS, SPARE_RECORDS, TALLY_HEADER } from "../../generated/kernel-abi.js";
import type { ClusterRecords, Subtotal } from "../pairwise-sum.js";
import type { Pointer } from "./heap.js";
import type { StoredRows } from "./stored-rows.js";

/** What to add up for each cluster: its rows, weight and cost, and maybe its column sums too. */
export type Tally = "costs" | "sums";

/** What a pass did to the totals. */
export interface Changes {
  /** How many rows changed label. */
  readonly moved: number;
  readonly subtotals: Subtotal<ClusterRecords>[];
}

/**
 * A small subtree's rows are still in the cache when they are added, but each subtree has records of its own. So it takes
 * in no more parts once it has this many rows, and this many stored values for each column sum.
 */
const ENOUGH_ROWS = 2 ** 13;
const ENOUGH_VALUES_PER_SUM = 64;

/** Adds up the changes of label in a shard's parts, a subtree of pairwise-sum.ts at a time. */
export class PartTotals {
  readonly #rows: StoredRows;
  readonly #labels: Pointer;
  readonly #k: number;
  /** The position at which each part starts, and the last ends. */
  readonly #boundaries: Int32Array;

  constructor(rows: StoredRows, labels: Pointer, k: number, boundaries: Int32Array) {
    this.#rows = rows;
    this.#labels = labels;
    this.#k = k;
    this.#boundaries = boundaries;
  }

  /** Has `relabel` work on every slice of the positions. `met` sizes the slices. */
  *follow(tally: Tally, met: number, relabel: (start: number, end: number) => void): Sliced<Changes> {
    const { machine, layout } = this.#rows;
    const subtotals: Changes["subtotals"] = [];
    let moved = 0;
    for (let part = 0; part < this.#boundaries.length - 1; ) {
      const span = this.#spanFrom(part);
      const [start, end] = [this.#boundaries[part], this.#boundaries[part + span]];
      const owner = {};
      const previous = machine.heap.allocate(owner, (end - start) * 4);
      const ends = machine.zeros(owner, this.#k * 4);
      const clusters = machine.heap.allocate(owner, this.#k * 4);
      machine.write(previous, machine.view(Int32Array, this.#labels + start * 4, end - start));
      machine.set("moves", { previous, start, ends, sorted: 0, count: 0, clusters });
      yield* this.#rows.inSlices(start, end, met, (first, last) => {
        relabel(first, last);
        moved += machine.kernels.placeMoves(first, last);
      });
      const value = yield* this.#addMoves(owner, tally, this.#boundaries.subarray(part + 1, part + span + 1));
      machine.heap.release(owner);
      subtotals.push({ first: layout.firstPart + part, span, value });
      part += span;
    }
    return { moved, subtotals };
  }

  /** The parts in the subtree that starts at this one. No result depends on it. */
  #spanFrom(part: number): number {
    const boundaries = this.#boundaries;
    const { layout, meanWidth } = this.#rows;
    const enough = Math.max(ENOUGH_ROWS, (ENOUGH_VALUES_PER_SUM * this.#k * layout.cols) / meanWidth);
    const isSubtree = (span: number): boolean =>
      (layout.firstPart + part) % span === 0 && part + span < boundaries.length;
    let span = 1;
    while (isSubtree(2 * span) && boundaries[part + span] - boundaries[part] < enough) span *= 2;
    return span;
  }

  /** Sorts the moves that have been counted, and adds them up. */
  *#addMoves(owner: object, tally: Tally, partEnds: Int32Array): Sliced<ClusterRecords> {
    const { machine, layout } = this.#rows;
    const { kernels, heap } = machine;
    const found = kernels.listMovedClusters();
    const { start, count, clusters } = machine.read("moves");
    machine.update("moves", { sorted: heap.allocate(owner, count * 4) });
    for (let first = start, end = partEnds[partEnds.length - 1]; count > 0 && first < end; first += MAX_SLICE_ROWS) {
      kernels.placeMoves(first, Math.min(end, first + MAX_SLICE_ROWS));
      yield;
    }
    const width = TALLY_HEADER + (tally === "sums" ? layout.cols : 0);
    const records = heap.allocate(owner, (found + Math.min(SPARE_RECORDS, partEnds.length - 1)) * width * 8);
    machine.set("tally", { partEnds: machine.copy(owner, partEnds), records, width });
    yield* this.#rows.inSlices(0, count, 0, kernels.tallyMoves);
    return {
      clusters: machine.view(Int32Array, clusters, found).slice(),
      values: machine.view(Float64Array, records, found * width).slice(),
    };
  }
}
