import { throwIfAborted } from "../../core/errors.js";
import { runSliced, type Sliced } from "../../core/pacing.js";
import type { Extent } from "../../divergences/divergence.js";
import type { Grouping } from "../groups.js";
import type { ClusterRecords, Subtotal } from "../pairwise-sum.js";
import { AcceleratedLabelling } from "./accelerated-labelling.js";
import type { PassResult, Step, Tally } from "./labelling.js";
import { type Distance, Machine } from "./machine.js";
import { type MatrixRequest, MatrixTiles } from "./matrix-tiles.js";
import { type Blocks, findMedians, lendRows, type MedianRequest, type RowRange } from "./median-blocks.js";
import { findNearest, type Nearest, type NearestRequest } from "./nearest-centers.js";
import { settleNearest } from "./settle-nearest.js";
import { type RowBlock, type RowsLayout, StoredRows } from "./stored-rows.js";

/** Comes with a labelling's first step, since a message of its own would cost as much as a small pass. */
export interface LabellingSetup {
  readonly subset: Int32Array | undefined;
  readonly grouping: Grouping;
  /** Earlier labellings whose memory can be reused. */
  readonly finished: readonly number[];
}

/** What a shard does. Arguments and results are plain data, so that they can cross to a worker. */
class Operations {
  readonly #rows: StoredRows;
  readonly #tiles: MatrixTiles;
  readonly #labellings: Record<number, AcceleratedLabelling> = {};

  constructor(rows: StoredRows) {
    this.#rows = rows;
    this.#tiles = new MatrixTiles(rows);
  }

  /** Hands the buffer back, to be filled again. */
  write(block: RowBlock): ArrayBuffer {
    this.#rows.write(block);
    return block.buffer;
  }

  extent(): Extent | undefined {
    return this.#rows.extent();
  }

  setPacking(anchor: Float64Array, scale: number): void {
    this.#rows.setPacking(anchor, scale);
  }

  pack(packed: Float32Array, start: number, stride: number): Float32Array {
    return this.#rows.pack(packed, start, stride);
  }

  packEach(rows: Int32Array, stride: number): Float32Array[] {
    return Array.from(rows, (row) => this.#rows.pack(new Float32Array(stride), row, stride));
  }

  matrix(request: MatrixRequest): Sliced<Float64Array> {
    return this.#tiles.values(request);
  }

  sumRuns(request: MatrixRequest, ends: Int32Array, weights: Float64Array): Sliced<Float64Array> {
    return this.#tiles.sumRuns(request, ends, weights);
  }

  cheapest(request: MatrixRequest, prices: Float64Array, width: number): Sliced<Float64Array> {
    return this.#tiles.cheapest(request, prices, width);
  }

  addSoft(request: MatrixRequest, length: number): Sliced<void> {
    return this.#tiles.addSoft(request, length);
  }

  addSwaps(request: MatrixRequest, length: number, records: Float64Array): Sliced<void> {
    return this.#tiles.addSwaps(request, length, records);
  }

  nearest(request: NearestRequest): Sliced<Nearest> {
    return findNearest(this.#rows, request);
  }

  *lendRows(wanted: readonly (Blocks | undefined)[], own: RowRange): Sliced<(Uint8Array | undefined)[]> {
    const loans: (Uint8Array | undefined)[] = [];
    for (const blocks of wanted) loans.push(blocks && (yield* lendRows(this.#rows, blocks, own)));
    return loans;
  }

  medians(
    loans: readonly (Uint8Array | undefined)[],
    request: MedianRequest,
    ranges: readonly RowRange[],
  ): Sliced<Float64Array> {
    return findMedians(this.#rows, loans, request, ranges);
  }

  takeTotals(length: number): Subtotal<Float64Array>[] {
    return this.#tiles.takeTotals(length);
  }

  settleNearest(request: NearestRequest, contenders: Int32Array, checked: Int32Array): Sliced<Nearest | undefined> {
    return settleNearest(this.#rows, request, contenders, checked);
  }

  assign(id: number, step: Step, tally: Tally | undefined, setup?: LabellingSetup): Sliced<PassResult> {
    return this.#labelling(id, step, setup).assign(step, tally);
  }

  select(id: number, step: Step, shortlists?: Int32Array, setup?: LabellingSetup): Sliced<Int32Array | undefined> {
    return this.#labelling(id, step, setup).select(step, shortlists);
  }

  rowTerms(id: number): Sliced<Float32Array> {
    return this.#labellings[id].rowTerms();
  }

  judge(id: number, cases: Int32Array): Sliced<Int32Array> {
    return this.#labellings[id].judge(cases);
  }

  accept(id: number, labels?: Int32Array, gaps?: Float32Array, tally?: Tally): Sliced<PassResult> {
    return this.#labellings[id].accept(labels, gaps, tally);
  }

  recount(id: number, wanted: Uint8Array, tally: Tally): Sliced<Subtotal<ClusterRecords>[]> {
    return this.#labellings[id].recount(wanted, tally);
  }

  labels(id: number): Int32Array {
    return this.#labellings[id].labels();
  }

  distances(id: number): Sliced<Float64Array> {
    return this.#labellings[id].distances();
  }

  #labelling(id: number, { scores }: Step, setup: LabellingSetup | undefined): AcceleratedLabelling {
    for (const finished of setup?.finished ?? []) {
      this.#labellings[finished]?.close();
      delete this.#labellings[finished];
    }
    if (setup) this.#labellings[id] = new AcceleratedLabelling(this.#rows, setup.subset, scores.count, setup.grouping);
    return this.#labellings[id];
  }
}

export type Operation = keyof Operations;
export type ArgumentsOf<Name extends Operation> = Parameters<Operations[Name]>;
export type ResultOf<Name extends Operation> =
  ReturnType<Operations[Name]> extends Sliced<infer Result> ? Result : ReturnType<Operations[Name]>;

/** A range of a data set's rows and the kernels that work on them, on this thread or another. One call at a time. */
export interface Shard {
  call<Name extends Operation>(name: Name, ...args: ArgumentsOf<Name>): Promise<ResultOf<Name>>;
  /** Abandons any call in progress, and frees the memory. */
  close(): void;
}

function isSliced(value: unknown): value is Sliced<unknown> {
  return typeof value === "object" && value !== null && "next" in value;
}

export function openLocalShard(module: WebAssembly.Module, layout: RowsLayout, customDistance?: Distance): Shard {
  const machine = Machine.acquire(module);
  const operations = new Operations(new StoredRows(machine, layout));
  // An AbortController would take a twentieth of a small fit to make.
  const closing = { aborted: false, reason: "closed" };
  machine.customDistance = customDistance;
  return {
    async call(name, ...args) {
      throwIfAborted(closing);
      const result = (operations[name] as (...args: unknown[]) => unknown)(...args);
      return (isSliced(result) ? await runSliced(result, closing) : result) as never;
    },
    close() {
      if (closing.aborted) return;
      closing.aborted = true;
      machine.release();
    },
  };
}
