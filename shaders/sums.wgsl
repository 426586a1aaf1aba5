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
  let slots = nearSlots(workgroup.x, local.x);
  let first = (workgroup.y * TEAMS + local.y) * 8;
  if (slots.x >= job.slots || first >= job.centers) {
    return;
  }
  let block = sumBlock(locate(slots), locate(slots + FAR), first);
  store(slots, first, block.nearLow);
  store(slots, first + 4, block.nearHigh);
  if (HAS_FAR) {
    store(slots + FAR, first, block.farLow);
    store(slots + FAR, first + 4, block.farHigh);
  }
}
