// What both kernels share: the sums of a block of rows and eight centres, held in registers.
// pipelines.ts puts five constants in front:
//   ABSOLUTE  sum |x − v| rather than x · v
//   SPARSE    a row is a list of value and column pairs
//   QUADS     quads of four rows that an invocation takes
//   LANES     invocations of a workgroup that take different rows
//   TEAMS     invocations that take the same rows, which they share in cache, and different centres
// It also repeats each line that mentions EACH, once for each quad. A loop would do the same, but WGSL cannot ask for
// unrolling, and an array with a variable index does not stay in registers.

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
// Centre by centre or, for sparse rows, column by column.
@group(0) @binding(3) var<storage> vectors: array<vec4f>;

const FOUR = vec4u(0, 1, 2, 3);

// Neighbouring lanes take neighbouring slots, so their loads coalesce.
fn slotsOf(workgroup: u32, lane: u32, quad: u32) -> vec4u {
  return job.firstSlot + ((workgroup * QUADS + quad) * 4 + FOUR) * LANES + lane;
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

// A quad of rows against the low and the high four centres of a block. Column j holds the sums of one centre.
struct Sums {
  low: mat4x4f,
  high: mat4x4f,
}

fn addStep(sums: Sums, x: mat4x4f, low: mat4x4f, high: mat4x4f) -> Sums {
  return Sums(add(sums.low, x, low), add(sums.high, x, high));
}

// Adds one stored entry of each of four rows, for a quad of centres.
fn addEntry(sum: mat4x4f, values: vec4f, columns: vec4f, quad: u32) -> mat4x4f {
  let last = (job.centers - 1) / 4;
  let v = transpose(loadVectors(vec4u(columns) * (last + 1) + min(quad, last)));
  return sum + mat4x4f(values * v[0], values * v[1], values * v[2], values * v[3]);
}

fn addEntries(sums: Sums, x: mat4x4f, quad: u32) -> Sums {
  let low = addEntry(addEntry(sums.low, x[0], x[1], quad), x[2], x[3], quad);
  return Sums(low, addEntry(addEntry(sums.high, x[0], x[1], quad + 1), x[2], x[3], quad + 1));
}

// The sums for centres `first` to `first + 7`. One past the end repeats the last.
fn sumBlock(starts: array<vec4u, QUADS>, first: u32) -> array<Sums, QUADS> {
  let depth = job.depth;
  let lowStarts = min(first + FOUR, vec4u(job.centers - 1)) * depth;
  let highStarts = min(first + 4 + FOUR, vec4u(job.centers - 1)) * depth;
  var block: array<Sums, QUADS>;
  for (var step = 0u; step < depth; step++) {
    if (SPARSE) {
      block[EACH] = addEntries(block[EACH], loadRows(starts[EACH], step), first / 4);
    } else {
      let low = loadVectors(lowStarts + step);
      let high = loadVectors(highStarts + step);
      block[EACH] = addStep(block[EACH], loadRows(starts[EACH], step), low, high);
    }
  }
  return block;
}
