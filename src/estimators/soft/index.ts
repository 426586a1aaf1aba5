import { columnName, type DescribedRules, described, invalidOption, real } from "../../core/options.js";
import type { Workload } from "../../engine/choose-backend.js";
import type { Dataset } from "../../engine/dataset.js";
import type { Parts, PassClustering } from "../../fitting/batches/passes.js";
import {
  CENTER_RULES,
  type CenterOptions,
  ITERATION_RULES,
  type IterationOptions,
  startingCenters,
} from "../../fitting/model-options.js";
import { seedCenters } from "../../fitting/seeding/index.js";
import type { Training } from "../../fitting/training.js";
import type { EstimatorDescription } from "../../model/description.js";
import { Estimator } from "../../model/estimator.js";
import type { ModelState } from "../../model/model.js";
import { type SoftClustering, softenRows } from "./iterations.js";
import { SoftModel, type Softness, type SoftSettings } from "./model.js";
import { SOFT_SUMS, softenParts } from "./passes.js";

export interface SoftKMeansOptions extends IterationOptions, CenterOptions {
  /** Memberships are in proportion to exp(−beta · D), so a larger beta makes them harder. Default 1. */
  beta?: number | undefined;
  /** The least membership that the model reports, at most 1 / k. It does not move the centres. Default 1e-10. */
  minMembership?: number | undefined;
  /** The column of memberships that `transform` adds. Default "probabilities". */
  probabilityCol?: string | undefined;
  /** Stops when an iteration lowers the free energy by at most this share of the cost. Default 1e-4. */
  tol?: number | undefined;
}

const SOFT_RULES: DescribedRules<SoftSettings> = {
  ...CENTER_RULES,
  ...ITERATION_RULES,
  beta: described(
    "Larger makes memberships harder",
    real("a number above 0", (value) => value > 0, 1),
  ),
  minMembership: described(
    "The least membership that is written",
    real("a number from 0 to 1 / k", (value) => value >= 0 && value <= 1, 1e-10),
  ),
  probabilityCol: described("The output column of memberships", columnName("probabilities")),
};

export const SOFT: EstimatorDescription<SoftSettings, SoftModel> = {
  name: "SoftKMeans",
  alias: "soft",
  title: "Soft k-means",
  summary: "Each row belongs to every cluster by degree.",
  options: SOFT_RULES,
  supports: { batches: false, streams: false, sameOnEveryBackend: true },
  steps: [SOFT_SUMS],
  create: (options: SoftKMeansOptions) => new SoftKMeans(options),
  restore(state, saved) {
    if (state.settings.minMembership > 1 / state.centers.rows) {
      throw saved.get("options").get("minMembership").inconsistent("is above 1 / k");
    }
    return new SoftModel(state, {
      freeEnergy: saved.get("freeEnergy").number(),
      effectiveNumberOfClusters: saved.get("effectiveNumberOfClusters").finite(1),
    });
  },
};

/** k-means in which each row belongs to every cluster by degree. */
export class SoftKMeans extends Estimator<SoftSettings, SoftModel, SoftClustering> {
  constructor(options: SoftKMeansOptions) {
    super(SOFT, options);
    const { k, minMembership, probabilityCol, predictionCol, distanceCol } = this.options;
    if (minMembership > 1 / k) {
      throw invalidOption(`Option minMembership is ${minMembership}, but ${k} memberships add up to 1. Lower it.`);
    }
    if (probabilityCol === predictionCol || probabilityCol === distanceCol) {
      throw invalidOption("Option probabilityCol must differ from predictionCol and distanceCol.");
    }
  }

  /** @internal */
  protected workload(): Workload {
    const { k, maxIter } = this.options;
    return { centers: k, passes: Math.min(maxIter + 2, 50) };
  }

  /** @internal */
  protected async train(data: Dataset, { random, reporter }: Training): Promise<SoftClustering> {
    const settings = this.options;
    const { k, initialCenters } = settings;
    const start = initialCenters
      ? startingCenters(initialCenters, data.cols, data.divergence)
      : await seedCenters(data, settings, { k, random, onCenter: reporter("seeding") });
    return softenRows(data, start, { ...settings, onIteration: reporter("iterating") });
  }

  /** @internal */
  protected override async trainOnParts(data: Parts, training: Training): Promise<PassClustering & Softness> {
    const { initialCenters } = this.options;
    const start = initialCenters
      ? startingCenters(initialCenters, data.space.cols, data.space.divergence)
      : (await data.withSample((sample) => this.train(sample, training))).centers;
    return softenParts(data, start, this.options);
  }

  /** @internal */
  protected override build(state: ModelState<SoftSettings>, outcome: SoftClustering): SoftModel {
    return new SoftModel(state, outcome);
  }
}
