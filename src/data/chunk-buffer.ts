import { flatSource } from "./arrays.js";
import {
  copyEntries,
  type FloatArray,
  isMissing,
  type RowSource,
  type SparseRows,
  sparseSource,
  withRoom,
} from "./row-source.js";

/** Values in a chunk: enough to keep many threads busy. A row's bookkeeping counts as four. */
const CHUNK_VALUES = 2 ** 22;
const ROW_OVERHEAD = 4;
/** Each chunk pays for dense centres and sums. So sparse rows get this many values for each column, up to the most. */
const VALUES_PER_COLUMN = 64;
const MOST_SPARSE_VALUES = 2 ** 24;
/** Values copied in one call, between which the event loop may run. */
const SLICE_VALUES = 2 ** 16;

/**
 * Collects copies of rows, from batches of any size, into chunks whose size depends on the rows alone. So neither
 * results, speed nor memory depend on the batches, and a source may refill its buffers.
 */
export class ChunkBuffer {
  count = 0;
  #cols = 0;
  /** Set while the rows are sparse. */
  #background: Float64Array | undefined;
  #entries = 0;
  #values: FloatArray = new Float32Array(0);
  #indices = new Uint32Array(0);
  #indptr = new Uint32Array(1);
  #weights: Float64Array | undefined;
  /** What was read as NaN, by its place, where a message may need it. */
  #oddCells = new Map<number, unknown>();

  /** Whether the next row can come from this source. */
  accepts({ sparse }: RowSource): boolean {
    return this.count === 0 || (this.#room > 0 && !sparse === !this.#background);
  }

  /** Copies at least one row, from `start` on, and returns where it stopped. */
  append(source: RowSource, weights: Float64Array | undefined, start: number): number {
    this.#cols = source.cols;
    this.#background = source.sparse?.background;
    if (!source.single && this.#values instanceof Float32Array) this.#values = new Float64Array(this.#values);
    const room = Math.min(this.#room, SLICE_VALUES);
    const end = source.sparse ? this.#appendSparse(source.sparse, start, room) : this.#appendDense(source, start, room);
    if (weights) {
      this.#weights = withRoom(this.#weights ?? new Float64Array(0), this.count + end - start, this.#capacity);
      this.#weights.set(weights.subarray(start, end), this.count);
    }
    this.count += end - start;
    return end;
  }

  /** Empties the buffer. What it returns is good until the next `append`. */
  take(): { source: RowSource; values: FloatArray; weights: Float64Array | undefined } {
    const { count } = this;
    const [cols, background, oddCells] = [this.#cols, this.#background, this.#oddCells];
    const values = this.#values.subarray(0, this.#entries);
    const indices = this.#indices.subarray(0, this.#entries);
    const cell = (row: number, col: number): unknown =>
      oddCells.has(row * cols + col) ? oddCells.get(row * cols + col) : values[row * cols + col];
    const source = background
      ? sparseSource({ indptr: this.#indptr.subarray(0, count + 1), indices, values, background })
      : { ...flatSource(values, cols), cell };
    this.count = 0;
    this.#entries = 0;
    this.#oddCells = new Map();
    return { source, values, weights: this.#weights?.subarray(0, count) };
  }

  get #capacity(): number {
    const wanted = this.#background ? Math.min(VALUES_PER_COLUMN * this.#cols, MOST_SPARSE_VALUES) : 0;
    return Math.max(CHUNK_VALUES, wanted);
  }

  get #room(): number {
    return this.#capacity - this.#entries - ROW_OVERHEAD * this.count;
  }

  #appendDense(source: RowSource, start: number, room: number): number {
    const { cols } = source;
    const end = Math.min(source.count, start + Math.ceil(room / (cols + ROW_OVERHEAD)));
    const first = this.#entries;
    this.#entries += (end - start) * cols;
    this.#values = withRoom(this.#values, this.#entries, this.#capacity);
    const out = this.#values.subarray(first, this.#entries);
    source.read(start, end, out);
    for (let at = 0; source.cell && at < out.length; at++) {
      if (!Number.isNaN(out[at])) continue;
      const cell = source.cell(start + Math.floor(at / cols), at % cols);
      // Only the first missing value is ever quoted.
      if (!isMissing(cell) || this.#oddCells.size === 0) this.#oddCells.set(first + at, cell);
    }
    return end;
  }

  #appendSparse({ indptr, indices, values }: SparseRows, start: number, room: number): number {
    const used = (row: number): number => indptr[row] - indptr[start] + ROW_OVERHEAD * (row - start);
    let end = start + 1;
    while (end < indptr.length - 1 && used(end) < room) end++;
    const shift = this.#entries - indptr[start];
    this.#entries = shift + indptr[end];
    this.#values = withRoom(this.#values, this.#entries, this.#capacity);
    this.#indices = withRoom(this.#indices, this.#entries, this.#capacity);
    this.#indptr = withRoom(this.#indptr, this.count + end - start + 1, this.#capacity);
    for (let row = start + 1; row <= end; row++) this.#indptr[this.count + row - start] = shift + indptr[row];
    copyEntries(values, indptr[start], indptr[end], this.#values, shift + indptr[start]);
    copyEntries(indices, indptr[start], indptr[end], this.#indices, shift + indptr[start]);
    return end;
  }
}
