import { mention, say } from "../../core/message.js";
import { type DescribedRules, described, integer, invalidOption, real } from "../../core/options.js";
import { withWarnings } from "../../core/warnings.js";
import type { Workload } from "../../engine/choose-backend.js";
import type { Dataset } from "../../engine/dataset.js";
import { BASE_RULES, type BaseSettings, ITERATION_RULES, type SpaceOptions } from "../../fitting/model-options.js";
import type { Training } from "../../fitting/training.js";
import type { EstimatorDescription } from "../../model/description.js";
import { Estimator } from "../../model/estimator.js";
import type { Model, ModelState } from "../../model/model.js";
import { type Cover, coverRows, type SearchSettings } from "./search.js";

export interface DPMeansOptions extends SpaceOptions {
  /** The largest divergence of a row from its centre. Under "squaredEuclidean" it is a squared distance. */
  lambda: number;
  /** The most clusters. Default 100. */
  maxK?: number | undefined;
  /** The most iterations after each change in the number of clusters. Default 300. */
  maxIter?: number | undefined;
  /** Default 1e-4. */
  tol?: number | undefined;
}

interface DPMeansSettings extends BaseSettings, SearchSettings {}

/** A lambda of 0 means that none was given. */
const DP_MEANS_RULES: DescribedRules<DPMeansSettings> = {
  lambda: described(
    "The largest divergence of a row from its centre",
    real("a number above 0", (value) => value > 0, 0),
  ),
  maxK: described("The most clusters", integer(1, 100)),
  ...BASE_RULES,
  maxIter: ITERATION_RULES.maxIter,
  tol: ITERATION_RULES.tol,
};

export const DP_MEANS: EstimatorDescription<DPMeansSettings, Model> = {
  name: "DPMeans",
  alias: "dpmeans",
  title: "DP-means",
  summary: "Opens clusters until no row is too far from a centre.",
  options: DP_MEANS_RULES,
  supports: { batches: false, streams: false, sameOnEveryBackend: true },
  create: (options: DPMeansOptions) => new DPMeans(options),
};

/** k-means with as many clusters as it takes to bring every row within `lambda` of its centre. */
export class DPMeans extends Estimator<DPMeansSettings, Model, Cover> {
  constructor(options: DPMeansOptions) {
    super(DP_MEANS, options);
    if (this.options.lambda === 0) {
      throw invalidOption(
        say`${mention.option("lambda")} is required: the largest divergence of a row from its centre. By default that is a squared distance.`,
      );
    }
  }

  /** @internal */
  protected workload(): Workload {
    return { centers: Math.min(this.options.maxK, 32), passes: 100 };
  }

  /** @internal */
  protected train(data: Dataset, training: Training): Promise<Cover> {
    return coverRows(data, this.options, training);
  }

  /** @internal */
  protected override build(state: ModelState<DPMeansSettings>, { farRows, radius }: Cover): Model {
    const { lambda, maxK } = this.options;
    const isFull = state.centers.rows === maxK;
    const cause = isFull
      ? say`Stopped at ${mention.option("maxK", "maxK")}, ${maxK} clusters`
      : say`Stopped by rounding`;
    const warning = say`${cause}, with rows up to ${Number(radius.toPrecision(3))} from their centres, although ${mention.name("lambda")} is ${lambda}. Raise ${isFull ? "either" : "it"}.`;
    return super.build({ ...state, summary: withWarnings(state.summary, farRows.length > 0 ? [warning] : []) });
  }
}
