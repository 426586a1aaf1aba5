import { square } from "../core/math.js";
import { mention, say } from "../core/message.js";
import { integer, type Rules } from "../core/options.js";
import { runSliced } from "../core/pacing.js";
import { seededRandom } from "../core/random.js";
import type { Batch } from "../data/read-data.js";
import { invalidData } from "../data/row-source.js";
import { divergenceOf } from "../data/space.js";
import { type DistanceOption, isDivergence, pairDistance } from "../divergences/distance-option.js";
import type { Workload } from "../engine/choose-backend.js";
import { measureOf } from "../estimators/medoids/measure.js";
import { runOptionsFor } from "../estimators/medoids/model.js";
import { checkUntransformed, MEDOIDS_RULES } from "../estimators/medoids/options.js";
import { doubtAbout } from "../estimators/medoids/plausibility.js";
import { checkMatrix } from "../estimators/medoids/user-distances.js";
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
import { linearSilhouette, measuredSilhouette, pairwiseSilhouette } from "./silhouette-widths.js";

export interface SilhouetteOptions extends MetricOptions, SpaceOptions {
  /** "euclidean" (the default, and not squared), any divergence, a function, or "precomputed". */
  distance?: DistanceOption | undefined;
  /** Scores this many rows, drawn by `seed`, as if they were the data. By default, all. */
  sampleSize?: number | undefined;
}

interface Settings extends BaseSettings {
  readonly distance: DistanceOption;
  readonly sampleSize: number | undefined;
}

const RULES: Rules<Settings> = {
  distance: MEDOIDS_RULES.distance,
  sampleSize: integer(2, undefined),
  ...BASE_RULES,
};

/** It may have fewer clusters. */
export function sampleOf({ data, labels, weights }: Clusters, size: number, seed: number): Promise<Clusters> {
  const sample = sampleRows(weights, size, seededRandom(seed));
  const sampledLabels = sample.positions.map((position) => labels[position]);
  return clustersOf(data.subset(sample.positions), sampledLabels, sample.weights);
}

async function fromPairs(clusters: Clusters, distance: DistanceOption): Promise<number> {
  if (isDivergence(distance)) return pairwiseSilhouette(clusters, distance === "euclidean");
  const measure = measureOf(distance);
  const doubt = await doubtAbout(measure, clusters.data);
  if (doubt) throw invalidData(doubt);
  return measuredSilhouette(clusters, measure);
}

/** The mean silhouette width, from −1 to 1. Higher is better. */
export async function silhouette(data: Batch, labels: Labels, options?: SilhouetteOptions): Promise<number> {
  const [settings, run] = partOptions(pairDistance(options), RULES);
  const { distance, sampleSize = Infinity, seed } = settings;
  checkUntransformed(settings);
  const linear = distance !== "euclidean" && isDivergence(distance) && divergenceOf(settings).isQuadratic;
  const workload = (rows: number, k: number): Workload => {
    if (sampleSize < rows) return { centers: Math.ceil(square(sampleSize) / rows), passes: 1 };
    return { centers: linear ? k : rows, passes: 1 };
  };
  return withClusters(data, labels, [settings, runOptionsFor(distance, run)], workload, async (clusters, input) => {
    if (distance === "precomputed") await runSliced(checkMatrix(clusters.data, input), run.signal);
    if (sampleSize >= clusters.data.count) return linear ? linearSilhouette(clusters) : fromPairs(clusters, distance);
    const sample = await sampleOf(clusters, sampleSize, seed);
    requireClusters(sample.members.length, say`With ${mention.name("sampleSize")} ${sampleSize}, the sample has`);
    return fromPairs(sample, distance);
  });
}
