import { ANY_VALUE, type Divergence } from "./divergence.js";

export function squaredDistance(x: Float64Array, center: Float64Array): number {
  let total = 0;
  for (let t = 0; t < x.length; t++) total += (x[t] - center[t]) * (x[t] - center[t]);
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
