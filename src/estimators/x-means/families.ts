// The likelihood of rows about their centres, in the family of distributions that matches each divergence. All
// clusters share one spread, which is estimated from the cost. docs/estimators/x-means.md has the table.

import { log, square } from "../../core/math.js";
import { runSliced } from "../../core/pacing.js";
import type { Random } from "../../core/random.js";
import type { Dataset } from "../../engine/dataset.js";
import { varyingColumns } from "../../fitting/varying-columns.js";
import { boundDispersion, type DispersionBounds } from "./dispersion.js";

/** The log-likelihood of n rows at this cost. `free` is n − k: fitting k centres has used up the other rows. */
export type Family = (cost: number, n: number, free: number) => number;

/**
 * The density exp(−D / φ) / √(2πφ) in each of d values, less a factor that depends on the row alone. This is the
 * saddlepoint form of the exponential family whose deviance is 2D (Jørgensen 1997), so it fits any Bregman divergence.
 * A value at an edge of the domain has the probability exp(−D / φ) itself, and is not among the d.
 */
function dispersed({ freeValues: d, leastDispersion, mostDispersion }: DispersionBounds): Family {
  return (cost, n, free) => {
    const dispersion = Math.max(Math.min((2 * cost) / (d * free), mostDispersion), leastDispersion, 1e-300);
    return -((n * d) / 2) * log(2 * Math.PI * dispersion) - cost / dispersion;
  };
}

/** Pelleg and Moore's model, with the variance for each column. */
function gaussian(d: number): Family {
  return (cost, n, free) => -((n * d) / 2) * log((2 * Math.PI * cost) / (d * free)) - (d * free) / 2;
}

function laplace(d: number): Family {
  return (cost, n, free) => -n * d * log((2 * cost) / (d * free)) - d * free;
}

/**
 * Against the uniform distribution. The slope of a row's log-likelihood in the mean cosine r is the concentration,
 * κ ≈ r (d − r²) / (1 − r²) (Banerjee et al. 2005), and this is the integral of that.
 */
function vonMisesFisher(d: number): Family {
  return (cost, n, free) => {
    const gap = Math.min(1, cost / free);
    return (n / 2) * (square(1 - gap) - Math.max(1, d - 1) * log(gap * (2 - gap)));
  };
}

export async function familyOf(data: Dataset, random: Random): Promise<Family> {
  const d = varyingColumns(data);
  switch (data.divergence.likelihood) {
    case "gaussian":
      return gaussian(d);
    case "laplace":
      return laplace(d);
    case "vonMisesFisher":
      return vonMisesFisher(d);
    case "poisson":
    case "binomial":
      return dispersed(await runSliced(boundDispersion(data, random), data.signal));
    case "gamma":
    case "other":
      return dispersed({ freeValues: d, leastDispersion: 0, mostDispersion: Infinity });
  }
}
