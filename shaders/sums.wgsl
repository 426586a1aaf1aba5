// The sum of every row and every centre of a chunk.

fn store(slots: vec4u, first: u32, quad: mat4x4f) {
  for (var i = 0; i < 4; i++) {
    for (var j = 0u; j < 4; j++) {
      if (slots[i] < batch.slots && first + j < chunk.centers) {
        sums[slots[i] * chunk.centers + first + j] = quad[j][i];
      }
    }
  }
}

@compute @workgroup_size(LANES, TEAMS)
fn main(@builtin(workgroup_id) workgroup: vec3u, @builtin(local_invocation_id) local: vec3u) {
  var starts: array<vec4u, QUADS>;
  starts[EACH] = locate(slotsOf(workgroup.x, local.x, EACH));
  let base = workgroup.y * TEAMS * 8;
  let block = sumBlock(starts, base, local);
  store(slotsOf(workgroup.x, local.x, EACH), base + local.y * 8, block[EACH].low);
  store(slotsOf(workgroup.x, local.x, EACH), base + local.y * 8 + 4, block[EACH].high);
}
