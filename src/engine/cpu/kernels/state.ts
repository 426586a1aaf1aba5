// What the kernels work on. The shard sets these globals before it calls a kernel, and owns all the memory.
// A "row" counts within the shard; a "position" counts within the subset of rows being worked on.
// A "slot" is a centre's place in the score table, which is padded, and ordered so that bounds can cover groups.

// The rows. Dense values are f32 or f64, row-major. Sparse ones are CSR over a background row.
export const storage: i32 = 0;
export const cols: usize = 0;
export const stride: usize = 0;
export const values: usize = 0;
export const rowStarts: usize = 0;
export const columnIndices: usize = 0;
export const background: usize = 0;
/** Whether to work on the stored entries of a sparse row alone. */
export const skipsZeros: bool = false;
/** f64 per row, or 0 when rows are not normalised. */
export const inverseNorms: usize = 0;
/** f64 per row, or 0 when all are 1. */
export const weights: usize = 0;

// The divergence, and the frame: a packed row is (x − anchor) · scale.
export const formula: i32 = 0;
export const smoothing: f64 = 0;
export const anchor: usize = 0;
export const singleAnchor: usize = 0;
export const scale: f64 = 1;

// Scratch space for one row, and for one block of eight.
export const decoded: usize = 0;
export const packed: usize = 0;
export const block: usize = 0;

// The centres in f64, followed by the frame's reference point, and the divergence of a zero row from each.
export const centerCount: usize = 0;
export const centers: usize = 0;
export const zeroDistances: usize = 0;

// The score table of contract.ts, by slot.
export const slotCount: usize = 0;
export const centerOfSlot: usize = 0;
export const slotOfCenter: usize = 0;
export const vectors: usize = 0;
export const interleaved: usize = 0;
export const floors: usize = 0;
export const spreads: usize = 0;
export const widths: usize = 0;
export const relative: f32 = 0;
/** Scratch: 8 × slotCount lower bounds, and a list of slots with its own. */
export const blockLowers: usize = 0;
export const candidates: usize = 0;
export const candidateLowers: usize = 0;

// The subset (0 for all rows), and its labels.
export const subset: usize = 0;
export const labels: usize = 0;

// Pruning. Slot s is in group s % groupCount, and groupCount is 0 when there are no bounds.
export const groupCount: usize = 0;
export const gaps: usize = 0;
export const radii: usize = 0;
export const widestRadii: usize = 0;
export const pivots: usize = 0;
export const metrics: usize = 0;
export const driftTable: usize = 0;
export const carry: f32 = 1;
