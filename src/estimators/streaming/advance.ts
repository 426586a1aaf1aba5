// From one model of a stream to the next. Nothing is changed in place, so a step that fails leaves no trace.

import { rowOf, rowsOf, sum } from "../../core/matrix.js";
import { resolveOptions } from "../../core/options.js";
import { untilAborted } from "../../data/batches.js";
import { lastingWarnings } from "../../data/column-warnings.js";
import type { Input } from "../../data/input.js";
import { redoneIfMisled } from "../../engine/acceleration.js";
import { type Dataset, withDataset } from "../../engine/dataset.js";
import type { Execution } from "../../engine/engine.js";
import { withNearest } from "../../engine/partition.js";
import type { RunOptions } from "../../engine/run-options.js";
import { clusterRows, KMEANS_RULES } from "../../fitting/k-means.js";
import type { Clustering } from "../../fitting/lloyd.js";
import { startingCenters } from "../../fitting/model-options.js";
import { absorb, centersOf, clusterAt, decayed, type RunningCluster } from "../../fitting/running-cluster.js";
import { plusPlus } from "../../fitting/seeding/plus-plus.js";
import { type Training, trainingFor } from "../../fitting/training.js";
import { fittedModel } from "../../model/fitted-model.js";
import type { Fitted, Model } from "../../model/model.js";
import { replaceDying } from "./dying-clusters.js";
import { addBatch, NO_MICRO_CLUSTERS } from "./micro-clusters.js";
import { StreamingKMeansModel, type StreamState } from "./model.js";
import { allowanceAt, type History, review } from "./regroup.js";
import { decayOver, type StreamingSettings } from "./settings.js";

/** The clusters after a batch, and how they cluster it. */
interface BatchOutcome extends Pick<Clustering, "labels" | "weights" | "costs"> {
  readonly clusters: readonly RunningCluster[];
  readonly history: History | undefined;
  readonly execution: Execution;
}

const NEW_STREAM: StreamState = { clusters: [], history: undefined, rows: 0, batches: 0 };

/** A stream that goes on from any model. */
export function modelFrom(model: Model, settings: StreamingSettings): StreamingKMeansModel {
  const { space, centers, summary } = model.state;
  const state = { settings, space, centers, summary };
  if (model instanceof StreamingKMeansModel) return new StreamingKMeansModel(state, model.stream);
  const clusters = summary.clusterWeights.map((weight, at) => clusterAt(rowOf(centers, at), weight, space.divergence));
  return new StreamingKMeansModel(state, { ...NEW_STREAM, clusters });
}

/** The clusters so far, and new ones from this batch while there are fewer than k. */
async function withAllClusters(
  data: Dataset,
  clusters: readonly RunningCluster[],
  settings: StreamingSettings,
  training: Training,
): Promise<readonly RunningCluster[]> {
  const { k, initialCenters, initialWeights, initMode, initSteps } = settings;
  const { cols, divergence } = data;
  if (clusters.length >= k) return clusters;
  if (clusters.length > 0) {
    const centers = await plusPlus(data, { k, random: training.random }, rowsOf(centersOf(clusters)));
    return rowsOf(centers).map((center, index) => clusters[index] ?? clusterAt(center, 0, divergence));
  }
  const reporter: Training["reporter"] = (phase) => (phase === "seeding" ? training.reporter(phase) : undefined);
  const centers = initialCenters
    ? startingCenters(initialCenters, cols, divergence)
    : (await clusterRows(data, resolveOptions({ k, initMode, initSteps }, KMEANS_RULES), { ...training, reporter }))
        .centers;
  return rowsOf(centers).map((center, index) => clusterAt(center, initialWeights?.[index] ?? 0, divergence));
}

