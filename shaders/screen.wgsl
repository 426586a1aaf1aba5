// The fused argmin of src/engine/contract.ts, for one chunk of centres. Follows block.wgsl.

// A row's race so far, carried from chunk to chunk.
struct Standing {
  best: f32,
  second: f32,
  upper: f32,
  label: i32,
}

// A label for each slot, then the bits of a gap for each.
@group(0) @binding(4) var<storage, read_write> verdicts: array<i32>;
// floor, spread, width
@group(0) @binding(5) var<storage> margins: array<vec4f>;
@group(0) @binding(6) var<storage, read_write> standings: array<Standing>;

const HUGE = 0x1p120f;
const UNDECIDED = -1;

// For four rows, the two least values of `lower` and the centre that has the least.
struct Race {
  best: vec4f,
  second: vec4f,
  winner: vec4u,
}

var<workgroup> races: array<array<Race, 2>, LANES * TEAMS>;

fn merge(a: Race, b: Race) -> Race {
  let second = min(max(a.best, b.best), min(a.second, b.second));
  return Race(min(a.best, b.best), second, select(a.winner, b.winner, b.best < a.best));
}

fn enter(race: Race, sum: vec4f, norm: vec4f, center: u32, margin: vec4f) -> Race {
  let lower = max(sum, vec4f(-HUGE)) + (margin.x - norm * margin.y);
  return merge(race, Race(lower, vec4f(HUGE), vec4u(center)));
}

fn enterFour(race: Race, sums: mat4x4f, norm: vec4f, first: u32, margin: mat4x4f) -> Race {
  let one = enter(race, sums[0], norm, first, margin[0]);
  let two = enter(one, sums[1], norm, first + 1, margin[1]);
  let three = enter(two, sums[2], norm, first + 2, margin[2]);
  return enter(three, sums[3], norm, first + 3, margin[3]);
}

// A centre past the end gets a floor that keeps it out of the race.
fn marginOf(center: u32) -> vec4f {
  return select(vec4f(HUGE, 0, 0, 0), margins[min(center, job.centers - 1)], center < job.centers);
}

fn loadMargins(first: u32) -> mat4x4f {
  return mat4x4f(marginOf(first), marginOf(first + 1), marginOf(first + 2), marginOf(first + 3));
}

fn squares(x: mat4x4f) -> vec4f {
  return x[0] * x[0] + x[1] * x[1] + x[2] * x[2] + x[3] * x[3];
}

// Joins this chunk's race to the earlier chunks', and gives the verdict after the last.
fn finish(slots: vec4u, race: Race, norm: vec4f) {
  for (var i = 0; i < 4 && slots[i] < job.slots; i++) {
    let slot = slots[i];
    let lower = race.best[i];
    let margin = margins[race.winner[i]];
    let upper = lower + margin.z + 2 * norm[i] * margin.y + job.relative * abs(lower - margin.x);
    var standing = Standing(lower, race.second[i], upper, i32(job.firstCenter + race.winner[i]));
    if (job.firstCenter > 0) {
      let earlier = standings[slot];
      let second = min(max(earlier.best, lower), min(earlier.second, standing.second));
      if (earlier.best <= lower) {
        standing = earlier;
      }
      standing.second = second;
    }
    if (job.lastChunk == 0) {
      standings[slot] = standing;
    } else {
      let gap = standing.second - standing.upper;
      verdicts[slot] = select(UNDECIDED, standing.label, gap > 0);
      verdicts[job.slots + slot] = bitcast<i32>(gap);
    }
  }
}

@compute @workgroup_size(LANES, TEAMS)
fn main(@builtin(workgroup_id) workgroup: vec3u, @builtin(local_invocation_id) local: vec3u) {
  let slots = nearSlots(workgroup.x, local.x);
  var nearRace = Race(vec4f(HUGE), vec4f(HUGE), vec4u());
  var farRace = nearRace;
  var nearNorm: vec4f;
  var farNorm: vec4f;

  if (slots.x < job.slots && local.y * 8 < job.centers) {
    let near = locate(slots);
    let far = locate(slots + FAR);
    let depth = job.depth;
    for (var step = 0u; step < depth; step++) {
      nearNorm += squares(loadRows(near, step));
      if (HAS_FAR) {
        farNorm += squares(loadRows(far, step));
      }
    }
    nearNorm = sqrt(nearNorm);
    farNorm = sqrt(farNorm);

    for (var first = local.y * 8; first < job.centers; first += TEAMS * 8) {
      let block = sumBlock(near, far, first);
      let low = loadMargins(first);
      let high = loadMargins(first + 4);
      nearRace = enterFour(nearRace, block.nearLow, nearNorm, first, low);
      nearRace = enterFour(nearRace, block.nearHigh, nearNorm, first + 4, high);
      if (HAS_FAR) {
        farRace = enterFour(farRace, block.farLow, farNorm, first, low);
        farRace = enterFour(farRace, block.farHigh, farNorm, first + 4, high);
      }
    }
  }

  if (TEAMS > 1) {
    races[local.y * LANES + local.x] = array(nearRace, farRace);
    workgroupBarrier();
    if (local.y > 0) {
      return;
    }
    for (var team = 1u; team < TEAMS; team++) {
      nearRace = merge(nearRace, races[team * LANES + local.x][0]);
      farRace = merge(farRace, races[team * LANES + local.x][1]);
    }
  }
  finish(slots, nearRace, nearNorm);
  if (HAS_FAR) {
    finish(slots + FAR, farRace, farNorm);
  }
}
