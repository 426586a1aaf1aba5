// What both kernels share: the sums of a block of rows and eight centres, held in registers.
// pipelines.ts puts four constants in front:
//   ABSOLUTE  sum |x − v| rather than x · v
//   ROWS      rows an invocation takes, 4 or 8, as a near and a far quad
//   LANES     invocations of a workgroup that take different rows
//   TEAMS     invocations that take the same rows, which they share in cache, and different centres

// A slot is a place in the list of rows asked about, within one tile.
struct Job {
  firstSlot: u32,
  slots: u32,
  listed: u32,      // whether `list` names the rows; if not, slot s is the tile's row s
  tileStart: u32,
  interleave: u32,
  depth: u32,       // vec4s in a row
  firstCenter: u32,
  centers: u32,     // in this chunk
  lastChunk: u32,
  relative: f32,
}

@group(0) @binding(0) var<uniform> job: Job;
// Groups of job.interleave rows: the first vec4 of each row, then the second of each, and so on.
@group(0) @binding(1) var<storage> rows: array<vec4f>;
@group(0) @binding(2) var<storage> list: array<u32>;
@group(0) @binding(3) var<storage> vectors: array<vec4f>;

const QUAD = vec4u(0, 1, 2, 3);
const HAS_FAR = ROWS == 8;
const FAR = 4 * LANES;

// Neighbouring lanes take neighbouring slots, so their loads coalesce. The far quad is FAR slots further on.
fn nearSlots(workgroup: u32, lane: u32) -> vec4u {
  return job.firstSlot + workgroup * ROWS * LANES + lane + QUAD * LANES;
}

// Where four rows begin. A slot past the end repeats the last row, and its result is dropped.
fn locate(slots: vec4u) -> vec4u {
  var row = min(slots, vec4u(job.slots - 1));
  if (job.listed != 0) {
    row = vec4u(list[row.x], list[row.y], list[row.z], list[row.w]) - job.tileStart;
  }
  let place = row % job.interleave;
  return (row - place) * job.depth + place;
}

// Column t holds one feature of four rows.
fn loadRows(starts: vec4u, step: u32) -> mat4x4f {
  let at = starts + step * job.interleave;
  return transpose(mat4x4f(rows[at.x], rows[at.y], rows[at.z], rows[at.w]));
}

// Column j holds four features of one centre.
fn loadVectors(at: vec4u) -> mat4x4f {
  return mat4x4f(vectors[at.x], vectors[at.y], vectors[at.z], vectors[at.w]);
}

fn addColumn(sum: vec4f, x: mat4x4f, v: vec4f) -> vec4f {
  if (ABSOLUTE) {
    return sum + abs(x[0] - v.x) + abs(x[1] - v.y) + abs(x[2] - v.z) + abs(x[3] - v.w);
  }
  return sum + x[0] * v.x + x[1] * v.y + x[2] * v.z + x[3] * v.w;
}

// sum + x * v for a product, spelled out so that each term is one fused multiply-add.
fn add(sum: mat4x4f, x: mat4x4f, v: mat4x4f) -> mat4x4f {
  return mat4x4f(
    addColumn(sum[0], x, v[0]), addColumn(sum[1], x, v[1]), addColumn(sum[2], x, v[2]), addColumn(sum[3], x, v[3]));
}

// A quad of rows against the low and the high four centres. Column j holds the sums of one centre.
struct Block {
  nearLow: mat4x4f,
  nearHigh: mat4x4f,
  farLow: mat4x4f,
  farHigh: mat4x4f,
}

// The sums for centres `first` to `first + 7`. One past the end repeats the last.
fn sumBlock(near: vec4u, far: vec4u, first: u32) -> Block {
  let depth = job.depth;
  let low = min(first + QUAD, vec4u(job.centers - 1)) * depth;
  let high = min(first + 4 + QUAD, vec4u(job.centers - 1)) * depth;
  var block: Block;
  for (var step = 0u; step < depth; step++) {
    let lowVectors = loadVectors(low + step);
    let highVectors = loadVectors(high + step);
    let nearRows = loadRows(near, step);
    block.nearLow = add(block.nearLow, nearRows, lowVectors);
    block.nearHigh = add(block.nearHigh, nearRows, highVectors);
    if (HAS_FAR) {
      let farRows = loadRows(far, step);
      block.farLow = add(block.farLow, farRows, lowVectors);
      block.farHigh = add(block.farHigh, farRows, highVectors);
    }
  }
  return block;
}
