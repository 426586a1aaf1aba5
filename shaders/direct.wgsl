// Feeds block.wgsl straight from the buffers, and leaves it to the cache to share loads between invocations.

fn loadVectors(at: vec4u) -> mat4x4f {
  return mat4x4f(vectors[at.x], vectors[at.y], vectors[at.z], vectors[at.w]);
}

// Adds one stored entry of each of four sparse rows, for a quad of centres.
fn addEntry(sum: mat4x4f, values: vec4f, columns: vec4f, quad: u32) -> mat4x4f {
  let last = (chunk.centers - 1) / 4;
  let v = transpose(loadVectors(chunk.vectorsAt + vec4u(columns) * (last + 1) + min(quad, last)));
  return sum + mat4x4f(values * v[0], values * v[1], values * v[2], values * v[3]);
}

fn addEntries(block: Sums, x: mat4x4f, quad: u32) -> Sums {
  let low = addEntry(addEntry(block.low, x[0], x[1], quad), x[2], x[3], quad);
  return Sums(low, addEntry(addEntry(block.high, x[0], x[1], quad + 1), x[2], x[3], quad + 1));
}

// The sums for this team's eight centres, of the workgroup's 8 × TEAMS from `base` on.
fn sumBlock(starts: array<vec4u, QUADS>, base: u32, local: vec3u) -> array<Sums, QUADS> {
  let first = base + local.y * 8;
  let depth = batch.depth;
  let lowStarts = locateCenters(first + FOUR);
  let highStarts = locateCenters(first + 4 + FOUR);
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
