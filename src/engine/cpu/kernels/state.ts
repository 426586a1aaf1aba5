// What the kernels work on. The shard sets these globals before it calls a kernel, and owns all the memory.
// A "row" counts within the shard; a "position" counts within the subset of rows being worked on.
// A "slot" is a centre's place in the score table, which is padded, and ordered so that bounds can cover groups.

// The rows. Dense values are f32 or f64, row-major. Sparse ones are CSR over a background row.
export let storage: i32 = 0;
export let cols: usize = 0;
export let stride: usize = 0;
export let values: usize = 0;
export let rowStarts: usize = 0;
export let columnIndices: usize = 0;
export let background: usize = 0;
/** Whether to work on the stored entries of a sparse row alone. */
export let skipsZeros: bool = false;
/** The entries that an accelerator holds of a sparse row. It has no say about a longer one. */
export let packedEntries: usize = 0;
/** f64 per row, or 0 when rows are not normalised. */
export let inverseNorms: usize = 0;
/** f64 per row, or 0 when all are 1. */
export let weights: usize = 0;

// The divergence, and the frame: a packed row is (x − anchor) · scale.
export let formula: i32 = 0;
export let smoothing: f64 = 0;
export let anchor: usize = 0;
export let singleAnchor: usize = 0;
export let scale: f64 = 1;

// Scratch space for one row, and for one block of eight.
export let decoded: usize = 0;
export let packed: usize = 0;
export let block: usize = 0;

// The centres in f64, followed by the frame's reference point, and the divergence of a zero row from each.
export let centerCount: usize = 0;
export let centers: usize = 0;
export let zeroDistances: usize = 0;

/** D(x, reference) for each row, NaN until it is needed. */
export let referenceDistances: usize = 0;
/** In a cornered frame, the f64 slopes and biases of ../../error-bound.ts, and D(anchor, reference). Otherwise 0. */
export let exactSlopes: usize = 0;
export let exactBiases: usize = 0;
export let anchorDistance: f64 = 0;

// The score table of contract.ts, by slot.
export let slotCount: usize = 0;
export let centerOfSlot: usize = 0;
export let slotOfCenter: usize = 0;
export let vectors: usize = 0;
export let interleaved: usize = 0;
export let floors: usize = 0;
export let spreads: usize = 0;
export let widths: usize = 0;
export let relative: f32 = 0;
/** Scratch: 8 × slotCount lower bounds, and a list of slots with their own. */
export let blockLowers: usize = 0;
export let candidates: usize = 0;
export let candidateLowers: usize = 0;

// The 16-bit copies of coarse.ts and the norms that they had, by position and by slot. `coarseRows` is 0 if there are none.
export let coarseRows: usize = 0;
export let coarseNorms: usize = 0;
/** Takes a position to its place in those lists: all ones, or one less than their size if they are a ring. */
export let coarseMask: usize = 0;
export let coarseVectors: usize = 0;
export let vectorNorms: usize = 0;
export let coarseError: f32 = 0;

// The subset (0 for all rows), and its labels.
export let subset: usize = 0;
export let labels: usize = 0;

// Pruning. A group is `groupSlots` neighbouring slots. `groupCount` is padded too, and is 0 when there are no bounds.
export let groupCount: usize = 0;
export let groupSlots: usize = 0;
export let groupOfCenter: usize = 0;
export let gaps: usize = 0;
export let radii: usize = 0;
export let pivots: usize = 0;
export let metrics: usize = 0;
export let driftTable: usize = 0;
export let carry: f32 = 1;
/** For screen-groups.ts: its copy of the score table, and scratch for a batch's packed rows and its tasks. */
export let quadTable: usize = 0;
export let batchRows: usize = 0;
export let batchTasks: usize = 0;
/** With box trees in place of bounds, an i16 for each position. Otherwise 0. */
export let proposals: usize = 0;
/** The positions in the order of the trees' leaves, and their packed rows in that order, or 0 if those are not kept. */
export let treePositions: usize = 0;
export let treePoints: usize = 0;
