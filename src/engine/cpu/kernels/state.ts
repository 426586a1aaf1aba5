// The structs that the kernels share. Each has one instance, at a fixed address, which the shard fills in before it
// calls a kernel. The shard owns all the memory that they point to. A null pointer is 0.
//
// A "row" counts within the shard. A "position" counts within the subset of rows being labelled.
// A "slot" is a centre's place in the score table, which is padded, and ordered so that bounds can cover groups.
// To "screen" is to score in f32 or less, with an error bound, and so rule out all the centres but one or a few.

/** Dense values are f32 or f64, row-major. Sparse ones are f64 in CSR form. */
export enum Storage {
  single,
  double,
  sparse,
}

/** The direct formulas of distance.ts. */
export enum Formula {
  squared,
  absolute,
  cosine,
  kl,
  itakuraSaito,
  logistic,
  custom,
}

export enum PruningMethod {
  none,
  /** One bound for each row (Hamerly 2010). */
  hamerly,
  /** One for each row and group of centres (Ding et al. 2015). */
  yinyang,
  /** One for each row and centre (Elkan 2003). */
  elkan,
  /** No bounds, but k-d trees over the rows (Kanungo et al. 2002). */
  kdTree,
}

/** The shard's rows, and their divergence. */
@unmanaged
class StoredRows {
  storage: Storage;
  cols: usize;
  /** `cols`, rounded up to whole vectors of four. */
  stride: usize;
  values: usize;
  rowStarts: usize;
  columnIndices: usize;
  /** What a sparse row holds where it has no entry. */
  background: usize;
  /** Whether to work on the stored entries of a sparse row alone. */
  skipsZeros: bool;
  /** With `skipsZeros`, `decoded` is zero but for these entries, whose columns have their bits set in `rowSupport`. */
  firstDecoded: usize;
  endDecoded: usize;
  rowSupport: usize;
  /** The entries that an accelerator holds of a sparse row. It has no say about a longer one. */
  packedEntries: usize;
  /** f64 per row, or null when rows are not normalised. */
  inverseNorms: usize;
  /** f64 per row, or null when all are 1. */
  weights: usize;
  formula: Formula;
  smoothing: f64;
  /** Each row's divergence from the reference point, NaN until it is needed. */
  referenceDistances: usize;
  /** Scratch for one row in f64, for four packed rows, and for the blocks of screen-block.ts. */
  decoded: usize;
  packed: usize;
  block: usize;
}

/** A packed row is (x − anchor) · scale, in f32. */
@unmanaged
class Packing {
  /** In f64, and in f32. */
  anchor: usize;
  singleAnchor: usize;
  scale: f64;
}

/** The centres in f64. */
@unmanaged
class Centers {
  count: usize;
  /** The centres, followed by the reference point of ../../error-bound.ts. */
  points: usize;
  /** With `skipsZeros`, the divergence of a row of zeros from each point, and each centre's allowance for rounding. */
  zeroDistances: usize;
  noises: usize;
  /** Room for each point's bits in supports.ts, and a byte that says whether they are there yet. */
  supports: usize;
  hasSupport: usize;
  /** With the anchor at the rows' low corner, the slopes and biases of ../../error-bound.ts. Otherwise null. */
  exactSlopes: usize;
  exactBiases: usize;
  /** D(anchor, reference) */
  anchorDistance: f64;
}

/** The score table of ../../contract.ts, by slot. */
@unmanaged
class Scores {
  slotCount: usize;
  centerOfSlot: usize;
  slotOfCenter: usize;
  vectors: usize;
  floors: usize;
  spreads: usize;
  widths: usize;
  relative: f32;
  /** The vectors in the order that screen-block.ts reads them, or column by column with `skipsZeros`. */
  interleaved: usize;
  /** The block screen fills that in when it first needs it, which many steps never do. */
  isInterleaved: bool;
  /** The block screen keeps each row's least lower bound in each segment, a run of slots that is a multiple of 4. */
  segmentSlots: usize;
  segmentCount: usize;
  segmentLowers: usize;
  /** Scratch: 8 × slotCount lower bounds, and a list of slots with their own. */
  blockLowers: usize;
  candidates: usize;
  candidateLowers: usize;
  /** The 16-bit vectors of coarse.ts, the norms that they had, and their error. */
  coarseVectors: usize;
  vectorNorms: usize;
  coarseError: f32;
  /** For screen-groups.ts: its copy of the table, and scratch for a batch's packed rows and its tasks. */
  quadTable: usize;
  batchRows: usize;
  batchTasks: usize;
}

/** The rows being labelled. */
@unmanaged
class Labelling {
  /** The row at each position, or null for all rows. */
  subset: usize;
  labels: usize;
  /** The 16-bit rows of coarse.ts, or null if the screen is in f32, and the norms that they had. */
  coarseRows: usize;
  coarseNorms: usize;
  /** Takes a position to its place in those lists: all ones, or one less than their size if they are a ring. */
  coarseMask: usize;
}

/** What spares the labelling's rows from meeting every centre. ../../drift.ts defines the terms. */
@unmanaged
class Pruning {
  method: PruningMethod;
  /** The bounds that a row has, padding included. Each covers `groupSlots` neighbouring slots. */
  groupCount: usize;
  groupSlots: usize;
  groupOfCenter: usize;
  /** For each position and group, a lower bound on how much worse that group scores than the row's own centre. */
  gaps: usize;
  /** Each position's distance from its cluster's pivot, under that cluster's column weights. Null under L1. */
  radii: usize;
  pivots: usize;
  metrics: usize;
  /** How far the gaps may have closed in this step, and the factor that takes them to its units. */
  driftTable: usize;
  carry: f32;
  /** What the k-d trees propose as each position's label, in an i16. */
  proposals: usize;
  /** The positions in the order of the trees' leaves, and their packed rows in that order, or null if not kept. */
  treePositions: usize;
  treePoints: usize;
}

/** Running counts for the plan, which the shard reads and resets. It counts the pairs of the block screen itself. */
@unmanaged
class Counters {
  undecidedRows: f64;
  scoredPairs: f64;
}

export const stored = changetype<StoredRows>(memory.data(offsetof<StoredRows>()));
export const packing = changetype<Packing>(memory.data(offsetof<Packing>()));
export const centers = changetype<Centers>(memory.data(offsetof<Centers>()));
export const scores = changetype<Scores>(memory.data(offsetof<Scores>()));
export const labelling = changetype<Labelling>(memory.data(offsetof<Labelling>()));
export const pruning = changetype<Pruning>(memory.data(offsetof<Pruning>()));
export const counters = changetype<Counters>(memory.data(offsetof<Counters>()));
