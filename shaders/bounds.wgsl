// The bounds on a score that src/engine/contract.ts defines, for the centres of a chunk.

// A centre past the end gets a floor that keeps it out of every ranking.
fn marginOf(center: u32) -> vec4f {
  let margin = margins[chunk.marginsAt + min(center, chunk.centers - 1)];
  return select(vec4f(2 * HUGE, 0, 0, 0), margin, center < chunk.centers);
}

fn loadMargins(first: u32) -> mat4x4f {
  return mat4x4f(marginOf(first), marginOf(first + 1), marginOf(first + 2), marginOf(first + 3));
}

fn lowerOf(sum: vec4f, norm: vec4f, margin: vec4f) -> vec4f {
  return max(sum, vec4f(-HUGE)) + (margin.x - norm * margin.y);
}

fn leaderOf(center: u32, lower: f32, norm: f32) -> Leader {
  let margin = marginOf(center);
  let upper = lower + margin.z + 2 * norm * margin.y + chunk.relative * abs(lower - margin.x);
  return Leader(lower, upper, chunk.first + center + 1);
}
