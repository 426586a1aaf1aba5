// CLARA (Kaufman and Rousseeuw, Finding Groups in Data, 1990, chapter 3): PAM on samples, each judged on all the rows.
import { dot, lowerBound } from "../../core/matrix.js";
import type { Random } from "../../core/random.js";
import { totalsByLabel } from "../../fitting/members.js";
import { type Sample, sampleRows } from "../../fitting/samples.js";
import { LARGEST_DISTANCE } from "../../fitting/seeding/plus-plus.js";
import type { Training } from "../../fitting/training.js";
import type { Problem } from "./arrangement.js";
import type { Nearest } from "./measure.js";
import { medoidsAt } from "./medoids.js";
import { fasterPam, type Search } from "./pam.js";
import { seedMedoids } from "./seeding.js";

export interface ClaraSettings {
  readonly k: number;
  readonly maxIter: number;
  readonly numSamples: number;
  readonly sampleSize: number;
}

/** Adds the medoids that were not drawn. They stand for no rows but themselves. */
function including(sample: Sample, medoids: readonly number[], weights: Float64Array): Sample {
  const positions = Int32Array.from(new Set([...sample.positions, ...medoids])).sort();
  const weightAt = (position: number): number => {
    const index = lowerBound(sample.positions, position);
    return sample.positions[index] === position ? sample.weights[index] : weights[position];
  };
  return { positions, weights: Float64Array.from(positions, weightAt) };
}

/**
 * Half the draws go by a row's part of the cost so far, which finds a small far group, and half are spread evenly over
 * the clusters so far (Bachem, Lucic and Krause 2017). A row then weighs its weight over its chance, so costs stay fair.
 */
function importanceSample(weights: Float64Array, { labels, distances }: Nearest, size: number, random: Random): Sample {
  const costs = distances.map((distance) => Math.min(distance, LARGEST_DISTANCE));
  const cost = dot(weights, costs) || 1;
  const clusters = 1 + labels.reduce((a, b) => Math.max(a, b));
  const clusterWeights = totalsByLabel(labels, clusters, weights);
  const masses = weights.map((weight, at) => weight * (costs[at] / cost + 1 / (clusters * clusterWeights[labels[at]])));
  const { positions, weights: drawn } = sampleRows(masses, size, random);
  return { positions, weights: drawn.map((mass, at) => weights[positions[at]] * (mass / masses[positions[at]])) };
}

export async function clara(problem: Problem, settings: ClaraSettings, training: Training): Promise<Search> {
  const { data, weights, measure } = problem;
  const { k, maxIter, numSamples, sampleSize } = settings;
  const { random } = training;
  const report = training.reporter("searching");
  const costHistory: number[] = [];
  let best: Omit<Search, "costHistory"> | undefined;
  let guide = await measure.nearest(data, medoidsAt(data, await seedMedoids(problem, 1, random)));
  do {
    const sample = including(importanceSample(weights, guide, sampleSize, random), best?.medoids ?? [], weights);
    const part = { data: data.subset(sample.positions), weights: sample.weights, measure };
    const found = await fasterPam(part, await seedMedoids(part, k, random), maxIter);
    // A sample may have fewer than k different rows where the data has more.
    const sampled = found.medoids.map((index) => sample.positions[index]);
    const medoids = await seedMedoids(problem, k, random, sampled);
    const nearest = await measure.nearest(data, medoidsAt(data, medoids));
    const cost = dot(weights, nearest.distances);
    if (!best || cost < best.cost) [best, guide] = [{ medoids, cost, converged: found.converged }, nearest];
    costHistory.push(best.cost);
    await report?.(costHistory.length, best.cost, medoidsAt(data, best.medoids).centers);
  } while (costHistory.length < numSamples);
  return { ...best, costHistory };
}
