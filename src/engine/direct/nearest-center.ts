import type { Divergence } from "../../divergences/divergence.js";
import { directError } from "../error-bound.js";
import type { Point } from "./points.js";

/** The cosine formula changes form below 2^−20, where its value on a row's support is only that close to its share. */
const CHORD_SLACK = 2 ** -19;

/** Chooses among centres by the direct formula, which defines a label: the least divergence, and the first on a tie. */
export class NearestCenter {
  readonly #centers: readonly Float64Array[];
  readonly #divergence: Divergence;
  /** The largest of the centres' magnitudes, which bounds the formula's rounding error. */
  readonly #magnitude: number;
  /** D(0, c), for sparse rows. */
  #fromZero: number[] | undefined;

  constructor(centers: readonly Float64Array[], divergence: Divergence) {
    this.#centers = centers;
    this.#divergence = divergence;
    // Only a user's divergence needs the rows' extent for this, and it takes no short cut.
    this.#magnitude = divergence.inspect
      ? Infinity
      : centers.reduce((most, c) => Math.max(most, divergence.magnitude(c, { lows: c, highs: c })), 0);
  }

  of({ values, support }: Point): number {
    if (!support) return this.#nearest(values, this.#centers);
    const labels = this.#contenders(values, support);
    const centers = labels.map((label) => this.#centers[label]);
    return labels[labels.length > 1 ? this.#nearest(values, centers) : 0];
  }

  #nearest(values: Float64Array, centers: readonly Float64Array[]): number {
    const { distance } = this.#divergence;
    let nearest = 0;
    let least = Infinity;
    let limit = Infinity;
    for (let index = 0; index < centers.length; index++) {
      const measured = distance(values, centers[index], limit);
      if (measured < least) {
        least = measured;
        nearest = index;
        // Rounding can make a term slightly negative, so a sum is abandoned only when it is clear of that.
        limit = least + directError(values.length, this.#magnitude + least);
      }
    }
    return nearest;
  }

  /**
   * The centres that rounding leaves a chance to be nearest. A sparse form is a sum over the columns, so with s for
   * the row's support, D(x, c) = D(0, c) + D(xₛ, cₛ) − D(0ₛ, cₛ).
   */
  #contenders(values: Float64Array, support: readonly number[]): number[] {
    const { distance, centerRule } = this.#divergence;
    this.#fromZero ??= this.#measureFromZero(values.length);
    const x = Float64Array.from(support, (col) => values[col]);
    const c = new Float64Array(support.length);
    const zeros = new Float64Array(support.length);
    let ceiling = Infinity;
    const floors = this.#fromZero.map((whole, label) => {
      const center = this.#centers[label];
      for (let at = 0; at < c.length; at++) c[at] = center[support[at]];
      const own = distance(x, c);
      const estimate = whole + own - distance(zeros, c);
      // Each of the three terms has the formula's rounding error, and so has the formula itself.
      const error =
        4 * directError(values.length, this.#magnitude + whole + own) + (centerRule === "direction" ? CHORD_SLACK : 0);
      if (estimate + error < ceiling) ceiling = estimate + error;
      return estimate - error;
    });
    const labels: number[] = [];
    // An overflow makes a floor NaN, which keeps its centre in.
    for (let label = 0; label < floors.length; label++) if (!(floors[label] > ceiling)) labels.push(label);
    return labels;
  }

  #measureFromZero(cols: number): number[] {
    const zeros = new Float64Array(cols);
    return this.#centers.map((center) => this.#divergence.distance(zeros, center));
  }
}
