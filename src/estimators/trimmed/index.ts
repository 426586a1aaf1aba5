import { type DescribedRules, described, real } from "../../core/options.js";
import type { Workload } from "../../engine/choose-backend.js";
import type { Dataset } from "../../engine/dataset.js";
import { clusterRows, KMEANS_RULES, kMeansSettingsIn } from "../../fitting/k-means.js";
import {
  CENTER_RULES,
  type CenterOptions,
  type CenterSettings,
  ITERATION_RULES,
  type IterationOptions,
  type IterationSettings,
  startingCenters,
} from "../../fitting/model-options.js";
import { asPrelude, type Training } from "../../fitting/training.js";
import type { EstimatorDescription } from "../../model/description.js";
import { Estimator } from "../../model/estimator.js";
import type { ModelState } from "../../model/model.js";
import { TrimmedModel } from "./model.js";
import { trimmedStart } from "./start.js";
import { type TrimmedClustering, trimmedLloyd } from "./trimming.js";

export interface TrimmedKMeansOptions extends IterationOptions, CenterOptions {
  /** The fraction of the weight to leave out, from the rows farthest from their centres. Default 0.05. */
  outlierFraction?: number | undefined;
}

interface TrimmedSettings extends IterationSettings, CenterSettings {
  readonly outlierFraction: number;
}

const TRIMMED_RULES: DescribedRules<TrimmedSettings> = {
  ...CENTER_RULES,
  ...ITERATION_RULES,
  initMode: KMEANS_RULES.initMode,
  outlierFraction: described(
    "The fraction of the weight to leave out as outliers",
    real("a number from 0 to below 1", (value) => value >= 0 && value < 1, 0.05),
  ),
};

export const TRIMMED: EstimatorDescription<TrimmedSettings, TrimmedModel> = {
  name: "TrimmedKMeans",
  alias: "trimmed",
  title: "Trimmed",
  summary: "Leaves out the farthest rows, as outliers.",
  options: TRIMMED_RULES,
  supports: { batches: false, streams: false, sameOnEveryBackend: true },
  create: (options: TrimmedKMeansOptions) => new TrimmedKMeans(options),
  restore(state, saved) {
    const field = saved.get("threshold");
    if (!(field.number() >= 0)) throw field.inconsistent("must be at least 0");
    return new TrimmedModel(state, field.number());
  },
};

/** k-means that minimises the cost of all but the farthest rows, which it labels −1. */
export class TrimmedKMeans extends Estimator<TrimmedSettings, TrimmedModel, TrimmedClustering> {
  constructor(options: TrimmedKMeansOptions) {
    super(TRIMMED, options);
  }

  /** @internal */
  protected workload(): Workload {
    return { centers: this.options.k, passes: 50 };
  }

  /** @internal */
  protected async train(data: Dataset, training: Training): Promise<TrimmedClustering> {
    const { initialCenters, outlierFraction } = this.options;
    const plain = kMeansSettingsIn(this.options);
    const start = initialCenters
      ? startingCenters(initialCenters, data.cols, data.divergence)
      : outlierFraction > 0
        ? await trimmedStart(data, outlierFraction, plain, asPrelude(training))
        : (await clusterRows(data, plain, asPrelude(training))).centers;
    return trimmedLloyd(data, start, { ...this.options, onIteration: training.reporter("iterating") });
  }

  /** @internal */
  protected override build(state: ModelState<TrimmedSettings>, { threshold }: TrimmedClustering): TrimmedModel {
    return new TrimmedModel(state, threshold);
  }
}
