// Mini-batch k-means (Sculley 2010). His step of 1 / weight towards each row leaves a centre at the mean of all the rows
// that it has been given, so this is a stream of random batches. The first batches were assigned to poor centres, so
// here they fade: batch t counts about t² times, which reaches the same cost in half as many batches.

import { type Matrix, rowsOf, sum } from "../../core/matrix.js";
import { type Random, type Sampler, weightedSampler } from "../../core/random.js";
import type { Dataset } from "../../engine/dataset.js";
import { untilConverged } from "../../fitting/iteration.js";
import { type Clustering, lloyd } from "../../fitting/lloyd.js";
import type { CenterSettings, IterationSettings } from "../../fitting/model-options.js";
import { absorb, centersOf, clusterAt, decayed, type RunningCluster } from "../../fitting/running-cluster.js";
import { evenSample } from "../../fitting/samples.js";
import { seedCenters } from "../../fitting/seeding/index.js";
import { plusPlus } from "../../fitting/seeding/plus-plus.js";
import type { Training } from "../../fitting/training.js";

export interface MiniBatchSettings extends IterationSettings, CenterSettings {
  readonly batchSize: number;
  readonly maxNoImprovement: number;
}

/** A centre's work on a row is a multiply-add for each column, and about this much more. */
const ROW_OVERHEAD = 4;
/** Seeding sees this many rows and rows a centre, or all rows if that is less than this work. */
const SEEDING = { rows: 2048, rowsPerCenter: 8, work: 2e8 };
/** The cost is smoothed over this many rows a centre, or over this many batches if they are less than this work. */
const SMOOTHING = { rowsPerCenter: 48, batches: 20, work: 1e7 };

export type Descent = Pick<Clustering, "centers" | "costHistory" | "converged">;

/** Centres, and the cost of all rows as smoothed over the latest batches. */
type Estimate = Pick<Clustering, "centers" | "cost">;

type Batch = [rows: Dataset, weights: Float64Array | undefined];

/** `size` draws by weight, as the different rows and how often each was drawn. */
function weightedBatch(data: Dataset, draw: Sampler, size: number, random: Random): Batch {
  const draws = new Int32Array(size).map(() => draw(random)).sort();
  const positions = draws.filter((position, at) => at === 0 || position !== draws[at - 1]);
  const counts = new Float64Array(positions.length);
  for (let at = 0, index = 0; at < size; at++) counts[draws[at] === positions[index] ? index : ++index]++;
  return [data.subset(positions), counts];
}

export async function seedOnSample(
  data: Dataset,
  settings: MiniBatchSettings,
  { random, reporter }: Training,
): Promise<Matrix> {
  const { k } = settings;
  const options = { k, random, onCenter: reporter("seeding") };
  // An even sample might miss the few rows that carry the weight.
  if (data.weights || data.count * k * (data.cols + ROW_OVERHEAD) <= SEEDING.work)
    return seedCenters(data, settings, options);
  const sample = evenSample(data, Math.max(SEEDING.rows, SEEDING.rowsPerCenter * k), random);
  // The sample may have fewer distinct rows than the data.
  return plusPlus(data, options, rowsOf(await seedCenters(sample, settings, options)));
}

function smoothedRows({ count, cols }: Dataset, k: number, batchSize: number): number {
  const needed = Math.min(SMOOTHING.rowsPerCenter * k, count / 2);
  const affordable = Math.min(SMOOTHING.batches * batchSize, SMOOTHING.work / (k * (cols + ROW_OVERHEAD)));
  return Math.max(needed, affordable);
}

/**
 * Where smoothing lets zeros in, a column that one batch leaves at 0 in a centre repels every row that has it, for good.
 * So there the centres first meet all the rows, and keep the weight of a batch.
 */
async function startingClusters(data: Dataset, start: Matrix, settings: MiniBatchSettings): Promise<RunningCluster[]> {
  const { divergence } = data;
  const allowsZeros = divergence.smoothing > 0 && settings.maxIter > 0;
  const centers = allowsZeros ? (await lloyd(data, start, { ...settings, maxIter: 1, rough: true })).centers : start;
  return rowsOf(centers).map((center) =>
    clusterAt(center, allowsZeros ? settings.batchSize / centers.rows : 0, divergence),
  );
}

export async function descend(
  data: Dataset,
  start: Matrix,
  settings: MiniBatchSettings,
  training: Training,
): Promise<Descent> {
  const { batchSize, maxIter, maxNoImprovement, tol } = settings;
  const { random } = training;
  const draw = data.weights && weightedSampler(data.weights);
  const totalWeight = data.weights ? sum(data.weights) : data.count;
  const smoothing = Math.min(1, batchSize / smoothedRows(data, start.rows, batchSize));
  let clusters = await startingClusters(data, start, settings);
  let lowest = Infinity;
  let stalled = 0;
  const step = async (before: Estimate, done: number): Promise<[Estimate, boolean]> => {
    const [batch, counts]: Batch = draw
      ? weightedBatch(data, draw, batchSize, random)
      : [evenSample(data, batchSize, random), undefined];
    const absorbed = await absorb(batch, decayed(clusters, (done + 1) / (done + 3)), counts);
    const latest = absorbed.cost * (totalWeight / batchSize);
    const cost = before.cost === Infinity ? latest : (1 - smoothing) * before.cost + smoothing * latest;
    clusters = absorbed.clusters;
    if (cost < lowest * (1 - tol)) [lowest, stalled] = [cost, 0];
    else stalled++;
    return [{ centers: centersOf(clusters), cost }, stalled >= maxNoImprovement];
  };
  const options = { maxIter, onIteration: training.reporter("iterating") };
  return untilConverged({ centers: centersOf(clusters), cost: Infinity }, step, options);
}
