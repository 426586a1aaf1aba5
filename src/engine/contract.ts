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
  /** Shows `take` the rows start to end, row-major, in pieces and in any order. It must not keep them. */
  stream(
    start: number,
    end: number,
    pieceRows: number,
    take: (firstRow: number, values: Float32Array) => Promise<void>,
  ): Promise<void>;
  /** A few rows, whose numbers ascend. */
  pick(rows: Int32Array): Promise<Float32Array>;
}

/** The rows that a call labels. A row's position is its place among them. */
export interface Labels {
  /** Ascending, or undefined for all. */
  readonly rows?: Int32Array | undefined;
  /**
   * By position, each row's label so far or UNDECIDED. The call writes the winners over them. The device keeps a copy
   * of the array that it was last given, so between calls only undecided rows' labels may be changed.
   */
  readonly values: Int32Array;
  /** To be filled with each row's gap, or 0 if it is undecided. */
  readonly gaps?: Float32Array | undefined;
}

/** What is new about the positions start to end, in any order. */
export interface Verdicts {
  readonly start: number;
  readonly end: number;
  /** The positions that were decided. Those whose label is as it was may be left out. */
  readonly changed: Int32Array;
  /** The others, and for each the only centre that may be nearer than its winner, or UNDECIDED if several may. */
  readonly undecided: readonly number[];
  readonly rivals: readonly number[];
}

/** Takes one range of positions after another, while the device works on those that follow. */
export type Settle = (verdicts: Verdicts) => Promise<void>;

/** What it takes to bound factor · D, as in candidates.ts. The factors lie between 2^−10 and 2^10. */
export interface Weighing {
  readonly stay: Float32Array;
  readonly join: Float32Array;
  /** By position, the row term of error-bound.ts, or HUGE. The device keeps a copy for as long as it is the same array. */
  readonly rowTerms: Float32Array;
  /** Takes those to the table's unit. */
  readonly termScale: number;
}

/** The few centres that each row is to choose among. */
export interface Choice {
  /** `width` centres for each cluster or, with `byRow`, for each position. The device keeps a copy, as above. */
  readonly lists: Int32Array;
  readonly width: number;
  readonly byRow: boolean;
  readonly weighing?: Weighing;
}

/** A line of contenders has this many more places than centres wanted. If all are taken, some may have been left out. */
export const SPARE_CONTENDERS = 3;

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
 * A device that screens the rows it was opened on. One call at a time. A call rejects with GPU_FAILED if the device is
 * lost, cannot get the memory or is caught in a wrong answer.
 */
export interface Accelerator {
  screen(table: ScoreTable, labels: Labels, settle: Settle): Promise<void>;
  /**
   * `screen`, among each row's candidates. False if they do not fit the device. Every row must have a label, unless the
   * lists are `byRow` and there is no weighing.
   */
  choose(table: ScoreTable, choice: Choice, labels: Labels, settle: Settle): Promise<boolean>;
  /** For each row a line of the centres that may be among its `width` nearest, padded with −1. Undefined if too wide. */
  nearest(table: ScoreTable, rows: Int32Array | undefined, width: number): Promise<Int32Array | undefined>;
  /** `sum` for each of these ascending rows and each centre, row-major. The caller keeps rows × centres to a few million. */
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
