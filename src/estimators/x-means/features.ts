// Rows in coordinates where a cluster's spread does not depend on its mean, so that one geometry serves every divergence.

import { log } from "../../core/math.js";
import type { Random } from "../../core/random.js";
import type { Divergence } from "../../divergences/divergence.js";
import type { Dataset } from "../../engine/dataset.js";

/** Wider rows are folded to this width with random signs, which keeps distances to within a few percent. */
const MOST_WIDTH = 2048;
/** The most values that are kept for reuse. */
const KEPT_VALUES = 2 ** 22;

/** The variance-stabilising transform of the divergence's family. The binomial's is close to the usual arcsine. */
function stabilizer({ likelihood, smoothing }: Divergence): ((value: number) => number) | undefined {
  if (likelihood === "poisson") return Math.sqrt;
  if (likelihood === "binomial") return (value) => Math.sqrt(value) - Math.sqrt(1 - value);
  return likelihood === "gamma" ? (value) => log(value + smoothing) : undefined;
}

export class Features {
  readonly width: number;
  readonly #data: Dataset;
  readonly #stabilize: ((value: number) => number) | undefined;
  readonly #signs: Float64Array | undefined;
  readonly #row: Float64Array;
  readonly #kept = new Map<number, Float64Array>();

  constructor(data: Dataset, random: Random) {
    this.width = Math.min(data.cols, MOST_WIDTH);
    this.#data = data;
    this.#stabilize = stabilizer(data.divergence);
    this.#row = new Float64Array(data.cols);
    this.#signs = data.cols > MOST_WIDTH ? this.#row.map(() => (random() < 0.5 ? -1 : 1)) : undefined;
  }

  /** Not to be changed. */
  at(position: number): Float64Array {
    const kept = this.#kept.get(position);
    if (kept) return kept;
    const row = this.#data.point(position, this.#row);
    const features = new Float64Array(this.width);
    for (let col = 0; col < row.length; col++) {
      const value = this.#stabilize ? this.#stabilize(row[col]) : row[col];
      if (this.#signs) features[col % MOST_WIDTH] += this.#signs[col] * value;
      else features[col] = value;
    }
    if (this.#kept.size * Math.max(this.width, 32) < KEPT_VALUES) this.#kept.set(position, features);
    return features;
  }
}
