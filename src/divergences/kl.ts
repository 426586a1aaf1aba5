import { log } from "../core/math.js";
import { sum } from "../core/matrix.js";
import { type Divergence, entropyTerm, positiveDomain } from "./divergence.js";

/** Σ x ln(x / c) − x + c, from φ(x) = Σ x ln x − x. On rows that sum to 1 it is Kullback-Leibler's divergence. */
export function kl(smoothing: number): Divergence {
  return {
    name: "kl",
    formula: "kl",
    kernel: "product",
    hasSparseForm: true,
    isQuadratic: false,
    likelihood: "poisson",
    smoothsZeros: "afterTransform",
    smoothing,
    domain: positiveDomain(smoothing),
    domainFixes: [{ divergence: "generalizedI" }],
    centerRule: "mean",
    anchor: "lowCorner",
    distance(x, center, limit = Infinity) {
      let total = 0;
      for (let t = 0; t < x.length && !(total > limit); t++) {
        const p = x[t] + smoothing;
        const q = center[t] + smoothing;
        if (p !== q) total += entropyTerm(p, q) - p + q;
      }
      return Math.max(0, total);
    },
    slope(a, b, out) {
      for (let t = 0; t < a.length; t++) out[t] = a[t] === b[t] ? 0 : log((a[t] + smoothing) / (b[t] + smoothing));
    },
    // x ≤ D + 2c in each column.
    magnitude: (center) => 4 * (sum(center) + center.length * smoothing),
    scatter: (mean) => Math.sqrt(mean + smoothing),
  };
}
