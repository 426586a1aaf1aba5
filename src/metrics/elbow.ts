import { log } from "../core/math.js";
import { type Message, mention, say } from "../core/message.js";
import { integer, invalidOption, type Rules } from "../core/options.js";
import { runSliced } from "../core/pacing.js";
import { type Warnings, withWarnings } from "../core/warnings.js";
import { readInput } from "../data/input.js";
import type { Batch } from "../data/read-data.js";
import { redoneIfMisled } from "../engine/acceleration.js";
import { type Dataset, withDataset } from "../engine/dataset.js";
import type { RunOptions } from "../engine/run-options.js";
import { clusterRows, type GeneralizedKMeansOptions, KMEANS_RULES, type KMeansSettings } from "../fitting/k-means.js";
import { trainingFor } from "../fitting/training.js";
import { clustersOf, partOptions } from "./labelled-rows.js";
import { sampleOf } from "./silhouette.js";
import { linearSilhouette, pairwiseSilhouette } from "./silhouette-widths.js";

export interface ElbowOptions extends Omit<GeneralizedKMeansOptions, "k" | "initialCenters">, RunOptions {
  /** Default 1. */
  minK?: number | undefined;
  /** Default 10. */
  maxK?: number | undefined;
  /** Rows for a silhouette that has no linear-time form. Default 4,000. */
  sampleSize?: number | undefined;
}

export interface ElbowScore {
  readonly k: number;
  /** What `kmeans` gives for this k and the same options. */
  readonly cost: number;
  /** In the fit's divergence. Null for one cluster. */
  readonly silhouette: number | null;
}

export interface Elbow extends Warnings {
  /** From `minK` to `maxK`, or to the first k whose cost is 0. */
  readonly scores: ElbowScore[];
  readonly suggestedK: number;
}

interface Settings extends Omit<KMeansSettings, "k" | "initialCenters"> {
  readonly minK: number;
  readonly maxK: number;
  readonly sampleSize: number;
}

const { k: _k, initialCenters: _initialCenters, ...FIT_RULES } = KMEANS_RULES;
const RULES: Rules<Settings> = {
  minK: integer(1, 1),
  maxK: integer(1, 10),
  sampleSize: integer(2, 4000),
  ...FIT_RULES,
};

/** Two fits may differ by this fraction of the cost through luck alone. */
const LUCK = 0.01;

/** Luck in where the clusters lie makes bends of up to about 3, and ripples in the silhouette of up to about 0.07. */
const CLEAR_BEND = 4;
const CLEAR_PEAK = 0.1;

interface Bend {
  readonly k: number;
  readonly sharpness: number;
}

/** The k whose fall in log cost most exceeds every later fall. `costs` are by k, and have one more at each end. */
function sharpestBend(costs: readonly number[], minK: number, maxK: number): Bend {
  const fallTo = (k: number): number => (costs[k] === undefined ? 0 : log(costs[k - 1] / costs[k]));
  let best = { k: minK, sharpness: 0 };
  let later = Math.max(0, fallTo(maxK + 1));
  for (let k = maxK; k >= Math.max(2, minK); k--) {
    // An infinite fall, to a cost of 0, is sharper than any.
    const sharpness = fallTo(k) / (later + LUCK);
    if (sharpness >= best.sharpness) best = { k, sharpness };
    later = Math.max(later, fallTo(k));
  }
  return best;
}

/** A range that misses the true k has neither a sharp bend in the cost nor a peak in the silhouette. */
function doubts({ k, sharpness }: Bend, scores: readonly ElbowScore[]): Message[] {
  const [first, last] = [scores[0], scores[scores.length - 1]];
  const peak = Math.max(...scores.map(({ silhouette }) => silhouette ?? -1));
  const nearPeak = ({ silhouette }: ElbowScore): boolean => silhouette === null || silhouette > peak - CLEAR_PEAK;
  const advice = [
    ...(last.cost > 0 && nearPeak(last) ? say` For more than ${last.k} clusters, raise ${mention.name("maxK")}.` : []),
    ...(first.k > 2 && nearPeak(first) ? say` For fewer than ${first.k}, lower ${mention.name("minK")}.` : []),
  ];
  if (sharpness >= CLEAR_BEND || advice.length === 0) return [];
  return [
    say`k = ${k} is a guess, because the cost has no clear bend: the range is too short, or the data has no distinct clusters.${advice}`,
  ];
}

async function silhouetteOf(data: Dataset, labels: Int32Array, { sampleSize, seed }: Settings): Promise<number | null> {
  const linear = data.divergence.isQuadratic;
  const whole = await clustersOf(data, labels);
  const clusters = linear ? whole : await sampleOf(whole, sampleSize, seed);
  if (clusters.members.length < 2) return null;
  return linear ? linearSilhouette(clusters) : pairwiseSilhouette(clusters, false);
}

async function sweep(data: Dataset, settings: Settings, run: RunOptions): Promise<Elbow> {
  const { minK, maxK, seed } = settings;
  const costs: number[] = [];
  const scores: ElbowScore[] = [];
  // A bend at either end of the range shows only against the k beyond it.
  for (let k = Math.max(1, minK - 1); k <= maxK + 1 && scores.at(-1)?.cost !== 0; k++) {
    const fitting = { ...settings, k, initialCenters: undefined };
    const { cost, labels } = await clusterRows(data, fitting, trainingFor(seed, run));
    costs[k] = cost;
    if (k >= minK && k <= maxK) scores.push({ k, cost, silhouette: await silhouetteOf(data, labels, settings) });
  }
  // With under two rows a cluster, the cost falls steeply whatever the data.
  const lastK = Math.min(minK + scores.length - 1, Math.floor(data.count / 2));
  const bend = sharpestBend(costs, minK, lastK);
  return withWarnings({ scores, suggestedK: bend.k, warnings: [] }, doubts(bend, scores));
}

/** Fits k-means for each k in a range, on data that is loaded once, and suggests the k at which the cost bends. */
export async function elbow(data: Batch, options?: ElbowOptions): Promise<Elbow> {
  const [settings, run] = partOptions(options, RULES);
  const { minK, maxK, runs, maxIter } = settings;
  if (minK > maxK)
    throw invalidOption(
      say`${mention.option("minK")} is ${mention.value(minK)}, but must not be above ${mention.name("maxK")}, which is ${maxK}.`,
    );
  const request = { settings, weighting: "required", weights: run.weights } as const;
  const input = await runSliced(readInput(data, request), run.signal);
  const workload = { centers: maxK, passes: (maxK - minK + 2) * runs * Math.min(maxIter + 1, 25) };
  return redoneIfMisled(() =>
    withDataset(input, input.space.divergence, run, workload, (rows) => sweep(rows, settings, run)),
  );
}
