// Two indices that set the spread within clusters against the Euclidean distances between their means.

import { sum } from "../core/matrix.js";
import { runSliced, type Sliced } from "../core/pacing.js";
import type { Batch } from "../data/read-data.js";
import { invalidData } from "../data/row-source.js";
import { squaredDistance } from "../divergences/squared-euclidean.js";
import { type Centroid, centroidsOf } from "./centroids.js";
import { type Clusters, type MetricOptions, partOptions, READING_RULES, withClusters } from "./labelled-rows.js";
import type { Labels } from "./labels.js";

async function fromCentroids(
  data: Batch,
  labels: Labels,
  options: MetricOptions | undefined,
  score: (centroids: Centroid[], rows: number) => Sliced<number>,
): Promise<number> {
  const measure = async (clusters: Clusters): Promise<number> => {
    const { count, signal } = clusters.data;
    if (clusters.members.length === count) {
      throw invalidData(`Each of the ${count} rows is a cluster of its own, so there is no spread to measure.`);
    }
    return runSliced(score(await centroidsOf(clusters), count), signal);
  };
  return withClusters(data, labels, partOptions(options, READING_RULES), () => ({ centers: 1, passes: 2 }), measure);
}

function* varianceRatio(centroids: Centroid[], rows: number): Sliced<number> {
  const within = sum(centroids.map(({ cost }) => cost));
  if (within === 0) return 1;
  // Each cluster in turn is merged into those before it, at Ward's cost.
  const mean = centroids[0].center.slice();
  let merged = 0;
  let between = 0;
  for (const { center, weight } of centroids) {
    const share = weight / (merged + weight);
    between += merged * share * squaredDistance(center, mean);
    for (let col = 0; col < mean.length; col++) mean[col] += share * (center[col] - mean[col]);
    merged += weight;
    yield;
  }
  const k = centroids.length;
  return (between / within) * ((rows - k) / (k - 1));
}

function* meanWorstOverlap(centroids: Centroid[]): Sliced<number> {
  const radii = centroids.map(({ rootCost, weight }) => rootCost / weight);
  const worst = new Float64Array(centroids.length);
  for (const [cluster, { center }] of centroids.entries()) {
    for (let other = 0; other < cluster; other++) {
      const apart = Math.sqrt(squaredDistance(center, centroids[other].center));
      // As in scikit-learn, clusters with the same mean are not compared.
      const overlap = apart > 0 ? (radii[cluster] + radii[other]) / apart : 0;
      worst[cluster] = Math.max(worst[cluster], overlap);
      worst[other] = Math.max(worst[other], overlap);
    }
    yield;
  }
  return sum(worst) / worst.length;
}

/** The variance between clusters over that within them (Caliński and Harabasz 1974). Higher is better. */
export function calinskiHarabasz(data: Batch, labels: Labels, options?: MetricOptions): Promise<number> {
  return fromCentroids(data, labels, options, varianceRatio);
}

/** The mean of each cluster's worst ratio of radii to separation (Davies and Bouldin 1979). Lower is better. */
export function daviesBouldin(data: Batch, labels: Labels, options?: MetricOptions): Promise<number> {
  return fromCentroids(data, labels, options, meanWorstOverlap);
}
