// The baseline: one invocation for each row, and plain loops. shaders.ts puts ROWS, COLS and CENTERS in front.
@group(0) @binding(0) var<storage> rows: array<f32>;
@group(0) @binding(1) var<storage> centers: array<f32>;
@group(0) @binding(2) var<storage, read_write> labels: array<u32>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (id.x >= ROWS) {
    return;
  }
  var best = 3e38f;
  var label = 0u;
  for (var center = 0u; center < CENTERS; center++) {
    var sum = 0f;
    for (var col = 0u; col < COLS; col++) {
      let difference = rows[id.x * COLS + col] - centers[center * COLS + col];
      sum += difference * difference;
    }
    if (sum < best) {
      best = sum;
      label = center;
    }
  }
  labels[id.x] = label;
}
