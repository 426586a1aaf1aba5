import { ANY_VALUE, type Divergence, subtract } from "./divergence.js";

/** Σ |x − c|. It is no Bregman divergence, so it has a kernel of its own. */
export function l1(): Divergence {
  return {
    name: "l1",
    formula: "absolute",
    kernel: "absolute",
    hasSparseForm: false,
    isQuadratic: false,
    likelihood: "laplace",
    smoothsZeros: "never",
    smoothing: 0,
    domain: ANY_VALUE,
    centerRule: "median",
    anchor: "middle",
    // Four columns a step, as in `squaredDistance`.
    distance(x, center, limit = Infinity) {
      const cols = x.length;
      let total = 0;
      let t = 0;
      for (; t + 3 < cols; t += 4) {
        total = total + Math.abs(x[t] - center[t]) + Math.abs(x[t + 1] - center[t + 1]);
        total = total + Math.abs(x[t + 2] - center[t + 2]) + Math.abs(x[t + 3] - center[t + 3]);
        if (total > limit) return total;
      }
      for (; t < cols; t++) total += Math.abs(x[t] - center[t]);
      return total;
    },
    slope: subtract,
    magnitude: () => 0,
  };
}
