// CLARA (Kaufman and Rousseeuw, Finding Groups in Data, 1990, chapter 3): PAM on samples, each judged on all the rows.
import { dot, lowerBound } from "../../core/matrix.js";
import { type Sample, sampleRows } from "../../fitting/samples.js";
import type { Training } from "../../fitting/training.js";
import type { Problem } from "./arrangement.js";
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

export async function clara(problem: Problem, settings: ClaraSettings, training: Training): Promise<Search> {
  const { data, weights, measure } = problem;
  const { k, maxIter, numSamples, sampleSize } = settings;
  const { random } = training;
  const report = training.reporter("searching");
  const costHistory: number[] = [];
  let best: Omit<Search, "costHistory"> | undefined;
  do {
    const sample = including(sampleRows(weights, sampleSize, random), best?.medoids ?? [], weights);
    const part = { data: data.subset(sample.positions), weights: sample.weights, measure };
    const found = await fasterPam(part, await seedMedoids(part, k, random), maxIter);
    // A sample may have fewer than k different rows where the data has more.
    const sampled = found.medoids.map((index) => sample.positions[index]);
    const medoids = await seedMedoids(problem, k, random, sampled);
    const cost = dot(weights, (await measure.nearest(data, medoidsAt(data, medoids))).distances);
    if (!best || cost < best.cost) best = { medoids, cost, converged: found.converged };
    costHistory.push(best.cost);
    await report?.(costHistory.length, best.cost, medoidsAt(data, best.medoids).centers);
  } while (costHistory.length < numSamples);
  return { ...best, costHistory };
}
