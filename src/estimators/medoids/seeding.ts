import { sum } from "../../core/matrix.js";
import { pace } from "../../core/pacing.js";
import { type Random, weightedSampler } from "../../core/random.js";
import type { Reporter } from "../../fitting/training.js";
import type { Problem } from "./arrangement.js";
import { medoidsAt } from "./medoids.js";

/**
 * Adds to the `chosen` positions until there are k, or every row has a medoid on it. Each is drawn in proportion to its
 * cost, as in k-means++. FasterPAM needs no better start, and this one never draws a copy of a medoid.
 */
export async function seedMedoids(
  { data, weights, measure }: Problem,
  k: number,
  random: Random,
  chosen: readonly number[] = [],
  report?: Reporter,
): Promise<number[]> {
  const medoids = chosen.length > 0 ? [...chosen] : [weightedSampler(weights)(random)];
  const masses = new Float64Array(data.count).fill(Infinity);
  for (let measured = 0; medoids.length < k; measured++) {
    await pace(data.signal);
    const distances = await measure.exact(data, medoidsAt(data, [medoids[measured]]));
    // A distance of the user's may put a row away from itself.
    distances[medoids[measured]] = 0;
    for (let position = 0; position < masses.length; position++) {
      masses[position] = Math.min(masses[position], weights[position] * distances[position]);
    }
    if (measured + 1 < medoids.length) continue;
    const cost = sum(masses);
    if (cost === 0) break;
    medoids.push(weightedSampler(masses)(random));
    await report?.(medoids.length, cost, medoidsAt(data, medoids).centers);
  }
  return medoids;
}
