import { square } from "../core/math.js";
import { mention, say } from "../core/message.js";
import { integer, type Rules } from "../core/options.js";
import { seededRandom } from "../core/random.js";
import type { Batch } from "../data/read-data.js";
import { divergenceOf } from "../data/space.js";
import { pairDistance } from "../divergences/distance-option.js";
import { DIVERGENCE_RULE, type DivergenceOption } from "../divergences/index.js";
import type { Workload } from "../engine/choose-backend.js";
import { BASE_RULES, type BaseSettings, type SpaceOptions } from "../fitting/model-options.js";
import { sampleRows } from "../fitting/samples.js";
import {
  type Clusters,
  clustersOf,
  type MetricOptions,
  partOptions,
  requireClusters,
  withClusters,
} from "./labelled-rows.js";
import type { Labels } from "./labels.js";
import { linearSilhouette, pairwiseSilhouette } from "./silhouette-widths.js";

export interface SilhouetteOptions extends MetricOptions, SpaceOptions {
  /** "euclidean" (the default, and not squared), or any divergence. */
  distance?: DivergenceOption | undefined;
  /** Scores this many rows, drawn by `seed`, as if they were the data. By default, all. */
  sampleSize?: number | undefined;
}

interface Settings extends BaseSettings {
  readonly distance: DivergenceOption;
  readonly sampleSize: number | undefined;
}

const RULES: Rules<Settings> = {
  distance: { ...DIVERGENCE_RULE, fallback: "euclidean" },
  sampleSize: integer(2, undefined),
  ...BASE_RULES,
};

/** It may have fewer clusters. */
export function sampleOf({ data, labels, weights }: Clusters, size: number, seed: number): Promise<Clusters> {
  const sample = sampleRows(weights, size, seededRandom(seed));
  const sampledLabels = sample.positions.map((position) => labels[position]);
  return clustersOf(data.subset(sample.positions), sampledLabels, sample.weights);
}

/** The mean silhouette width, from −1 to 1. Higher is better. */
export async function silhouette(data: Batch, labels: Labels, options?: SilhouetteOptions): Promise<number> {
  const [settings, run] = partOptions(pairDistance(options), RULES);
  const { distance, sampleSize = Infinity, seed } = settings;
  const root = distance === "euclidean";
  const linear = !root && divergenceOf(settings).isQuadratic;
  const workload = (rows: number, k: number): Workload => {
    if (sampleSize < rows) return { centers: Math.ceil(square(sampleSize) / rows), passes: 1 };
    return { centers: linear ? k : rows, passes: 1 };
  };
  return withClusters(data, labels, [settings, run], workload, async (clusters) => {
    if (sampleSize >= clusters.data.count)
      return linear ? linearSilhouette(clusters) : pairwiseSilhouette(clusters, root);
    const sample = await sampleOf(clusters, sampleSize, seed);
    requireClusters(sample.members.length, say`With ${mention.name("sampleSize")} ${sampleSize}, the sample has`);
    return pairwiseSilhouette(sample, root);
  });
}
