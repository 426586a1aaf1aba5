import { ANY_VALUE, type Divergence, subtract } from "./divergence.js";
import { squaredDistance } from "./squared-euclidean.js";

/** The dot product of unit vectors, four columns a step as in `squaredDistance`. */
function cosine(x: Float64Array, c: Float64Array): number {
  const cols = x.length;
  let total = 0;
  let t = 0;
  for (; t + 3 < cols; t += 4)
    total = total + x[t] * c[t] + x[t + 1] * c[t + 1] + x[t + 2] * c[t + 2] + x[t + 3] * c[t + 3];
  for (; t < cols; t++) total += x[t] * c[t];
  return total;
}

/** 1 − cos(x, c). Rows and centres are unit vectors, on which this is the divergence of φ(x) = ½ Σ x². */
export function spherical(): Divergence {
  return {
    name: "spherical",
    formula: "cosine",
    kernel: "product",
    hasSparseForm: true,
    isQuadratic: true,
    likelihood: "vonMisesFisher",
    smoothsZeros: "never",
    smoothing: 0,
    domain: ANY_VALUE,
    centerRule: "direction",
    anchor: "middle",
    distance(x, center) {
      const distance = 1 - cosine(x, center);
      if (distance > 2 ** -20) return distance;
      // Near 0 the chord keeps the digits that 1 − cos loses. What is left of it for parallel rows is rounding.
      const chord = squaredDistance(x, center) / 2;
      return chord > 1e-30 ? chord : 0;
    },
    slope: subtract,
    magnitude: () => 4,
  };
}
