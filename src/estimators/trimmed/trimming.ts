// Lloyd's iterations in which the farthest rows move no centre (Cuesta-Albertos et al. 1997; Brécheteau et al. 2021).

import { type Matrix, range, sameValues, sum } from "../../core/matrix.js";
import { runSliced, type Sliced } from "../../core/pacing.js";
import type { Dataset } from "../../engine/dataset.js";
import { Partition } from "../../engine/partition.js";
import type { Totals } from "../../engine/totals.js";
import { worstServedRows } from "../../fitting/empty-clusters.js";
import { type Assigner, type Clustering, iterate, type LloydOptions } from "../../fitting/lloyd.js";
import { tallyFor, updateCenters } from "../../fitting/update-centers.js";

/** Trimmed rows have the label −1, and are in none of the totals. */
export interface TrimmedClustering extends Clustering {
  /** The largest divergence of a row that was kept. */
  readonly threshold: number;
  /** The cost of exactly the fraction of the weight that is to be kept, though ties may keep more. */
  readonly objective: number;
}

/** The slack keeps the row at the threshold in, whether it comes dense or sparse, which round differently. */
export function isKept(distance: number, threshold: number): boolean {
  return distance <= threshold * (1 + 2 ** -40);
}

/** The least of the values for which those above it have at most `fraction` of the weight. */
export function* cutoff(values: Float64Array, weights: Float64Array | undefined, fraction: number): Sliced<number> {
  const sorted = values.slice().sort();
  // 0.29 × 100 is a little under 29.
  const allowed = fraction * (weights ? sum(weights) : values.length) * (1 + 1e-12);
  if (!weights) return sorted[Math.max(0, values.length - 1 - Math.floor(allowed))];
  let [low, high] = [0, values.length - 1];
  while (low < high) {
    yield;
    const middle = (low + high) >>> 1;
    let above = 0;
    for (let row = 0; row < values.length; row++) if (values[row] > sorted[middle]) above += weights[row];
    if (above <= allowed) high = middle;
    else low = middle + 1;
  }
  return sorted[low];
}

/** The positions whose values are not among the highest `fraction` by weight, and the highest that is left. */
export async function trim(data: Dataset, values: Float64Array, fraction: number): Promise<[Int32Array, number]> {
  const threshold = await runSliced(cutoff(values, data.weights, fraction), data.signal);
  return [range(0, data.count).filter((position) => isKept(values[position], threshold)), threshold];
}

class TrimmingAssigner implements Assigner {
  labels: Int32Array = new Int32Array(0);
  threshold = Infinity;
  readonly #fraction: number;
  #all: Partition;
  #kept: Partition;

  constructor(data: Dataset, k: number, fraction: number) {
    this.#fraction = fraction;
    this.#all = new Partition(data, k, { iterative: true });
    this.#kept = new Partition(data, k, {});
  }

  get totals(): Totals {
    return this.#kept.totals;
  }

  async assign(centers: Matrix): Promise<boolean> {
    const { data, totals } = this.#all;
    if (centers.rows !== totals.k) {
      this.#all.close();
      this.#all = new Partition(data, centers.rows, { iterative: true });
    }
    await this.#all.assign(centers);
    const nearest = await this.#all.labels();
    const [kept, threshold] = await trim(data, await this.#all.distances(), this.#fraction);
    this.#kept.close();
    this.#kept = new Partition(data.subset(kept), centers.rows, { tally: tallyFor(data.divergence) });
    const keptLabels = kept.map((position) => nearest[position]);
    await this.#kept.assign(centers, keptLabels);

    const before = this.labels;
    this.labels = new Int32Array(data.count).fill(-1);
    for (let index = 0; index < kept.length; index++) this.labels[kept[index]] = keptLabels[index];
    this.threshold = threshold;
    return !sameValues(before, this.labels);
  }

  async worstServedRows(_: Matrix, count: number): Promise<Float64Array[]> {
    return worstServedRows(this.#kept.data, await this.#kept.distances(), count);
  }

  nextCenters(centers: Matrix): Promise<Matrix> {
    return updateCenters(this.#kept, centers);
  }

  close(): void {
    this.#all.close();
    this.#kept.close();
  }
}

export async function trimmedLloyd(
  data: Dataset,
  start: Matrix,
  options: LloydOptions & { readonly outlierFraction: number },
): Promise<TrimmedClustering> {
  const { outlierFraction } = options;
  const rows = new TrimmingAssigner(data, start.rows, outlierFraction);
  const { centers, costHistory, converged } = await iterate(rows, start, options);
  const { labels, threshold } = rows;
  const { cost, weights, costs } = rows.totals;
  rows.close();
  const excess = sum(weights) - (1 - outlierFraction) * (data.weights ? sum(data.weights) : data.count);
  const objective = cost < Infinity ? cost - excess * threshold : cost;
  return { centers, labels, cost, weights, costs, costHistory, converged, threshold, objective };
}
