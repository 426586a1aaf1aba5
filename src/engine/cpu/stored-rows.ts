import { KMeansError } from "../../core/errors.js";
import { roundUp, sameValues } from "../../core/matrix.js";
import type { Sliced } from "../../core/pacing.js";
import type { FloatArray } from "../../data/row-source.js";
import type { Extent, Formula } from "../../divergences/divergence.js";
import { Formula as FormulaCode, MAX_SLICE_ROWS, PANEL_ROWS, Storage } from "../../generated/kernel-abi.js";
import { strideOf } from "../contract.js";
import type { Pointer } from "./heap.js";
import type { Machine } from "./machine.js";

/** The rows of a data set that one shard holds. */
export interface RowsLayout {
  readonly count: number;
  readonly cols: number;
  readonly storage: keyof typeof Storage;
  readonly formula: Formula;
  readonly smoothing: number;
  readonly weights: Float64Array | undefined;
  /** For sparse rows. With `skipsZeros` the kernels work on the stored entries alone. */
  readonly sparse: { readonly rowStarts: Uint32Array; readonly background: Float64Array } | undefined;
  readonly skipsZeros: boolean;
  /** The number of the first part that is here (pairwise-sum.ts), and where each starts and the last ends. */
  readonly firstPart: number;
  readonly partBoundaries: readonly number[];
}

/** Consecutive rows. The buffer holds their values, followed by their column indices if they are sparse. */
export interface RowBlock {
  readonly start: number;
  readonly end: number;
  readonly buffer: ArrayBuffer;
}

/** About a millisecond of multiply-adds. */
const SLICE_WORK = 2 ** 24;
/** A slice may take this much, if that lets it fill the block screen's panel. */
const LONGEST_SLICE_WORK = 2 ** 30;
/** A slice is visited more than once, so it should stay in a core's own cache. */
const SLICE_VALUES = 2 ** 16;

/** The rows in a machine's memory. */
export class StoredRows {
  readonly machine: Machine;
  readonly layout: RowsLayout;
  readonly stride: number;
  /** The values of a row that the kernels work on. */
  readonly meanWidth: number;
  readonly #values: Pointer;
  readonly #indices: Pointer;
  readonly #lows: Pointer;
  readonly #highs: Pointer;
  #ordered = true;
  #reference: Float64Array = new Float64Array(0);
  #referenceDistances: Pointer = 0;

  constructor(machine: Machine, layout: RowsLayout) {
    const { count, cols, storage, formula, smoothing, weights, sparse, skipsZeros } = layout;
    if (!(formula in FormulaCode)) throw new KMeansError("CPU_FAILED", `No kernel has the formula "${formula}".`);
    const stride = strideOf(cols);
    const allocate = (bytes: number): Pointer => machine.heap.allocate(this, bytes);
    const entries = sparse ? sparse.rowStarts[count] : count * cols;
    this.machine = machine;
    this.layout = layout;
    this.stride = stride;
    this.meanWidth = skipsZeros ? entries / count : cols;
    this.#values = allocate(entries * (storage === "single" ? 4 : 8));
    this.#indices = sparse ? allocate(entries * 4) : 0;
    // Zeros that are skipped are in the extent from the start.
    this.#lows = machine.copy(this, new Float64Array(stride).fill(skipsZeros ? 0 : Infinity));
    this.#highs = machine.copy(this, new Float64Array(stride).fill(skipsZeros ? 0 : -Infinity));
    machine.set("stored", {
      storage: Storage[storage],
      formula: FormulaCode[formula],
      packedEntries: 0,
      referenceDistances: 0,
      cols,
      stride,
      smoothing,
      skipsZeros,
      values: this.#values,
      columnIndices: this.#indices,
      rowStarts: sparse ? machine.copy(this, sparse.rowStarts) : 0,
      background: sparse ? machine.copy(this, sparse.background) : 0,
      weights: weights ? machine.copy(this, weights) : 0,
      inverseNorms: formula === "cosine" ? allocate(count * 8) : 0,
      decoded: machine.zeros(this, stride * 8),
      firstDecoded: 0,
      endDecoded: 0,
      rowSupport: 0,
      packed: skipsZeros ? 0 : allocate(stride * 16),
      block: skipsZeros ? 0 : allocate(PANEL_ROWS * stride * 4),
    });
    if (skipsZeros) machine.update("stored", { rowSupport: machine.zeros(this, machine.kernels.supportBytes()) });
  }

