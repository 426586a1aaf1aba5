// The sum of every row and every centre of a chunk. Follows block.wgsl.

// slots × centers, row-major
@group(0) @binding(4) var<storage, read_write> sums: array<f32>;

fn store(slots: vec4u, first: u32, quad: mat4x4f) {
  for (var i = 0; i < 4; i++) {
    for (var j = 0u; j < 4; j++) {
      if (slots[i] < job.slots && first + j < job.centers) {
        sums[slots[i] * job.centers + first + j] = quad[j][i];
      }
    }
  }
}

@compute @workgroup_size(LANES, TEAMS)
fn main(@builtin(workgroup_id) workgroup: vec3u, @builtin(local_invocation_id) local: vec3u) {
  let first = (workgroup.y * TEAMS + local.y) * 8;
  if (slotsOf(workgroup.x, local.x, 0).x >= job.slots || first >= job.centers) {
    return;
  }
  var starts: array<vec4u, QUADS>;
  starts[EACH] = locate(slotsOf(workgroup.x, local.x, EACH));
  let block = sumBlock(starts, first);
  store(slotsOf(workgroup.x, local.x, EACH), first, block[EACH].low);
  store(slotsOf(workgroup.x, local.x, EACH), first + 4, block[EACH].high);
}
