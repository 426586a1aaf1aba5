import { log } from "../core/math.js";
import { type Divergence, positiveDomain } from "./divergence.js";

/** Σ x / c − ln(x / c) − 1, from φ(x) = −Σ ln x. */
export function itakuraSaito(smoothing: number): Divergence {
  return {
    name: "itakuraSaito",
    formula: "itakuraSaito",
    kernel: "product",
    hasSparseForm: false,
    isQuadratic: false,
    likelihood: "gamma",
    smoothsZeros: "afterTransform",
    smoothing,
    domain: positiveDomain(smoothing),
    centerRule: "mean",
    anchor: "lowCorner",
    distance(x, center, limit = Infinity) {
      let total = 0;
      for (let t = 0; t < x.length && !(total > limit); t++) {
        const ratio = (x[t] + smoothing) / (center[t] + smoothing);
        total += ratio - log(ratio) - 1;
      }
      return Math.max(0, total);
    },
    slope(a, b, out) {
      for (let t = 0; t < a.length; t++) out[t] = (a[t] - b[t]) / (a[t] + smoothing) / (b[t] + smoothing);
    },
    // x / c ≤ 2D + 2 in each column.
    magnitude: (center) => 4 * center.length,
    scatter: (mean) => mean + smoothing,
  };
}
