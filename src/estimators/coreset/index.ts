import { rowsOf } from "../../core/matrix.js";
import { mention, say } from "../../core/message.js";
import { type DescribedRules, described, integer, invalidOption } from "../../core/options.js";
import { selectRows } from "../../data/row-source.js";
import type { Workload } from "../../engine/choose-backend.js";
import { type Dataset, withDataset } from "../../engine/dataset.js";
import { lloydInPasses, type PassClustering, type Passes } from "../../fitting/batches/passes.js";
import {
  clusterRows,
  type GeneralizedKMeansOptions,
  KMEANS_RULES,
  type KMeansSettings,
  methodAfterSample,
} from "../../fitting/k-means.js";
import { type Clustering, type LloydOptions, lloyd } from "../../fitting/lloyd.js";
import { plusPlus } from "../../fitting/seeding/plus-plus.js";
import { asPrelude, type Training } from "../../fitting/training.js";
import type { EstimatorDescription } from "../../model/description.js";
import { Estimator } from "../../model/estimator.js";
import type { Model } from "../../model/model.js";
import { sampleCoreset } from "./sample.js";

export interface CoresetKMeansOptions extends GeneralizedKMeansOptions {
  /** The most rows in the coreset. By default 200 for each cluster, and at least 4096. */
  coresetSize?: number | undefined;
  /** The most iterations on all rows, from the coreset's centres. Default 3. */
  refinementIterations?: number | undefined;
}

export interface CoresetSettings extends KMeansSettings {
  readonly coresetSize: number | undefined;
  readonly refinementIterations: number;
}

const CORESET_RULES: DescribedRules<CoresetSettings> = {
  ...KMEANS_RULES,
  coresetSize: described("The most rows in the coreset", integer(1, undefined)),
  refinementIterations: described("The most iterations on all rows", integer(0, 3)),
};

export const CORESET: EstimatorDescription<CoresetSettings, Model> = {
  name: "CoresetKMeans",
  alias: "coreset",
  title: "Coreset",
  summary: "Fits a small weighted summary, then refines on all the rows.",
  options: CORESET_RULES,
  supports: { batches: true, streams: false, sameOnEveryBackend: true },
  create: (options: CoresetKMeansOptions) => new CoresetKMeans(options),
};

const ROWS_PER_CENTER = 200;
const LEAST_ROWS = 4096;

/** k-means on a small weighted sample that stands for all the rows, and then a few iterations on all of them. */
export class CoresetKMeans extends Estimator<CoresetSettings, Model> {
  constructor(options: CoresetKMeansOptions) {
    super(CORESET, options);
    const { k, coresetSize = k } = this.options;
    if (coresetSize < k)
      throw invalidOption(
        say`${mention.option("coresetSize")} is ${mention.value(coresetSize)}, but must be at least ${mention.name("k")}, ${k}.`,
      );
  }

  /** @internal */
  protected workload(): Workload {
    return { centers: this.options.k, passes: this.options.refinementIterations + 3 };
  }

  /** @internal */
  protected async train(data: Dataset, training: Training): Promise<Clustering> {
    const { k, emptyClusterStrategy } = this.options;
    const { centers, converged, method } = await this.#fitCoreset(data, training);
    // The coreset may have fewer distinct rows than the data.
    const start =
      emptyClusterStrategy === "reseed"
        ? await plusPlus(data, { k, random: training.random }, rowsOf(centers))
        : centers;
    const refined = await lloyd(data, start, this.#refinement(training));
    return { ...refined, converged: converged || refined.converged, method: methodAfterSample(method) };
  }

  /** @internal */
  protected override async fitBatches(data: Passes, training: Training): Promise<PassClustering> {
    const { centers, converged, method } = await data.withSample((sample) => this.#fitCoreset(sample, training));
    const refined = await lloydInPasses(data, centers, this.#refinement(training));
    return { ...refined, converged: converged || refined.converged, method: methodAfterSample(method) };
  }

  /** @internal */
  protected override trainOnParts(data: Passes, training: Training): Promise<PassClustering> {
    return this.fitBatches(data, training);
  }

  async #fitCoreset(data: Dataset, training: Training): Promise<Clustering> {
    const { k, maxIter, runs, coresetSize = Math.max(LEAST_ROWS, ROWS_PER_CENTER * k) } = this.options;
    const fit = (rows: Dataset): Promise<Clustering> => clusterRows(rows, this.options, asPrelude(training));
    if (data.count <= coresetSize) return fit(data);
    const { engine, divergence } = data;
    const { positions, weights } = await sampleCoreset(data, coresetSize, k, training.random);
    const workload = { centers: k, passes: runs * Math.min(maxIter + 1, 50) };
    return withDataset(
      { source: selectRows(engine.rows.source, positions), weights },
      divergence,
      engine.options,
      workload,
      fit,
    );
  }

  #refinement(training: Training): LloydOptions {
    return { ...this.options, maxIter: this.options.refinementIterations, onIteration: training.reporter("iterating") };
  }
}
