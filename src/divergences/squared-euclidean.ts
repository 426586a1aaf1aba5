import { ANY_VALUE, type Divergence } from "./divergence.js";

/** Four columns a step halves the cost of checking the arrays' bounds. The terms are still added from left to right. */
export function squaredDistance(x: Float64Array, center: Float64Array, limit = Infinity): number {
  const cols = x.length;
  let total = 0;
  let t = 0;
  for (; t + 3 < cols; t += 4) {
    const a = x[t] - center[t];
    const b = x[t + 1] - center[t + 1];
    const c = x[t + 2] - center[t + 2];
    const d = x[t + 3] - center[t + 3];
    total = total + a * a + b * b + c * c + d * d;
    if (total > limit) return total;
  }
  for (; t < cols; t++) total += (x[t] - center[t]) * (x[t] - center[t]);
  return total;
}

/** Σ (x − c)², from φ(x) = Σ x². */
export function squaredEuclidean(): Divergence {
  return {
    name: "squaredEuclidean",
    formula: "squared",
    kernel: "product",
    hasSparseForm: true,
    isQuadratic: true,
    likelihood: "gaussian",
    smoothsZeros: "never",
    smoothing: 0,
    domain: ANY_VALUE,
    centerRule: "mean",
    anchor: "middle",
    distance: squaredDistance,
    slope(a, b, out) {
      for (let t = 0; t < a.length; t++) out[t] = 2 * (a[t] - b[t]);
    },
    magnitude: () => 0,
  };
}
