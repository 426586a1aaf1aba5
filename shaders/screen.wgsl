// The fused argmin: puts each row's best three centres of one chunk in its ranking.

// For four rows, the three least values of `lower`, and the centres that have the first two.
// The third only tells whether a further centre is in contention, so which one it is does not matter.
struct Podium {
  best: vec4f,
  second: vec4f,
  third: vec4f,
  winner: vec4u,
  runnerUp: vec4u,
}

fn enter(p: Podium, lower: vec4f, center: u32) -> Podium {
  let wins = lower < p.best;
  return Podium(
    min(p.best, lower),
    min(p.second, max(p.best, lower)),
    min(p.third, max(p.second, lower)),
    select(p.winner, vec4u(center), wins),
    select(select(p.runnerUp, vec4u(center), lower < p.second), p.winner, wins));
}

fn enterFour(podium: Podium, sum: mat4x4f, norm: vec4f, first: u32, margin: mat4x4f) -> Podium {
  let one = enter(podium, lowerOf(sum[0], norm, margin[0]), first);
  let two = enter(one, lowerOf(sum[1], norm, margin[1]), first + 1);
  let three = enter(two, lowerOf(sum[2], norm, margin[2]), first + 2);
  return enter(three, lowerOf(sum[3], norm, margin[3]), first + 3);
}

fn finish(slots: vec4u, split: u32, p: Podium, norm: vec4f) {
  for (var i = 0; i < 4 && slots[i] < batch.slots; i++) {
    let lowers = vec3f(p.best[i], p.second[i], p.third[i]);
    let centers = vec3u(p.winner[i], p.runnerUp[i], 0);
    for (var rank = 0; rank < 3; rank++) {
      insert(slots[i], split, leaderOf(centers[rank], lowers[rank], norm[i]));
    }
  }
}

@compute @workgroup_size(LANES, TEAMS)
fn main(@builtin(workgroup_id) workgroup: vec3u, @builtin(local_invocation_id) local: vec3u) {
  var starts: array<vec4u, QUADS>;
  starts[EACH] = locate(slotsOf(workgroup.x, local.x, EACH));
  let norms = normsOf(starts);

  var podiums: array<Podium, QUADS>;
  podiums[EACH] = Podium(vec4f(HUGE), vec4f(HUGE), vec4f(HUGE), vec4u(), vec4u());
  for (var base = workgroup.y * TEAMS * 8; base < chunk.centers; base += batch.splits * TEAMS * 8) {
    let block = sumBlock(starts, base, local);
    let first = base + local.y * 8;
    let low = loadMargins(first);
    podiums[EACH] = enterFour(podiums[EACH], block[EACH].low, norms[EACH], first, low);
    let high = loadMargins(first + 4);
    podiums[EACH] = enterFour(podiums[EACH], block[EACH].high, norms[EACH], first + 4, high);
  }

  // The teams share their rows' rankings, so they take turns.
  for (var team = 0u; team < TEAMS; team++) {
    if (local.y == team) {
      finish(slotsOf(workgroup.x, local.x, EACH), workgroup.y, podiums[EACH], norms[EACH]);
    }
    if (TEAMS > 1) {
      storageBarrier();
    }
  }
}
