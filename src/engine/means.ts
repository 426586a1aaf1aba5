import { type Matrix, normalize, rowOf, rowsOf, sameValues, zeroMatrix } from "../core/matrix.js";
import type { Divergence, Extent } from "../divergences/divergence.js";

/**
 * Each cluster's mean, or its direction. A cluster's cost about any point c is its cost about the mean plus
 * mass · D(mean, c), so costs can follow the centres without a visit to the rows.
 */
export class Means {
  readonly points: Matrix;
  /** 0 for a cluster that has no mean. */
  readonly masses: Float64Array;
  readonly #rows: readonly Float64Array[];
  /** D(mean, centre) for each cluster, or NaN until it is needed. */
  readonly #distances: Float64Array;
  readonly #divergence: Divergence;
  readonly #extent: Extent;

  constructor(k: number, cols: number, divergence: Divergence, extent: Extent) {
    this.points = zeroMatrix(k, cols);
    this.masses = new Float64Array(k);
    this.#rows = rowsOf(this.points);
    this.#distances = new Float64Array(k);
    this.#divergence = divergence;
    this.#extent = extent;
  }

  /** Takes a cluster's new weight, which is 0 if it is empty, and its row of the `sums`. */
  renew(cluster: number, weight: number, { data: sums, cols }: Matrix): void {
    const { lows, highs } = this.#extent;
    const out = this.#rows[cluster];
    this.#distances[cluster] = Number.NaN;
    this.masses[cluster] = weight;
    if (weight === 0) return;
    for (let col = 0, at = cluster * cols; col < cols; col++, at++) {
      // Rounding could put a mean just outside the data, and so outside the domain.
      const mean = sums[at] / weight;
      out[col] = mean < lows[col] ? lows[col] : mean > highs[col] ? highs[col] : mean;
    }
    if (this.#divergence.centerRule !== "direction") return;
    const length = normalize(out);
    this.masses[cluster] = length > 1e-100 ? weight * length : 0;
  }

  /** D(mean, centre). It is remembered, so the centre may change only through `moveCenter`. */
  distanceTo(cluster: number, centers: Matrix): number {
    const known = this.#distances[cluster];
    return Number.isNaN(known) ? this.moveCenter(cluster, centers) : known;
  }

  /** `distanceTo`, for a new centre. */
  moveCenter(cluster: number, centers: Matrix): number {
    const mean = this.#rows[cluster];
    const center = rowOf(centers, cluster);
    this.#distances[cluster] = sameValues(mean, center) ? 0 : this.#divergence.distance(mean, center);
    return this.#distances[cluster];
  }
}
