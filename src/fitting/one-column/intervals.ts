// The cost of any interval of sorted values that reaches across a given cut. Totals run outwards from the cut, so they
// hold only values of the interval. Differences of running totals from the first value would lose a tight cluster's
// cost beside a far one's.

import type { Sliced } from "../../core/pacing.js";
import type { Divergence } from "../../divergences/divergence.js";

/** Rows read, or intervals costed, between two chances to pause. */
export const SLICE = 16384;

/** Different values, in order, each with its total weight. */
export interface Column {
  readonly values: Float64Array;
  readonly weights: Float64Array;
}

/** An interval is given by how many values it takes from below the cut, and how many from above. */
export interface Intervals {
  /** Writes the cost of each that takes `least` to `most` values from below, at that index. */
  costs(least: number, most: number, above: number, out: Float64Array): void;
}

/** The values on one side of a cut, the nearest first. Entry t of a total covers the first t of them. */
interface Side {
  readonly values: Float64Array;
  /** The weight of each. */
  readonly own: Float64Array;
  readonly weights: Float64Array;
  /** Σ w |x − values[0]| */
  readonly moments: Float64Array;
}

function sideOf(values: Float64Array, own: Float64Array): Side {
  const [weights, moments] = [new Float64Array(values.length + 1), new Float64Array(values.length + 1)];
  for (let t = 0; t < values.length; t++) {
    weights[t + 1] = weights[t] + own[t];
    moments[t + 1] = moments[t] + own[t] * Math.abs(values[t] - values[0]);
  }
  return { values, own, weights, moments };
}

/** What two groups with these means cost together, beyond what they cost apart. */
type Joining = (a: number, aWeight: number, b: number, bWeight: number) => number;

const ward: Joining = (a, aWeight, b, bWeight) => aWeight * (bWeight / (aWeight + bWeight)) * (b - a) * (b - a);

function joiningFor({ isQuadratic, distance }: Divergence): Joining {
  if (isQuadratic) return ward;
  const [point, mean] = [new Float64Array(1), new Float64Array(1)];
  return (a, aWeight, b, bWeight) => {
    const total = aWeight + bWeight;
    mean[0] = aWeight > bWeight ? a + (bWeight / total) * (b - a) : b + (aWeight / total) * (a - b);
    point[0] = a;
    const first = aWeight * distance(point, mean);
    point[0] = b;
    return first + bWeight * distance(point, mean);
  };
}

/** Entry t of each describes the first t values of a side. */
interface Parts {
  readonly weights: Float64Array;
  readonly means: Float64Array;
  readonly costs: Float64Array;
}

function addParts({ values, own, moments }: Side, parts: Parts, joining: Joining, from: number, to: number): void {
  const { weights, means, costs } = parts;
  for (let t = from; t < to; t++) {
    const span = values[t] - values[0];
    const offset = moments[t + 1] / weights[t + 1];
    // Rounding must not carry a mean past the last value, where the domain may end.
    means[t + 1] = offset < Math.abs(span) ? values[0] + (span > 0 ? offset : -offset) : values[t];
    if (t > 0) costs[t + 1] = costs[t] + joining(means[t], weights[t], values[t], own[t]);
  }
}

function* partsOf(side: Side, joining: Joining): Sliced<Parts> {
  const { weights, values } = side;
  const parts = { weights, means: new Float64Array(weights.length), costs: new Float64Array(weights.length) };
  for (let from = 0; from < values.length; from += SLICE) {
    addParts(side, parts, joining, from, Math.min(from + SLICE, values.length));
    yield;
  }
  return parts;
}

class AboutMeans implements Intervals {
  readonly #below: Parts;
  readonly #above: Parts;
  readonly #joining: Joining;

  constructor(below: Parts, above: Parts, joining: Joining) {
    this.#below = below;
    this.#above = above;
    this.#joining = joining;
  }

  costs(least: number, most: number, above: number, out: Float64Array): void {
    const { weights, means, costs } = this.#below;
    const joining = this.#joining;
    const weight = this.#above.weights[above];
    const mean = this.#above.means[above];
    const cost = this.#above.costs[above];
    for (let t = least; t <= most; t++) {
      // Named apart, so that the commonest is inlined whichever others have run.
      if (joining === ward) out[t] = t > 0 ? cost + costs[t] + ward(means[t], weights[t], mean, weight) : cost;
      else out[t] = cost + costs[t] + (t > 0 && above > 0 ? joining(means[t], weights[t], mean, weight) : 0);
    }
  }
}

class AboutMedians implements Intervals {
  readonly #below: Side;
  readonly #above: Side;
  /** Where the last median was on its side. Intervals are asked for in order, so the next is seldom far off. */
  #last = 0;

  constructor(below: Side, above: Side) {
    this.#below = below;
    this.#above = above;
  }

  costs(least: number, most: number, u: number, out: Float64Array): void {
    const below = this.#below;
    const above = this.#above;
    for (let t = least; t <= most; t++) {
      if (below.weights[t] > above.weights[u]) out[t] = this.#cost(below, t, above, u);
      else out[t] = u > 0 ? this.#cost(above, u, below, t) : 0;
    }
  }

  #cost({ values, weights, moments }: Side, count: number, light: Side, lightCount: number): number {
    const target = (weights[count] - light.weights[lightCount]) / 2;
    let at = Math.min(this.#last, count - 1);
    while (weights[at + 1] < target) at++;
    while (at > 0 && weights[at] >= target) at--;
    this.#last = at;
    const offset = Math.abs(values[at] - values[0]);
    const inner = offset * weights[at] - moments[at];
    const outer = moments[count] - moments[at + 1] - offset * (weights[count] - weights[at + 1]);
    if (lightCount === 0) return inner + outer;
    const across = light.moments[lightCount] + Math.abs(values[at] - light.values[0]) * light.weights[lightCount];
    return inner + outer + across;
  }
}

/** The intervals that begin from `first` to `cut`, and end from `cut` to `end`. */
export function* intervalsAcross(
  { values, weights }: Column,
  [first, cut, end]: readonly [number, number, number],
  divergence: Divergence,
): Sliced<Intervals> {
  const below = sideOf(values.slice(first, cut).reverse(), weights.slice(first, cut).reverse());
  const above = sideOf(values.subarray(cut, end), weights.subarray(cut, end));
  if (divergence.centerRule === "median") return new AboutMedians(below, above);
  const joining = joiningFor(divergence);
  return new AboutMeans(yield* partsOf(below, joining), yield* partsOf(above, joining), joining);
}
