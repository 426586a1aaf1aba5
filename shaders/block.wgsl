// The sums of a block of rows and eight centres, held in registers. direct.wgsl or staged.wgsl feeds it.
// pipelines.ts puts five constants in front:
//   ABSOLUTE  sum |x − v| rather than x · v
//   SPARSE    a row is a list of value and column pairs
//   QUADS     quads of four rows that an invocation takes
//   LANES     invocations of a workgroup that take different rows
//   TEAMS     invocations of a workgroup that take the same rows and different centres
// It also repeats each line that mentions EACH, once for each quad. A loop would do the same, but WGSL cannot ask for
// unrolling, and an array with a variable index does not stay in registers.

const FOUR = vec4u(0, 1, 2, 3);

// Neighbouring lanes take neighbouring slots, so their loads coalesce.
fn slotsOf(workgroup: u32, lane: u32, quad: u32) -> vec4u {
  return batch.firstSlot + ((workgroup * QUADS + quad) * 4 + FOUR) * LANES + lane;
}

// Where four rows begin. A slot past the end repeats the last row, and its result is dropped.
fn locate(slots: vec4u) -> vec4u {
  var row = min(slots, vec4u(batch.slots - 1));
  if (batch.listed != 0) {
    row = vec4u(list[row.x], list[row.y], list[row.z], list[row.w]);
  }
  row += batch.rowOffset;
  return vec4u(startOf(row.x), startOf(row.y), startOf(row.z), startOf(row.w));
}

// Column t holds one feature of four rows.
fn loadRows(starts: vec4u, step: u32) -> mat4x4f {
  let at = starts + step * batch.interleave;
  return transpose(mat4x4f(rows[at.x], rows[at.y], rows[at.z], rows[at.w]));
}

// Where four dense centres of the chunk begin. One past the end repeats the last.
fn locateCenters(centers: vec4u) -> vec4u {
  return chunk.vectorsAt + min(centers, vec4u(chunk.centers - 1)) * batch.depth;
}

fn squares(x: mat4x4f) -> vec4f {
  return x[0] * x[0] + x[2] * x[2] + select(x[1] * x[1] + x[3] * x[3], vec4f(), SPARSE);
}

fn normsOf(starts: array<vec4u, QUADS>) -> array<vec4f, QUADS> {
  var norms: array<vec4f, QUADS>;
  let depth = batch.depth;
  for (var step = 0u; step < depth; step++) {
    norms[EACH] += squares(loadRows(starts[EACH], step));
  }
  // WGSL promises nothing of sqrt(0). A norm that is too large only widens the bounds.
  norms[EACH] = sqrt(max(norms[EACH], vec4f(0x1p-124f)));
  return norms;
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

// Column j of `low` and `high` holds four features of one centre.
fn addStep(block: Sums, x: mat4x4f, low: mat4x4f, high: mat4x4f) -> Sums {
  return Sums(add(block.low, x, low), add(block.high, x, high));
}