  /** Stores a block, and takes in its extent while it is still in the cache. */
  write({ start, end, buffer }: RowBlock): void {
    const { machine } = this;
    const { cols, storage, sparse, formula } = this.layout;
    const first = sparse ? sparse.rowStarts[start] : start * cols;
    const length = (sparse ? sparse.rowStarts[end] : end * cols) - first;
    const values: FloatArray = new (storage === "single" ? Float32Array : Float64Array)(buffer, 0, length);
    machine.write(this.#values + first * values.BYTES_PER_ELEMENT, values);
    if (sparse) machine.write(this.#indices + first * 4, new Uint32Array(buffer, length * 8, length));
    if (formula === "cosine") machine.kernels.measureNorms(start, end);
    if (!machine.kernels.widenExtent(start, end, this.#lows, this.#highs)) this.#ordered = false;
  }

  /** Undefined if there was a NaN. */
  extent(): Extent | undefined {
    const read = (pointer: Pointer): Float64Array => this.machine.view(Float64Array, pointer, this.layout.cols).slice();
    return this.#ordered ? { lows: read(this.#lows), highs: read(this.#highs) } : undefined;
  }

  setPacking(anchor: Float64Array, scale: number): void {
    const { machine } = this;
    machine.set("packing", {
      anchor: machine.copy(this, anchor),
      singleAnchor: machine.copy(this, new Float32Array(anchor)),
      scale,
    });
  }

  /** Readies the cache of each row's divergence from this point. It stays good for as long as the point stays put. */
  measureFrom(reference: Float64Array): void {
    if (sameValues(reference, this.#reference)) return;
    const { machine, layout } = this;
    this.#reference = reference;
    this.#referenceDistances ||= machine.heap.allocate(this, layout.count * 8);
    machine.view(Float64Array, this.#referenceDistances, layout.count).fill(Number.NaN);
    machine.update("stored", { referenceDistances: this.#referenceDistances });
  }

  /** The rows in a slice that is to meet this many centres. */
  sliceRows(centers: number): number {
    const { formula } = this.layout;
    const width = 4 + this.meanWidth;
    // A call into the user's JavaScript costs as much as hundreds of centres.
    const effort = width * (centers + (formula === "custom" ? 4096 : 64));
    const unit = effort * PANEL_ROWS <= LONGEST_SLICE_WORK && formula !== "custom" ? PANEL_ROWS : 8;
    return roundUp(Math.min(SLICE_WORK / effort, SLICE_VALUES / width, MAX_SLICE_ROWS), unit);
  }

  /** Calls `work` on slices of the positions start to end, and yields after each. */
  *inSlices(start: number, end: number, centers: number, work: (start: number, end: number) => void): Sliced<void> {
    const step = this.sliceRows(centers);
    for (let first = start; first < end; first += step) {
      work(first, Math.min(end, first + step));
      yield;
    }
  }

  /** Fills `packed` with the `PackedRows` of contract.ts from `start` on, `stride` values each, and returns it. */
  pack(packed: Float32Array, start: number, stride: number): Float32Array {
    const { machine } = this;
    const owner = {};
    const out = machine.zeros(owner, packed.byteLength);
    machine.update("stored", { packedEntries: stride / 2 });
    machine.kernels.packRows(start, start + packed.length / stride, out);
    packed.set(machine.view(Float32Array, out, packed.length));
    machine.heap.release(owner);
    return packed;
  }
}
