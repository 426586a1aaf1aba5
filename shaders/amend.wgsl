// Takes the labels that the host gave to undecided rows. `list` has pairs of position and label.

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (id.x < batch.slots) {
    labels[list[2 * id.x]] = i32(list[2 * id.x + 1]);
  }
}
