import { matrixFromRows } from "../core/matrix.js";
import type { DescribedRules } from "../core/options.js";
import type { Random } from "../core/random.js";
import type { Dataset } from "../engine/dataset.js";
import { withNearest } from "../engine/partition.js";
import { type Clustering, type LloydOptions, lloyd } from "./lloyd.js";
import { ITERATION_RULES, type IterationOptions, type IterationSettings } from "./model-options.js";
import { evenSample } from "./samples.js";
import { seedCenters } from "./seeding/index.js";

/** The options of an estimator that decides for itself what becomes of an empty cluster. */
export type FillingOptions = Omit<IterationOptions, "emptyClusterStrategy">;
export type FillingSettings = Omit<IterationSettings, "emptyClusterStrategy">;

const { emptyClusterStrategy: _, ...fillingRules } = ITERATION_RULES;
export const FILLING_RULES: DescribedRules<FillingSettings> = fillingRules;

export function reseeding({ maxIter, tol }: Pick<FillingSettings, "maxIter" | "tol">): LloydOptions {
  return { maxIter, tol, emptyClusterStrategy: "reseed" };
}

/** A cluster with this many values starts its split on one row in `SAMPLE_STEP`, if those are enough. */
const SAMPLED_VALUES = 2 ** 14;
const SAMPLE_STEP = 8;
const LEAST_SAMPLE_ROWS = 64;

/** Rows, with their centre and their cost about it. */
export interface Cluster {
  readonly data: Dataset;
  readonly center: Float64Array;
  readonly cost: number;
}

export function costAbout(data: Dataset, center: Float64Array): Promise<number> {
  return withNearest(data, matrixFromRows([center]), "costs", ({ totals }) => totals.cost);
}

/** Undefined if the cluster is small, or much of its cost is in a few far rows that only seeding on all would find. */
async function sampleOf({ data, center, cost }: Cluster, random: Random): Promise<Cluster | undefined> {
  if (data.count * data.cols < SAMPLED_VALUES || data.count < SAMPLE_STEP * LEAST_SAMPLE_ROWS) return undefined;
  const sample = evenSample(data, Math.floor(data.count / SAMPLE_STEP), random);
  const sampleCost = await costAbout(sample, center);
  return sampleCost * SAMPLE_STEP > 0.8 * cost ? { data: sample, center, cost: sampleCost } : undefined;
}

/** A seeded 2-means, with rough costs. Undefined if the rows cannot be told apart. */
export async function splitInTwo(
  cluster: Cluster,
  settings: FillingSettings,
  random: Random,
): Promise<Clustering | undefined> {
  const { data } = cluster;
  const sample = await sampleOf(cluster, random);
  const pilot = sample && (await splitInTwo(sample, settings, random));
  const start = pilot?.centers ?? (await seedCenters(data, settings, { k: 2, random }));
  const halves = await lloyd(data, start, { ...reseeding(settings), rough: true });
  return halves.centers.rows === 2 ? halves : undefined;
}
