// Seeding favours far rows, and a centre on an outlier is never trimmed away. So the start is a k-means fit of the rows
// that lie where others do, as measured by the radius around each that holds some fraction of the weight.

import { type Matrix, range, sum } from "../../core/matrix.js";
import type { Random } from "../../core/random.js";
import type { Dataset } from "../../engine/dataset.js";
import { nearestCenters } from "../../engine/nearest.js";
import { clusterRows, type KMeansSettings } from "../../fitting/k-means.js";
import { evenSample, pointsAt, sampleRows } from "../../fitting/samples.js";
import { weightsOf } from "../../fitting/seeding/plus-plus.js";
import type { Training } from "../../fitting/training.js";
import { type TrimmedClustering, trim, trimmedLloyd } from "./trimming.js";

/** A radius is judged from a sample of such a size that it holds about this many rows. */
const NEIGHBOURS = 8;
const MOST_LANDMARKS = 4096;
const LEAST_SAMPLE = 2 ** 15;
const SAMPLE_PER_CENTER = 256;
const MOST_REFITS = 3;
const WORTH_A_REFIT = 1e-3;

/** For each row, the divergence within which lies `mass` of the weight, and at least one other row. */
async function radii(data: Dataset, mass: number, random: Random): Promise<Float64Array> {
  const { positions, weights } = sampleRows(
    weightsOf(data),
    Math.min(MOST_LANDMARKS, Math.ceil(NEIGHBOURS / mass)),
    random,
  );
  const width = Math.min(NEIGHBOURS, positions.length);
  const { labels, distances } = await nearestCenters(data, pointsAt(data, positions), width, true);
  const needed = Math.max(mass * sum(weights), 1.5 * Math.min(...weights));
  return new Float64Array(data.count).map((_, row) => {
    let at = row * width;
    for (let held = weights[labels[at]]; held < needed && at < (row + 1) * width - 1; ) held += weights[labels[++at]];
    return distances[at];
  });
}

export async function trimmedStart(
  data: Dataset,
  outlierFraction: number,
  settings: KMeansSettings,
  training: Training,
): Promise<Matrix> {
  const { k } = settings;
  const rows = evenSample(data, Math.max(LEAST_SAMPLE, SAMPLE_PER_CENTER * k), training.random);
  const fitFrom = async (kept: Int32Array): Promise<TrimmedClustering> => {
    const { centers } = await clusterRows(rows.subset(kept), settings, training);
    return trimmedLloyd(rows, centers, { ...settings, outlierFraction });
  };
  const fitDensest = async (mass: number, trimmed: number): Promise<TrimmedClustering> =>
    fitFrom((await trim(rows, await radii(rows, mass, training.random), trimmed))[0]);

  // Scattered outliers are lonelier than the rows of a small cluster. A clump of them shows only at a mass above its own.
  const scattered = await fitDensest(1 / (4 * k), Math.min(2 * outlierFraction, (1 + outlierFraction) / 2));
  const clumped = await fitDensest(Math.min(3 * outlierFraction, (1 + outlierFraction) / 2), outlierFraction);
  let best = clumped.objective < scattered.objective ? clumped : scattered;
  // The rows that are kept now are a better guess than the radii gave.
  for (let refit = 0, pays = true; pays && refit < MOST_REFITS; refit++) {
    const { labels, objective } = best;
    const next = await fitFrom(range(0, rows.count).filter((position) => labels[position] >= 0));
    if (next.objective < objective) best = next;
    pays = next.objective < (1 - WORTH_A_REFIT) * objective;
  }
  return best.centers;
}
