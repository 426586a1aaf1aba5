// Feeds block.wgsl through workgroup memory, so that a workgroup loads each dense row and centre once.
// A stage is TEAMS vec4s of each. Team t loads the t-th, and then every team uses them all.

// By team, quad, feature and lane, so that neighbouring lanes use different banks.
var<workgroup> stagedRows: array<vec4f, TEAMS * QUADS * 4 * LANES>;
var<workgroup> stagedVectors: array<array<vec4f, 8 * TEAMS>, TEAMS>;

fn placesOf(team: u32, quad: u32, lane: u32) -> vec4u {
  return ((team * QUADS + quad) * 4 + FOUR) * LANES + lane;
}

fn stageQuad(at: vec4u, x: mat4x4f) {
  stagedRows[at.x] = x[0];
  stagedRows[at.y] = x[1];
  stagedRows[at.z] = x[2];
  stagedRows[at.w] = x[3];
}

fn stagedQuad(at: vec4u) -> mat4x4f {
  return mat4x4f(stagedRows[at.x], stagedRows[at.y], stagedRows[at.z], stagedRows[at.w]);
}

fn stagedCenters(team: u32, first: u32) -> mat4x4f {
  let staged = &stagedVectors[team];
  return mat4x4f((*staged)[first], (*staged)[first + 1], (*staged)[first + 2], (*staged)[first + 3]);
}

// The sums for this team's eight centres, of the workgroup's 8 × TEAMS from `base` on. The whole workgroup calls it.
fn sumBlock(starts: array<vec4u, QUADS>, base: u32, local: vec3u) -> array<Sums, QUADS> {
  let depth = batch.depth;
  var block: array<Sums, QUADS>;
  for (var done = 0u; done < depth; done += TEAMS) {
    let step = min(done + local.y, depth - 1);
    workgroupBarrier();
    stageQuad(placesOf(local.y, EACH, local.x), loadRows(starts[EACH], step));
    for (var center = local.x; center < 8 * TEAMS; center += LANES) {
      stagedVectors[local.y][center] = vectors[locateCenters(vec4u(base + center)).x + step];
    }
    workgroupBarrier();
    for (var team = 0u; team < min(TEAMS, depth - done); team++) {
      let low = stagedCenters(team, local.y * 8);
      let high = stagedCenters(team, local.y * 8 + 4);
      block[EACH] = addStep(block[EACH], stagedQuad(placesOf(team, EACH, local.x)), low, high);
    }
  }
  return block;
}
