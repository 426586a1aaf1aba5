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

// What the other teams hand to the first.
var<workgroup> handed: array<array<Race, QUADS>, max(LANES * (TEAMS - 1), 1)>;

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
  return x[0] * x[0] + x[2] * x[2] + select(x[1] * x[1] + x[3] * x[3], vec4f(), SPARSE);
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
  var races: array<Race, QUADS>;
  var norms: array<vec4f, QUADS>;
  races[EACH] = Race(vec4f(HUGE), vec4f(HUGE), vec4u());

  if (slotsOf(workgroup.x, local.x, 0).x < job.slots && local.y * 8 < job.centers) {
    var starts: array<vec4u, QUADS>;
    starts[EACH] = locate(slotsOf(workgroup.x, local.x, EACH));
    let depth = job.depth;
    for (var step = 0u; step < depth; step++) {
      norms[EACH] += squares(loadRows(starts[EACH], step));
    }
    norms[EACH] = sqrt(norms[EACH]);

    for (var first = local.y * 8; first < job.centers; first += TEAMS * 8) {
      let block = sumBlock(starts, first);
      let low = loadMargins(first);
      races[EACH] = enterFour(races[EACH], block[EACH].low, norms[EACH], first, low);
      let high = loadMargins(first + 4);
      races[EACH] = enterFour(races[EACH], block[EACH].high, norms[EACH], first + 4, high);
    }
  }

  if (TEAMS > 1) {
    if (local.y > 0) {
      handed[(local.y - 1) * LANES + local.x] = races;
    }
    workgroupBarrier();
    if (local.y > 0) {
      return;
    }
    for (var team = 1u; team < TEAMS; team++) {
      races[EACH] = merge(races[EACH], handed[(team - 1) * LANES + local.x][EACH]);
    }
  }
  finish(slotsOf(workgroup.x, local.x, EACH), races[EACH], norms[EACH]);
}
