import { resolveOptions } from "../../core/options.js";
import type { Data } from "../../data/read-data.js";
import type { Workload } from "../../engine/choose-backend.js";
import type { Dataset } from "../../engine/dataset.js";
import { RUN_RULES, type RunOptions } from "../../engine/run-options.js";
import type { PassClustering, Passes } from "../../fitting/batches/passes.js";
import {
  clusterInPasses,
  clusterRows,
  type GeneralizedKMeansOptions,
  KMEANS_RULES,
  type KMeansSettings,
} from "../../fitting/k-means.js";
import type { Clustering } from "../../fitting/lloyd.js";
import type { Training } from "../../fitting/training.js";
import type { EstimatorDescription } from "../../model/description.js";
import { Estimator } from "../../model/estimator.js";
import type { Fitted, Model } from "../../model/model.js";

export type { GeneralizedKMeansOptions };

export const KMEANS: EstimatorDescription<KMeansSettings, Model> = {
  name: "GeneralizedKMeans",
  alias: "kmeans",
  title: "k-means",
  summary: "Lloyd's iterations, then a search that moves misplaced centres.",
  options: KMEANS_RULES,
  supports: { batches: true, streams: false, sameOnEveryBackend: true },
  create: (options: GeneralizedKMeansOptions) => new GeneralizedKMeans(options),
};

/** k-means under any Bregman divergence, k-medians under "l1", and spherical k-means under "spherical". */
export class GeneralizedKMeans extends Estimator<KMeansSettings, Model> {
  constructor(options: GeneralizedKMeansOptions) {
    super(KMEANS, options);
  }

  /** @internal */
  protected workload(): Workload {
    const { k, maxIter, runs } = this.options;
    return { centers: k, passes: runs * Math.min(maxIter + 1, 50) };
  }

  /** @internal */
  protected train(data: Dataset, training: Training): Promise<Clustering> {
    return clusterRows(data, this.options, training);
  }

  /** @internal */
  protected override fitBatches(data: Passes, training: Training): Promise<PassClustering> {
    return clusterInPasses(data, this.options, training);
  }

  /** @internal */
  protected override trainOnParts(data: Passes, training: Training): Promise<PassClustering> {
    return this.fitBatches(data, training);
  }
}

const ALL_RULES = { ...KMEANS_RULES, ...RUN_RULES };

/** Clusters the data in one call. The third argument takes model and run options together. */
export async function kmeans(
  data: Data,
  k: number,
  options?: Omit<GeneralizedKMeansOptions, "k"> & RunOptions,
): Promise<Fitted<Model>> {
  // Checked together first, so that a misspelt name is matched against both kinds.
  resolveOptions<Record<string, unknown>>(options, ALL_RULES);
  const model: Record<string, unknown> = {};
  const run: Record<string, unknown> = {};
  for (const [name, value] of Object.entries(options ?? {})) (name in RUN_RULES ? run : model)[name] = value;
  return new GeneralizedKMeans({ ...model, k }).fit(data, run);
}
