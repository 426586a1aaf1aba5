// k-means|| (Bahmani et al. 2012): a few rounds that each draw about 2k rows by cost, and a clustering of those.

import { type Matrix, matrixFromRows, rowsOf } from "../../core/matrix.js";
import { flatSource } from "../../data/arrays.js";
import { type Dataset, withDataset } from "../../engine/dataset.js";
import { withNearest } from "../../engine/partition.js";
import { lloyd } from "../lloyd.js";
import { lowerDistances, plusPlus, randomPosition, type SeedingOptions, weightedCost } from "./plus-plus.js";

const CANDIDATE_ITERATIONS = 30;

async function drawCandidates(data: Dataset, { k, random }: SeedingOptions, rounds: number): Promise<Float64Array[]> {
  const candidates = [data.point(randomPosition(data, random))];
  let distances: Float64Array | undefined;
  for (let round = 0, measured = 0; round < rounds; round++) {
    if (measured < candidates.length) distances = await lowerDistances(data, candidates.slice(measured), distances);
    measured = candidates.length;
    const share = weightedCost(data, distances as Float64Array) / (2 * k);
    distances?.forEach((distance, position) => {
      if (random() * share < (data.weights?.[position] ?? 1) * distance) candidates.push(data.point(position));
    });
  }
  return candidates;
}

export async function parallelPlusPlus(data: Dataset, options: SeedingOptions, rounds: number): Promise<Matrix> {
  const { k, random } = options;
  const drawn = await drawCandidates(data, options, rounds);
  const drawnWeights = await withNearest(data, matrixFromRows(drawn), "costs", ({ totals }) => totals.weights);
  // A copy of an earlier candidate wins no row.
  const candidates = matrixFromRows(drawn.filter((_, index) => drawnWeights[index] > 0));
  const rows = { source: flatSource(candidates.data, data.cols), weights: drawnWeights.filter((weight) => weight > 0) };
  const engine = { backend: "cpu", threads: 1, signal: data.signal } as const;
  const { centers } = await withDataset(rows, data.divergence, engine, { centers: k, passes: 1 }, async (pool) => {
    const settings = { maxIter: CANDIDATE_ITERATIONS, tol: 0, emptyClusterStrategy: "reseed", rough: true } as const;
    return lloyd(pool, await plusPlus(pool, { k, random }), settings);
  });
  return plusPlus(data, options, rowsOf(centers));
}
