import { type Matrix, matrixFromRows, rowOf, rowsOf } from "../../core/matrix.js";
import { type DescribedRules, described, integer } from "../../core/options.js";
import type { Input } from "../../data/input.js";
import type { Workload } from "../../engine/choose-backend.js";
import { type Dataset, withDataset } from "../../engine/dataset.js";
import { FILLING_RULES, type FillingOptions, type FillingSettings, reseeding } from "../../fitting/filling.js";
import { bestOf } from "../../fitting/iteration.js";
import { clusterRows } from "../../fitting/k-means.js";
import type { Clustering } from "../../fitting/lloyd.js";
import { sizesOf } from "../../fitting/members.js";
import { CENTER_RULES, type CenterOptions, type CenterSettings, startingCenters } from "../../fitting/model-options.js";
import { asPrelude, type Training } from "../../fitting/training.js";
import type { EstimatorDescription } from "../../model/description.js";
import { Estimator } from "../../model/estimator.js";
import { Model, type ModelState } from "../../model/model.js";
import { BalancedAssigner, MOST_REVISIONS } from "./assigner.js";
import { balancedLloyd } from "./iterate.js";
import { checkSizeOrder, checkSizes, limitsBeyond, limitsFor, type SizeSettings } from "./limits.js";

/** With neither limit, sizes differ by at most one. Sizes count rows, whatever their weights. */
export interface BalancedKMeansOptions extends FillingOptions, CenterOptions {
  /** The fewest training rows in a cluster. */
  minClusterSize?: number | undefined;
  /** The most training rows in a cluster. */
  maxClusterSize?: number | undefined;
  /** Fits this many times from different seeds, and keeps the cheapest. Default 1. */
  runs?: number | undefined;
}

export interface BalancedSettings extends FillingSettings, CenterSettings, SizeSettings {
  readonly runs: number;
}

interface BalancedClustering extends Clustering {
  /** The labels of the rows of no weight. */
  readonly weightlessLabels: Int32Array;
}

const BALANCED_RULES: DescribedRules<BalancedSettings> = {
  ...CENTER_RULES,
  ...FILLING_RULES,
  minClusterSize: described("The fewest rows in a cluster", integer(0, undefined)),
  maxClusterSize: described("The most rows in a cluster", integer(1, undefined)),
  runs: described("Start this many times, and keep the best", integer(1, 1)),
};

export const BALANCED: EstimatorDescription<BalancedSettings, Model> = {
  name: "BalancedKMeans",
  alias: "balanced",
  title: "Balanced",
  summary: "Keeps the sizes of the clusters equal, or within limits.",
  options: BALANCED_RULES,
  supports: { batches: false, streams: false, sameOnEveryBackend: true },
  create: (options: BalancedKMeansOptions) => new BalancedKMeans(options),
};

/** k centres to start from: the given ones, or those of a fit without limits. Too few distinct rows share centres. */
async function startFor(data: Dataset, k: number, settings: BalancedSettings, training: Training): Promise<Matrix> {
  const { initialCenters } = settings;
  if (initialCenters) return startingCenters(initialCenters.slice(0, k), data.cols, data.divergence);
  const plain = { ...settings, ...reseeding(settings), k, effort: "normal", runs: 1, localSearch: "auto" } as const;
  const { centers } = await clusterRows(data, plain, asPrelude(training));
  return matrixFromRows(Array.from({ length: k }, (_, cluster) => rowOf(centers, cluster % centers.rows)));
}

/** k-means with hard limits on how many training rows each cluster gets. Its model predicts the nearest centre. */
export class BalancedKMeans extends Estimator<BalancedSettings, Model, BalancedClustering> {
  constructor(options: BalancedKMeansOptions) {
    super(BALANCED, options);
    checkSizeOrder(this.options);
  }

  /** @internal */
  protected workload(): Workload {
    const { k, maxIter, runs } = this.options;
    return { centers: k, passes: runs * Math.min(maxIter + 1, 50) };
  }

  /** @internal */
  protected async train(data: Dataset, training: Training, { weightless }: Input): Promise<BalancedClustering> {
    const settings = this.options;
    const { random } = training;
    const allRows = data.count + (weightless?.source.count ?? 0);
    const k = Math.min(settings.k, data.count);
    checkSizes(settings, allRows, k);

    const limits = limitsFor(settings, data.count, k);
    const options = { ...settings, random, onIteration: training.reporter("iterating") };
    const run = async (): Promise<Clustering> =>
      balancedLloyd(data, await startFor(data, k, settings, training), limits, options);
    const best = await bestOf(settings.initialCenters ? 1 : settings.runs, run);
    if (!weightless) return { ...best, weightlessLabels: new Int32Array(0) };

    // Rows of no weight have had no say in the centres. They share out the room that is left, as if they weighed 1.
    const room = limitsBeyond(limitsFor(settings, allRows, k), sizesOf(best.labels, k));
    const engine = { ...data.engine.options, backend: "cpu" } as const;
    const { labels } = await withDataset(weightless, data.divergence, engine, { centers: k, passes: 4 }, async (rows) =>
      (await BalancedAssigner.open(rows, best.centers, room, random)).assign(best.centers, MOST_REVISIONS),
    );
    return { ...best, weightlessLabels: labels };
  }

  /** @internal */
  protected override build(state: ModelState, outcome: BalancedClustering, { weightless }: Input): Model {
    const { centers, weightlessLabels } = outcome;
    const labels = state.labels?.slice() as Int32Array;
    const clusterSizes = Array.from(sizesOf(outcome.labels, centers.rows));
    for (const [index, row] of weightless?.kept?.entries() ?? []) {
      labels[row] = weightlessLabels[index];
      clusterSizes[labels[row]]++;
    }
    const warnings = [...state.summary.warnings];
    const distinct = new Set(rowsOf(centers).map((center) => center.join())).size;
    if (distinct < centers.rows) {
      warnings.push(
        `Only ${distinct} of the ${centers.rows} centres differ: equal rows were put in different clusters.`,
      );
    }
    return new Model(BALANCED.name, { ...state, labels, summary: { ...state.summary, clusterSizes, warnings } });
  }
}
