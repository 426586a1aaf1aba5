import { type Matrix, normalize, range, rowOf, sameValues, sum } from "../core/matrix.js";
import type { Divergence, Extent } from "../divergences/divergence.js";
import { TALLY_HEADER } from "../generated/kernel-abi.js";

/** A running total is recounted when it falls to this fraction of its peak, since subtraction has then cost it digits. */
const STALE_FRACTION = 2 ** -10;
const STALE_SUM_FRACTION = 2 ** -20;

/** Each cluster's rows, weight, cost and column sums, kept up to date from the rows that change label. */
export class Totals {
  readonly k: number;
  readonly sizes: Float64Array;
  readonly weights: Float64Array;
  readonly costs: Float64Array;
  /** k × cols, or k × 0 if sums are not kept. */
  readonly sums: Matrix;
  readonly #divergence: Divergence;
  readonly #extent: Extent;
  readonly #peakWeights: Float64Array;
  readonly #peakCosts: Float64Array;
  /** Only where a small sum matters however large the others are, as under a logarithm. */
  readonly #peakSums: Float64Array | undefined;
  /** Flags the clusters whose sums have changed since they were compared with their peaks. */
  readonly #unchecked: Uint8Array;

  constructor(k: number, cols: number, divergence: Divergence, extent: Extent) {
    this.k = k;
    this.sizes = new Float64Array(k);
    this.weights = new Float64Array(k);
    this.costs = new Float64Array(k);
    this.sums = { data: new Float64Array(k * cols), rows: k, cols };
    this.#divergence = divergence;
    this.#extent = extent;
    this.#peakWeights = new Float64Array(k);
    this.#unchecked = new Uint8Array(k);
    this.#peakCosts = new Float64Array(k);
    this.#peakSums = divergence.anchor === "lowCorner" || divergence.inspect ? new Float64Array(k * cols) : undefined;
  }

  get cost(): number {
    return sum(this.costs);
  }

  /** Adds the kernels' records, with or without column sums. They are for all clusters, or for those listed but −1. */
  add(records: Float64Array, clusters: Int32Array = range(0, this.k)): void {
    const width = records.length / clusters.length;
    const { data: sums, cols } = this.sums;
    for (let index = 0, at = 0; index < clusters.length; index++, at += width) {
      const cluster = clusters[index];
      if (cluster < 0) continue;
      // Rows come and go at once, so a change may be larger than the total before or after it.
      this.#peakCosts[cluster] = Math.max(this.#peakCosts[cluster], this.costs[cluster]);
      this.#peakWeights[cluster] = Math.max(this.#peakWeights[cluster], this.weights[cluster]);
      this.sizes[cluster] += records[at];
      this.weights[cluster] += records[at + 1];
      this.costs[cluster] += records[at + 2];
      for (let to = cluster * cols, from = at + TALLY_HEADER; from < at + width; ) sums[to++] += records[from++];
      this.#unchecked[cluster] = 1;
    }
  }

  /** Flags the clusters whose totals can no longer be trusted, or returns undefined if there are none. */
  findStale(): Uint8Array | undefined {
    const { data: sums, cols } = this.sums;
    const peaks = this.#peakSums;
    const stale = new Uint8Array(this.k);
    for (let cluster = 0; cluster < this.k; cluster++) {
      const weight = this.weights[cluster];
      const peakCost = this.#peakCosts[cluster];
      let sound = weight >= this.#peakWeights[cluster] * STALE_FRACTION;
      sound &&= this.costs[cluster] >= peakCost * STALE_FRACTION && peakCost < Infinity;
      const floor = weight * this.#divergence.smoothing;
      for (let at = cluster * cols; peaks && this.#unchecked[cluster] && at < (cluster + 1) * cols; at++) {
        const size = Math.abs(sums[at]);
        if (size > peaks[at]) peaks[at] = size;
        else if (size + floor < peaks[at] * STALE_SUM_FRACTION) sound = false;
      }
      stale[cluster] = sound ? 0 : 1;
    }
    this.#unchecked.fill(0);
    return stale.includes(1) ? stale : undefined;
  }

  /** Empties the flagged clusters, so that a recount can be added. */
  clear(flags: Uint8Array, withSums: boolean): void {
    const { cols } = this.sums;
    for (let cluster = 0; cluster < this.k; cluster++) {
      if (!flags[cluster]) continue;
      for (const totals of [this.sizes, this.weights, this.costs, this.#peakWeights, this.#peakCosts])
        totals[cluster] = 0;
      if (!withSums) continue;
      this.sums.data.fill(0, cluster * cols, (cluster + 1) * cols);
      this.#peakSums?.fill(0, cluster * cols, (cluster + 1) * cols);
    }
  }

  /**
   * Writes the cluster's mean, or its direction, and returns the mass m for which the cluster's cost about any c is
   * its cost about the mean plus m · D(mean, c). If that is 0 there is no mean.
   */
  mean(cluster: number, out: Float64Array): number {
    const { data: sums, cols } = this.sums;
    const weight = this.weights[cluster];
    if (this.sizes[cluster] === 0) return 0;
    const { lows, highs } = this.#extent;
    for (let col = 0; col < out.length; col++) {
      // Rounding could put a mean just outside the data, and so outside the domain.
      const mean = sums[cluster * cols + col] / weight;
      out[col] = mean < lows[col] ? lows[col] : mean > highs[col] ? highs[col] : mean;
    }
    if (this.#divergence.centerRule !== "direction") return weight;
    const length = normalize(out);
    return length > 1e-100 ? weight * length : 0;
  }

  /** Carries the costs over to new centres without a visit to the rows. `changed` lists those that differ. */
  moveCenters(from: Matrix, to: Matrix, changed: Int32Array): void {
    const { distance } = this.#divergence;
    const mean = new Float64Array(from.cols);
    for (const cluster of changed) {
      const before = rowOf(from, cluster);
      const after = rowOf(to, cluster);
      const mass = this.mean(cluster, mean);
      if (mass === 0) continue;
      const excess = sameValues(mean, after) ? 0 : distance(mean, after);
      this.#peakCosts[cluster] = Math.max(this.#peakCosts[cluster], this.costs[cluster]);
      this.costs[cluster] += mass * (excess - distance(mean, before));
    }
  }
}
