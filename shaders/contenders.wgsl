// Lists the centres of each ranking that may be among the row's batch.width nearest: all but those whose lower bound
// is above that many upper bounds. A line has batch.keep centres, padded with −1, and then a checksum.

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let slot = id.x;
  if (slot >= batch.slots) {
    return;
  }
  joinSplits(slot);
  let line = (batch.position + slot - batch.firstLine) * (batch.keep + 1);
  var limit = -HUGE;
  var checksum = i32(batch.position + slot) + 1;
  for (var rank = 0u; rank < batch.keep; rank++) {
    let leader = leaders[placeOf(slot, 0, rank)];
    if (rank < batch.width) {
      limit = max(limit, leader.upper);
    }
    let center = select(-1, i32(leader.id) - 1, leader.lower <= limit);
    contenders[line + rank] = center;
    checksum = 3 * checksum + center;
  }
  contenders[line + batch.keep] = checksum;
}
