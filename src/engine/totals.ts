import { type Matrix, range, sum } from "../core/matrix.js";
import type { Divergence, Extent } from "../divergences/divergence.js";
import { TALLY_HEADER } from "../generated/kernel-abi.js";
import { Means } from "./means.js";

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
  /** Flags the clusters whose entry in `#means` is up to date. */
  readonly #hasMean: Uint8Array;
  #means: Means | undefined;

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
    this.#hasMean = new Uint8Array(k);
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
      this.#hasMean[cluster] = 0;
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
      this.#hasMean[cluster] = 0;
      if (!withSums) continue;
      this.sums.data.fill(0, cluster * cols, (cluster + 1) * cols);
      this.#peakSums?.fill(0, cluster * cols, (cluster + 1) * cols);
    }
  }

  /** Only those of the clusters that have changed since the last call are worked out again. */
  means(): Means {
    this.#means ??= new Means(this.k, this.sums.cols, this.#divergence, this.#extent);
    for (let cluster = 0; cluster < this.k; cluster++) {
      if (this.#hasMean[cluster]) continue;
      this.#means.renew(cluster, this.sizes[cluster] === 0 ? 0 : this.weights[cluster], this.sums);
    }
    this.#hasMean.fill(1);
    return this.#means;
  }

  /** What the cost would be if each of the `centers`, which it is about, moved to its mean. */
  costAboutMeans(centers: Matrix): number {
    const means = this.means();
    let cost = 0;
    for (let cluster = 0; cluster < this.k; cluster++) {
      const mass = means.masses[cluster];
      cost += Math.max(0, this.costs[cluster] - (mass > 0 ? mass * means.distanceTo(cluster, centers) : 0));
    }
    return cost;
  }

  /** Carries the costs over to new centres. `changed` lists those that differ. */
  moveCenters(from: Matrix, to: Matrix, changed: Int32Array): void {
    const means = this.means();
    for (const cluster of changed) {
      const mass = means.masses[cluster];
      if (mass === 0) continue;
      const before = means.distanceTo(cluster, from);
      this.#peakCosts[cluster] = Math.max(this.#peakCosts[cluster], this.costs[cluster]);
      this.costs[cluster] += mass * (means.moveCenter(cluster, to) - before);
    }
  }
}
