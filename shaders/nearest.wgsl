// Puts each row's best batch.keep centres of one chunk in its ranking. It has one team, as a ranking has one writer.

// `cuts` has the last `lower` of four rows' rankings. Once those are full, few centres get below it.
fn offer(slots: vec4u, split: u32, sum: mat4x4f, norm: vec4f, first: u32, cuts: vec4f) -> vec4f {
  let margin = loadMargins(first);
  let lowers = mat4x4f(
    lowerOf(sum[0], norm, margin[0]), lowerOf(sum[1], norm, margin[1]),
    lowerOf(sum[2], norm, margin[2]), lowerOf(sum[3], norm, margin[3]));
  if (all(min(min(lowers[0], lowers[1]), min(lowers[2], lowers[3])) >= cuts)) {
    return cuts;
  }
  var next = cuts;
  for (var i = 0; i < 4; i++) {
    // Best first, so that invocations which want different centres still insert them in step.
    var left = transpose(lowers)[i];
    loop {
      let lower = min(min(left.x, left.y), min(left.z, left.w));
      if (lower >= next[i]) {
        break;
      }
      let j = select(select(select(3u, 2u, left.z == lower), 1u, left.y == lower), 0u, left.x == lower);
      insert(slots[i], split, leaderOf(first + j, lower, norm[i]));
      next[i] = lowerAt(placeOf(slots[i], split, batch.keep - 1));
      left[j] = HUGE;
    }
  }
  return next;
}

// A slot past the end gets a cut that nothing passes.
fn cutsOf(slots: vec4u, split: u32) -> vec4f {
  let last = min(slots, vec4u(batch.slots - 1)) + placeOf(0, split, batch.keep - 1);
  let cuts = vec4f(lowerAt(last.x), lowerAt(last.y), lowerAt(last.z), lowerAt(last.w));
  return select(vec4f(-2 * HUGE), cuts, slots < vec4u(batch.slots));
}

@compute @workgroup_size(LANES)
fn main(@builtin(workgroup_id) workgroup: vec3u, @builtin(local_invocation_id) local: vec3u) {
  let split = workgroup.y;
  var slots: array<vec4u, QUADS>;
  var starts: array<vec4u, QUADS>;
  var cuts: array<vec4f, QUADS>;
  slots[EACH] = slotsOf(workgroup.x, local.x, EACH);
  starts[EACH] = locate(slots[EACH]);
  cuts[EACH] = cutsOf(slots[EACH], split);
  let norms = normsOf(starts);
  for (var first = split * 8; first < chunk.centers; first += batch.splits * 8) {
    let block = sumBlock(starts, first, local);
    cuts[EACH] = offer(slots[EACH], split, block[EACH].low, norms[EACH], first, cuts[EACH]);
    cuts[EACH] = offer(slots[EACH], split, block[EACH].high, norms[EACH], first + 4, cuts[EACH]);
  }
}
