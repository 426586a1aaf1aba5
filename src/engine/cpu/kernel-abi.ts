// The WebAssembly module in kernels/, as TypeScript sees it. Its files say what each name means.
import type { Formula } from "../../divergences/divergence.js";

export type Pointer = number;

export const STORAGE_CODES = { single: 0, double: 1, sparse: 2 } as const;

export const FORMULA_CODES: Record<Formula, number> = {
  squared: 0,
  absolute: 1,
  cosine: 2,
  kl: 3,
  itakuraSaito: 4,
  logistic: 5,
  custom: 6,
};

/** Doubles in a cluster's totals before its column sums: rows, weight, cost and one unused. */
export const TALLY_HEADER = 4;

/** Doubles in the soft totals before the clusters' own: the sums of the least divergence, of ln Z and of the entropy. */
export const SOFT_HEADER = 3;

/** Doubles in what `addSwaps` is told of a row: its medoid, its two least distances and its weight. */
export const SWAP_RECORD = 4;

/** Rows in a batch of kernels/screen-groups.ts. */
export const BATCH_ROWS = 32;

type RowGlobal = "storage" | "cols" | "stride" | "values" | "inverseNorms" | "weights" | "subset" | "labels";
type SparseGlobal = "rowStarts" | "columnIndices" | "background" | "skipsZeros" | "packedEntries" | "zeroDistances";
type FrameGlobal = "formula" | "smoothing" | "anchor" | "singleAnchor" | "scale";
type CenterGlobal = "centerCount" | "centers" | "referenceDistances" | "exactSlopes" | "exactBiases" | "anchorDistance";
type SlotGlobal = "slotCount" | "centerOfSlot" | "slotOfCenter" | "groupCount" | "groupSlots";
type TableGlobal = "vectors" | "interleaved" | "floors" | "spreads" | "widths" | "relative";
type ScratchGlobal = "decoded" | "packed" | "block" | "blockLowers" | "candidates" | "candidateLowers" | "heapBase";
type BoundGlobal = "gaps" | "radii" | "pivots" | "metrics" | "driftTable" | "carry";
type TreeGlobal = "proposals" | "treePositions" | "treePoints";
type BatchGlobal = "groupOfCenter" | "batchRows" | "batchTasks" | "quadTable";
type CoarseGlobal = "coarseRows" | "coarseNorms" | "coarseMask" | "coarseVectors" | "vectorNorms" | "coarseError";
type MatrixGlobal = "perScore" | "hasRowTerms" | "tolerance" | "reach";
export type Counter = "undecidedRows" | "scoredPairs";

export type GlobalName =
  | RowGlobal
  | SparseGlobal
  | FrameGlobal
  | CenterGlobal
  | SlotGlobal
  | TableGlobal
  | ScratchGlobal
  | BoundGlobal
  | TreeGlobal
  | BatchGlobal
  | CoarseGlobal
  | MatrixGlobal
  | Counter;

export interface Kernels extends Record<GlobalName, { value: number }> {
  readonly memory: WebAssembly.Memory;
  measureNorms(start: number, end: number): void;
  widenExtent(start: number, end: number, lows: Pointer, highs: Pointer): number;
  packRows(start: number, end: number, out: Pointer): void;
  interleave(from: Pointer, to: Pointer, words: number, width: number): void;
  measureFromZero(zeros: Pointer): void;
  tabulateDrift(start: number, end: number, slopes: Pointer, lows: Pointer, highs: Pointer, gamma: number): void;
  coarsenVectors(): void;
  tabulateQuads(vectors: Pointer, rowBytes: number, spreads: Pointer): void;
  plantTree(root: Pointer, start: number, count: number, points: Pointer): Pointer;
  filterTree(root: Pointer): void;
  prune(start: number, end: number, aged: boolean, queue: Pointer): number;
  screenQueue(queue: Pointer, count: number): void;
  acceptVerdicts(queue: Pointer, count: number, labels: Pointer, gaps: Pointer): void;
  tallyMoves(start: number, end: number, previous: Pointer, totals: Pointer, withSums: boolean): number;
  tallyClusters(start: number, end: number, wanted: Pointer, totals: Pointer, withSums: boolean): void;
  measureRows(start: number, end: number, out: Pointer): void;
  moveTotals(into: Pointer, from: Pointer, count: number): void;
  fillMatrix(rows: Pointer, count: number, sums: Pointer, caps: Pointer, out: Pointer): void;
  takeRoots(lines: Pointer, count: number): void;
  sumRuns(lines: Pointer, count: number, ends: Pointer, runs: number, weights: Pointer): void;
  addSwaps(lines: Pointer, count: number, records: Pointer, totals: Pointer): void;
  keepCheapest(lines: Pointer, count: number, rows: Pointer, prices: Pointer, width: number): void;
  soften(lines: Pointer, count: number, rows: Pointer, beta: number, totals: Pointer): void;
}
