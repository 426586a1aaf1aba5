// Moves a batch of rows into their tile, in the order where neighbouring invocations load neighbouring vec4s.

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let slot = id.x / batch.depth;
  if (slot < batch.slots) {
    tile[startOf(slot + batch.rowOffset) + (id.x % batch.depth) * batch.interleave] = arrivals[id.x];
  }
}
