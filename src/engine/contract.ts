/**
 * The backend contract: what an f32 kernel is given and what it answers. error-bound.ts shows why the answer is safe.
 *
 * For a packed row x, with norm = ‖x‖₂, and centre j:
 *
 *     sum   = Σ x[t] · vector_j[t]           ("product")
 *           = Σ |x[t] − vector_j[t]|         ("absolute")
 *     lower = max(sum, −HUGE) + (floor_j − norm · spread_j)
 *     upper = lower + width_j + 2 · norm · spread_j + relative · |lower − floor_j|
 *
 * The `max` changes no value. It keeps a compiler from moving floor_j into the sum, where it would be rounded d times.
 * The centre of least `lower` is the winner, and the row's gap is the runner-up's `lower` less the winner's `upper`.
 * The winner is the row's label if the gap is positive. Otherwise the row is undecided, and f64 settles it.
 *
 * Packed values are at most 2^20 in size, vectors 2^30 and margins 2^100, so nothing overflows or is NaN.
 */

export { HUGE } from "../generated/kernel-abi.js";

export const UNDECIDED = -1;

/** Rows and vectors are padded with zeros to whole vec4s. */
export function strideOf(cols: number): number {
  return Math.ceil(cols / 4) * 4;
}

/** A set of centres, ready for the kernels. */
export interface ScoreTable {
  readonly kernel: "product" | "absolute";
  readonly count: number;
  /** count × stride */
  readonly vectors: Float32Array;
  /** count × 4: floor, spread, width and a zero. */
  readonly margins: Float32Array;
  readonly relative: number;
}

/** The rows of a data set, anchored, scaled and rounded to f32. */
export interface PackedRows {
  readonly count: number;
  readonly stride: number;
  /** If set, the rows are sparse, and this wide. Each is then a list of value and column pairs, padded with zeros. */
  readonly sparseCols?: number | undefined;
  /** Rows start to end, row-major, in an array that the caller may keep. One call at a time. */
  read(start: number, end: number): Promise<Float32Array>;
}

export interface Verdicts {
  /** For each row asked about, its label or UNDECIDED. */
  readonly labels: Int32Array;
  /** Each row's gap, when asked for. */
  readonly gaps?: Float32Array;
}

/** How the work was laid out, for `summary.plan`. */
export interface Layout {
  /** "broadcast": every row meets all centres at once. "chunked": a chunk at a time, with a running argmin. */
  readonly strategy: "broadcast" | "chunked";
  readonly rowTiles: number;
  readonly centerChunks: number;
  /** The most GPU memory held at one time. */
  readonly deviceBytes: number;
}

/**
 * A device that screens the rows it was opened on. One call at a time. `rows` lists row numbers in ascending order,
 * and undefined means all. A call rejects with GPU_FAILED if the device is lost or cannot get the memory.
 */
export interface Accelerator {
  screen(table: ScoreTable, rows: Int32Array | undefined, withGaps: boolean): Promise<Verdicts>;
  /** `sum` for each listed row and centre, row-major. The caller keeps rows × centres to a few million. */
  sums(table: ScoreTable, rows: Int32Array): Promise<Float32Array>;
  /** The layout of the call that had the most centres. */
  readonly layout: Layout;
  /** Frees the buffers, never the device. */
  close(): void;
}

/** The run options that shape the layout. No result depends on them. */
export interface LayoutOptions {
  /** Whether centres go to the kernel all at once, in chunks, or as the limits decide (the default). */
  assignmentStrategy?: "auto" | "broadcast" | "chunked";
  /** Centres in a chunk. */
  chunkSize?: number;
  /** The largest GPU buffer to create. The device's own limits also apply. */
  maxBufferBytes?: number;
}
