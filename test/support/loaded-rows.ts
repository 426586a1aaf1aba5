import { runSliced } from "../../src/core/pacing.js";
import { readInput } from "../../src/data/input.js";
import { withDataset } from "../../src/engine/dataset.js";
import { BASE_RULES, resolveSettings } from "../../src/fitting/model-options.js";
import { referenceDistance } from "./reference.js";

export async function withRows(data, options, run, work) {
  const settings = resolveSettings(options, BASE_RULES);
  const input = await runSliced(readInput(data, { settings, weighting: "ignored" }), undefined);
  return withDataset(input, input.space.divergence, run, { centers: 1, passes: 1 }, work);
}

/** What f64 itself leaves open in the direct formula, whose terms may be far larger than their sum. */
export function rounding(divergence, x, c) {
  if (divergence === "squaredEuclidean" || divergence === "l1") return 0;
  if (divergence === "spherical") return 1e-15 * Math.sqrt(referenceDistance("spherical")(x, c)) + 1e-30;
  const size = divergence === "kl" || divergence === "generalizedI" ? Math.max(...x, ...c) : 1;
  return 1e-15 * x.length * size;
}
