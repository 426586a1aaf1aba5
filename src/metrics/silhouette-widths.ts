// Rousseeuw's silhouette (1987). A row's width is (b − a) / max(a, b), where a is its mean distance from the other rows
// of its cluster, and b its mean distance from those of the nearest other cluster.

import { concatenate } from "../core/concatenate.js";
import { square } from "../core/math.js";
import { matrixFromRows, range, sum } from "../core/matrix.js";
import { pace } from "../core/pacing.js";
import { forEachRunSum } from "../engine/reductions.js";
import { forEachLine, type Measure } from "../estimators/medoids/measure.js";
import { medoidsAt } from "../estimators/medoids/medoids.js";
import { totalsByLabel } from "../fitting/members.js";
import { pointsAt } from "../fitting/samples.js";
import { centroidsOf } from "./centroids.js";
import type { Clusters } from "./labelled-rows.js";

/** The rows that act as centres at one time, and the most values they may have. Their vectors stay in a core's cache. */
const CHUNK_ROWS = 1024;
const CHUNK_VALUES = 2 ** 18;
/** Up to this many terms in all, the direct formula takes no time worth saving. */
const DIRECT_TERMS = 2 ** 22;

class Widths {
  readonly #clusters: Clusters;
  readonly #clusterWeights: Float64Array;
  /** For each row: its weighted sum of distances within its cluster, and its least mean distance from another. */
  readonly #within: Float64Array;
  readonly #nearest: Float64Array;

  constructor(clusters: Clusters) {
    const { labels, weights, members } = clusters;
    this.#clusters = clusters;
    this.#clusterWeights = totalsByLabel(labels, members.length, weights);
    this.#within = new Float64Array(labels.length);
    this.#nearest = new Float64Array(labels.length).fill(Infinity);
  }

  /** `total` is the weighted sum of a row's distances from all the rows of a cluster. */
  record(position: number, cluster: number, total: number): void {
    if (this.#clusters.labels[position] === cluster) this.#within[position] = total;
    else this.#nearest[position] = Math.min(this.#nearest[position], total / this.#clusterWeights[cluster]);
  }

  mean(): number {
    const { labels, weights } = this.#clusters;
    let total = 0;
    for (let position = 0; position < labels.length; position++) {
      const others = this.#clusterWeights[labels[position]] - weights[position];
      const a = this.#within[position] / others;
      const b = this.#nearest[position];
      // A row alone in its cluster scores 0. These forms also hold for an infinite divergence.
      if (others > 0 && a !== b) total += weights[position] * (a < b ? 1 - a / b : b / a - 1);
    }
    return total / sum(weights);
  }
}

/** From every pair of rows, in O(n² · d) time and O(n) memory. `root` takes the root of each divergence. */
export async function pairwiseSilhouette(clusters: Clusters, root: boolean): Promise<number> {
  const { data, weights, labels, members } = clusters;
  const widths = new Widths(clusters);
  const order = concatenate(members);
  const direct = square(data.count) * data.cols <= DIRECT_TERMS;
  /** Each row's sum so far for a cluster that goes on into the next chunk. */
  const carried = new Float64Array(data.count);
  const step = Math.min(CHUNK_ROWS, Math.ceil(CHUNK_VALUES / data.cols / 4) * 4);
  for (let first = 0; first < order.length; first += step) {
    await pace(data.signal);
    const chunk = order.subarray(first, first + step);
    const ends = range(1, chunk.length + 1).filter((end) => labels[chunk[end - 1]] !== labels[chunk[end]]);
    const firstCluster = labels[chunk[0]];
    const finished = (labels[order[first + step]] ?? members.length) - firstCluster;
    const runs = { centers: pointsAt(data, chunk), weights: Float64Array.from(chunk, (row) => weights[row]), ends };
    await forEachRunSum(data, runs, { root, direct }, (sums, start) => {
      for (let at = 0, position = start; at < sums.length; at += ends.length, position++) {
        sums[at] += carried[position];
        for (let run = 0; run < finished; run++) widths.record(position, firstCluster + run, sums[at + run]);
        carried[position] = finished < ends.length ? sums[at + finished] : 0;
      }
    });
  }
  return widths.mean();
}

/** From every pair of rows, under a function or a matrix of the user's. */
export async function measuredSilhouette(clusters: Clusters, measure: Measure): Promise<number> {
  const { data, weights, members } = clusters;
  const widths = new Widths(clusters);
  for (const [cluster, others] of members.entries()) {
    await forEachLine(measure, data, medoidsAt(data, others), undefined, (position, distances, start) => {
      let total = 0;
      for (let index = 0; index < others.length; index++)
        if (others[index] !== position) total += weights[others[index]] * distances[start + index];
      widths.record(position, cluster, total);
    });
  }
  return widths.mean();
}

/** From each cluster's centroid, in O(n · k · d) and f64. The divergence must be quadratic. */
export async function linearSilhouette(clusters: Clusters): Promise<number> {
  const widths = new Widths(clusters);
  const centroids = await centroidsOf(clusters);
  const k = centroids.length;
  const centers = matrixFromRows(centroids.map(({ center }) => center));
  const runs = { centers, weights: Float64Array.from(centroids, ({ mass }) => mass), ends: range(1, k + 1) };
  await forEachRunSum(clusters.data, runs, { root: false, direct: true }, (sums, start) => {
    for (let at = 0, position = start; at < sums.length; at += k, position++) {
      for (let cluster = 0; cluster < k; cluster++)
        widths.record(position, cluster, sums[at + cluster] + centroids[cluster].cost);
    }
  });
  return widths.mean();
}
