// Ranks each row's short list of candidates, as src/engine/candidates.ts defines them. All the centres are one chunk.
// Every row has its own centres, so each of the four teams takes one row of a quad, and four candidates at a time.

// More than the relative error of the few operations that weigh a bound.
const ROUNDING = 0x1p-20f;

fn gatherEntry(column: f32, centers: vec4u) -> vec4f {
  let at = u32(column) * ((chunk.centers + 3) / 4) + centers / 4;
  let part = centers % 4;
  return vec4f(vectors[at.x][part.x], vectors[at.y][part.y], vectors[at.z][part.z], vectors[at.w][part.w]);
}

fn sumCandidates(start: u32, centers: vec4u) -> vec4f {
  let starts = locateCenters(centers);
  var sum = vec4f();
  for (var step = 0u; step < batch.depth; step++) {
    let x = rows[start + step * batch.interleave];
    if (SPARSE) {
      sum += x.x * gatherEntry(x.y, centers) + x.z * gatherEntry(x.w, centers);
    } else {
      sum = addColumn(sum, transpose(loadVectors(starts + step)), x);
    }
  }
  return sum;
}

// Factors multiply whole divergences, so the bounds need the term that all of a row's scores leave out.
fn weighed(leader: Leader, position: u32, own: u32) -> Leader {
  let center = leader.id - 1;
  let factor = weights[choice.factorsAt + select(chunk.centers, 0, center == own) + center];
  let term = weights[position] * choice.termScale;
  if (weights[position] >= choice.termLimit) {
    return Leader(0, HUGE, leader.id);
  }
  let upper = factor * (leader.upper + term * (1 + ROUNDING)) * (1 + ROUNDING);
  return Leader(factor * (leader.lower + term * (1 - ROUNDING)), upper, leader.id);
}

@compute @workgroup_size(LANES, 4)
fn main(@builtin(workgroup_id) workgroup: vec3u, @builtin(local_invocation_id) local: vec3u) {
  let slot = slotsOf(workgroup.x, local.x, 0)[local.y];
  let position = batch.position + slot;
  // A label that is needed, and still undecided here, was lost on its way. The host refuses the empty ranking.
  let needsLabel = choice.byRow == 0 || choice.weighs != 0;
  if (slot >= batch.slots || (needsLabel && labels[position] == UNDECIDED)) {
    return;
  }
  let own = u32(labels[position]);
  let head = select(own, position, choice.byRow != 0) * batch.width;
  if (candidates[head] < 0) {
    leaders[placeOf(slot, 0, 0)] = Leader(0, 0, own + 1);
    return;
  }

  let starts = locate(vec4u(slot));
  let norm = normsOf(array(starts))[0];
  var best = Leader(HUGE, HUGE, 0);
  var second = best;
  for (var first = 0u; first < batch.width; first += 4) {
    let at = head + min(first + FOUR, vec4u(batch.width - 1));
    let centers = vec4u(vec4i(candidates[at.x], candidates[at.y], candidates[at.z], candidates[at.w]));
    let sum = sumCandidates(starts.x, centers);
    for (var j = 0; j < 4; j++) {
      var leader = leaderOf(centers[j], lowerOf(vec4f(sum[j]), norm, marginOf(centers[j])).x, norm.x);
      if (choice.weighs != 0) {
        leader = weighed(leader, position, own);
      }
      // A list may name a centre twice, and that is no tie.
      if (leader.id == best.id) {
        continue;
      }
      if (leader.lower < best.lower) {
        second = best;
        best = leader;
      } else if (leader.lower < second.lower) {
        second = leader;
      }
    }
  }
  leaders[placeOf(slot, 0, 0)] = best;
  leaders[placeOf(slot, 0, 1)] = second;
}
