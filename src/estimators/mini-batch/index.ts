import type { Matrix } from "../../core/matrix.js";
import { type DescribedRules, described, integer } from "../../core/options.js";
import type { Workload } from "../../engine/choose-backend.js";
import type { Dataset } from "../../engine/dataset.js";
import type { BatchData } from "../../fitting/batches/batch-data.js";
import { lloydInPasses, type PassClustering } from "../../fitting/batches/passes.js";
import { type Clustering, lloyd } from "../../fitting/lloyd.js";
import {
  CENTER_RULES,
  type CenterOptions,
  ITERATION_RULES,
  type IterationOptions,
  startingCenters,
} from "../../fitting/model-options.js";
import type { Training } from "../../fitting/training.js";
import type { EstimatorDescription } from "../../model/description.js";
import { Estimator } from "../../model/estimator.js";
import type { Model } from "../../model/model.js";
import { type Descent, descend, type MiniBatchSettings, seedOnSample } from "./descent.js";

export interface MiniBatchKMeansOptions extends IterationOptions, CenterOptions {
  /** Rows drawn for each iteration. Default 1024. */
  batchSize?: number | undefined;
  /** Stops after this many batches in a row have not lowered the smoothed cost. Default 10. */
  maxNoImprovement?: number | undefined;
  /** The most batches. Default 10,000. */
  maxIter?: number | undefined;
  /** The fraction by which the smoothed cost must fall to count as lower. Default 1e-4. */
  tol?: number | undefined;
}

const MINI_BATCH_RULES: DescribedRules<MiniBatchSettings> = {
  ...CENTER_RULES,
  ...ITERATION_RULES,
  maxIter: described("The most iterations", integer(0, 10_000)),
  batchSize: described("Rows in each batch", integer(1, 1024)),
  maxNoImprovement: described("Stop after this many batches without a gain", integer(1, 10)),
};

export const MINI_BATCH: EstimatorDescription<MiniBatchSettings, Model> = {
  name: "MiniBatchKMeans",
  alias: "minibatch",
  title: "Mini-batch",
  summary: "Moves the centres by small random batches.",
  options: MINI_BATCH_RULES,
  supports: { batches: true, streams: false, sameOnEveryBackend: true },
  create: (options: MiniBatchKMeansOptions) => new MiniBatchKMeans(options),
};

/** The course of the descent, ending on the cost of all rows. */
function withHistory<Final extends { cost: number }>(final: Final, { costHistory, converged }: Descent): Final {
  return { ...final, converged, costHistory: costHistory.length > 0 ? costHistory.with(-1, final.cost) : [] };
}

/** k-means that moves its centres by small random batches, and meets all the rows only to start and to finish. */
export class MiniBatchKMeans extends Estimator<MiniBatchSettings, Model> {
  constructor(options: MiniBatchKMeansOptions) {
    super(MINI_BATCH, options);
  }

  /** @internal */
  protected workload(): Workload {
    return { centers: this.options.k, passes: 4 };
  }

  /** @internal */
  protected async train(data: Dataset, training: Training): Promise<Clustering> {
    const settings = this.options;
    const { initialCenters, batchSize } = settings;
    const assign = (centers: Matrix): Promise<Clustering> => lloyd(data, centers, { ...settings, maxIter: 0 });
    // No batch would ever move a given centre that is nearest to no row.
    const start = initialCenters
      ? (await assign(startingCenters(initialCenters, data.cols, data.divergence))).centers
      : await seedOnSample(data, settings, training);
    if (data.count <= batchSize)
      return lloyd(data, start, { ...settings, onIteration: training.reporter("iterating") });
    const descent = await descend(data, start, settings, training);
    return withHistory(await assign(descent.centers), descent);
  }

  /** @internal */
  protected override async fitBatches(data: BatchData, training: Training): Promise<PassClustering> {
    const descent = await data.withSample((sample) => this.train(sample, training));
    const final = await lloydInPasses(data, descent.centers, { ...this.options, maxIter: 0 });
    return withHistory(final, descent);
  }
}