async function learn(
  data: Dataset,
  stream: StreamState,
  settings: StreamingSettings,
  training: Training,
): Promise<BatchOutcome> {
  const decay = decayOver(data.weights ? sum(data.weights) : data.count, settings);
  const before = await withAllClusters(data, stream.clusters, settings, training);
  const { k, initialCenters } = settings;
  const { random } = training;
  const { clusters: moved, cost } = await absorb(data, decayed(before, decay));
  let clusters: readonly RunningCluster[] = await replaceDying(data, before, moved, random);
  let { history } = stream;
  const choosesStart = stream.clusters.length === 0 && !initialCenters && k > 1;
  if (history || choosesStart) {
    const centers = before.map(({ center }) => center);
    const micro = await addBatch(data, history ?? NO_MICRO_CLUSTERS, { k, decay, centers }, random);
    const allowance = history ? decay * history.allowance - cost : allowanceAt(cost);
    const reviewed = allowance >= 0 ? undefined : await review(data, before, clusters, micro, random);
    clusters = reviewed?.clusters ?? clusters;
    history = { ...micro, allowance: reviewed ? allowanceAt(reviewed.cost) : allowance };
  }
  return withNearest(data, centersOf(clusters), "costs", async (partition) => {
    const { weights, costs } = partition.totals;
    return { clusters, history, labels: await partition.labels(), weights, costs, execution: data.engine.describe() };
  });
}

/** What a batch with no row to learn from does: nothing. */
function idle({ stream: { clusters, history }, summary: { backend, plan } }: StreamingKMeansModel): BatchOutcome {
  const zeros = new Float64Array(clusters.length);
  return { clusters, history, labels: new Int32Array(0), weights: zeros, costs: zeros, execution: { backend, plan } };
}

function constantColumnWarnings({ space: { transform, columns } }: Input): string[] {
  const deviations = transform.name === "standardize" ? transform.deviations : [];
  const constant = deviations.flatMap((deviation, col) => (deviation > 0 ? [] : [columns?.[col] ?? col]));
  if (constant.length === 0) return [];
  const names = constant.slice(0, 10).join(", ") + (constant.length > 10 ? ", ..." : "");
  return [`These columns were constant when "standardize" was fitted, so the stream ignores them: ${names}.`];
}

/** The model after a batch. Without a model before it, the batch must have a row to learn from. */
export async function advance(
  before: StreamingKMeansModel | undefined,
  input: Input,
  settings: StreamingSettings,
  run: RunOptions,
  rowsBefore = before?.stream.rows ?? 0,
): Promise<Fitted<StreamingKMeansModel>> {
  const { space } = input;
  const stream = before?.stream ?? NEW_STREAM;
  const learns = input.source.count > 0;
  // Each batch has a generator of its own, so the count of batches is all the random state there is to save.
  const seed = (settings.seed % 2 ** 32) + 2 ** 32 * (stream.batches % 2 ** 20);
  const workload = { centers: settings.k, passes: before || settings.initialCenters ? 2 : 50 };
  const { clusters, history, execution, ...batch } = learns
    ? await redoneIfMisled(() =>
        withDataset(input, space.divergence, run, workload, (data) =>
          learn(data, stream, settings, trainingFor(seed, run)),
        ),
      )
    : idle(before as StreamingKMeansModel);

  const centers = centersOf(clusters);
  const cost = sum(batch.costs);
  const outcome = { ...batch, centers, cost, costHistory: learns ? [cost] : [], converged: true };
  const after = {
    clusters,
    history,
    rows: rowsBefore + input.table.source.count,
    batches: stream.batches + Number(learns),
  };
  const aboutColumns = before && lastingWarnings(before.summary);
  const model = await fittedModel({ settings, input, run, outcome, execution, aboutColumns }, (state) => {
    state.summary.warnings.push(...constantColumnWarnings(input));
    return new StreamingKMeansModel(state, after);
  });
  const report = learns && trainingFor(seed, run).reporter("iterating")?.(after.batches, cost, centers);
  await untilAborted(Promise.resolve(report), run.signal);
  return model;
}
