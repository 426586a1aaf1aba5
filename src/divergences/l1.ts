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
    distance(x, center) {
      let total = 0;
      for (let t = 0; t < x.length; t++) total += Math.abs(x[t] - center[t]);
      return total;
    },
    slope: subtract,
    magnitude: () => 0,
  };
}
