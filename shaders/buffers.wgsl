// What the kernels read and write. It heads every kernel, and src/engine/gpu/buffers.ts lists the same names in order.

// Some of the rows that a call asks about, all in one tile. A slot is a row's place in the batch.
struct Batch {
  firstSlot: u32,   // where this dispatch starts
  slots: u32,
  listed: u32,      // whether slot s is row list[s], or row s
  rowOffset: u32,   // added to that, it gives the row's number within the tile
  position: u32,    // of slot 0, among all the rows that the call asks about
  interleave: u32,
  depth: u32,       // vec4s in a row
  keep: u32,        // leaders in a ranking
  splits: u32,      // workgroups that take the same rows and different centres, each with a ranking of its own
  remembers: u32,   // whether `labels` is in use
  width: u32,       // the centres in a list of candidates, or the nearest centres wanted
  firstLine: u32,   // the position that `contenders` starts with
}

// Consecutive centres of a score table.
struct Chunk {
  first: u32,
  centers: u32,
  vectorsAt: u32,   // where they begin in `vectors`
  marginsAt: u32,   // and in `margins`
  relative: f32,
}

struct Choice {
  byRow: u32,       // whether `candidates` has a list for each position, or for each cluster
  weighs: u32,      // whether `weights` is in use
  factorsAt: u32,
  termScale: f32,
  termLimit: f32,
}

// A centre that may be a row's nearest, with the bounds on its score.
struct Leader {
  lower: f32,
  upper: f32,
  id: u32,          // the centre's number plus 1, so that cleared memory holds no leaders
}

// The verdict on one row.
struct Record {
  position: i32,
  winner: i32,
  // Above 0, the bits of the winner's gap. Below 0, the complement of the only other centre that may be nearest.
  // At 0, any centre may be.
  proof: i32,
}

struct Report {
  count: atomic<u32>,
  checksum: atomic<i32>,
  records: array<Record>,
}

@group(0) @binding(0) var<uniform> batch: Batch;
@group(0) @binding(1) var<uniform> chunk: Chunk;
// Rows as the host sends them, one after another, and the tile that they go to.
@group(0) @binding(2) var<storage> arrivals: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> tile: array<vec4f>;
// A tile: groups of batch.interleave rows, with the first vec4 of each row, then the second of each, and so on.
@group(0) @binding(4) var<storage> rows: array<vec4f>;
@group(0) @binding(5) var<storage> list: array<u32>;
// Centre by centre or, for sparse rows, column by column within each chunk.
@group(0) @binding(6) var<storage> vectors: array<vec4f>;
// floor, spread, width
@group(0) @binding(7) var<storage> margins: array<vec4f>;
// splits × keep × slots
@group(0) @binding(8) var<storage, read_write> leaders: array<Leader>;
// By position, the label that the host is known to have, or UNDECIDED.
@group(0) @binding(9) var<storage, read_write> labels: array<i32>;
@group(0) @binding(10) var<storage, read_write> report: Report;
// slots × centers, row-major
@group(0) @binding(11) var<storage, read_write> sums: array<f32>;
@group(0) @binding(12) var<storage, read_write> contenders: array<i32>;
@group(0) @binding(13) var<uniform> choice: Choice;
@group(0) @binding(14) var<storage> candidates: array<i32>;
// Each position's row term, and from choice.factorsAt on each centre's factor to stay, then each one's to join.
@group(0) @binding(15) var<storage> weights: array<f32>;

const HUGE = 0x1p120f;
const UNDECIDED = -1;

// Where a row of the tile begins. Its vec4s are batch.interleave apart.
fn startOf(row: u32) -> u32 {
  let place = row % batch.interleave;
  return (row - place) * batch.depth + place;
}
