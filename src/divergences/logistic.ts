import { log } from "../core/math.js";
import { type Divergence, type Domain, EDGE_SMOOTHING, entropyTerm } from "./divergence.js";

const OPEN: Domain = {
  description: "values strictly between 0 and 1",
  upperBound: 1,
  contains: (value) => value > 0 && value < 1,
};
const CLOSED: Domain = { ...OPEN, description: "values from 0 to 1", contains: (value) => value >= 0 && value <= 1 };

/** Σ x ln(x / c) + (1 − x) ln((1 − x) / (1 − c)). Smoothing maps v to ε + (1 − 2ε) v. */
export function logistic(smoothing: number): Divergence {
  const shrink = 1 - 2 * smoothing;
  const smooth = (value: number): number => smoothing + shrink * value;
  return {
    name: "logistic",
    formula: "logistic",
    kernel: "product",
    hasSparseForm: false,
    isQuadratic: false,
    likelihood: "binomial",
    smoothsZeros: "never",
    smoothing,
    // A smoothing too small to move 1 does not open the edge.
    domain: smooth(1) < 1 ? CLOSED : smoothing > 0 ? { ...OPEN, contains: (value) => value >= 0 && value < 1 } : OPEN,
    domainFixes: [{ inputTransform: "normalizeL1", smoothing: EDGE_SMOOTHING }],
    centerRule: "mean",
    anchor: "lowCorner",
    distance(x, center, limit = Infinity) {
      let total = 0;
      for (let t = 0; t < x.length && !(total > limit); t++) {
        const p = smooth(x[t]);
        const q = smooth(center[t]);
        total += entropyTerm(p, q) + entropyTerm(1 - p, 1 - q);
      }
      return Math.max(0, total);
    },
    slope(a, b, out) {
      for (let t = 0; t < a.length; t++) {
        const p = smooth(a[t]);
        const q = smooth(b[t]);
        out[t] = shrink * log((p / q) * ((1 - q) / (1 - p)));
      }
    },
    // Rounding 1 − x moves a term by an ulp of 1 times a logit.
    magnitude: (center) => 64 * center.length,
    scatter: (mean) => Math.sqrt(smooth(mean) * (1 - smooth(mean))),
  };
}
