import { type Message, mention, say } from "../../core/message.js";
import { type DescribedRules, described, integer, invalidOption, oneOf } from "../../core/options.js";
import { withWarnings } from "../../core/warnings.js";
import type { Workload } from "../../engine/choose-backend.js";
import type { Dataset } from "../../engine/dataset.js";
import { lloydInPasses, type Parts, type PassClustering } from "../../fitting/batches/passes.js";
import { FILLING_RULES, type FillingOptions, reseeding } from "../../fitting/filling.js";
import type { Training } from "../../fitting/training.js";
import { isMostlyZeros } from "../../fitting/zero-floor.js";
import type { EstimatorDescription } from "../../model/description.js";
import { Estimator } from "../../model/estimator.js";
import type { ModelState } from "../../model/model.js";
import { type KScore, readScores, XMeansModel } from "./model.js";
import type { Criterion } from "./score.js";
import { type ScoredClustering, searchForK, type XMeansSettings } from "./search.js";

export interface XMeansOptions extends FillingOptions {
  /** The fewest clusters. Default 1. */
  minK?: number | undefined;
  /** The most clusters. Default 20. */
  maxK?: number | undefined;
  /**
   * "auto", the default, gives a cluster to each group of rows that is apart from the rest. "bic" and "aic" take the k with
   * the best score, charging ln n or 2 for each parameter.
   */
  criterion?: Criterion | undefined;
}

const X_MEANS_RULES: DescribedRules<XMeansSettings> = {
  minK: described("The least k to try", integer(1, 1)),
  maxK: described("The greatest k to try", integer(1, 20)),
  criterion: described("How k is chosen", oneOf("auto", "bic", "aic")),
  ...FILLING_RULES,
};

export const X_MEANS: EstimatorDescription<XMeansSettings, XMeansModel> = {
  name: "XMeans",
  alias: "xmeans",
  title: "X-means",
  summary: "Chooses the number of clusters, up to a limit.",
  options: X_MEANS_RULES,
  supports: { batches: false, streams: false, sameOnEveryBackend: true },
  create: (options: XMeansOptions) => new XMeans(options),
  restore: (state, saved) => new XMeansModel(state, readScores(saved.get("summary").get("scores"), state.centers.rows)),
};

interface Found extends ScoredClustering {
  /** Whether the rows are like short documents, whose own noise hides the gaps between groups. */
  readonly isThin?: boolean;
}

const VOCABULARY_COLS = 256;

/** k-means that chooses k, by the gaps between groups of rows or by an information criterion. */
export class XMeans extends Estimator<XMeansSettings, XMeansModel, Found> {
  constructor(options?: XMeansOptions) {
    if (Object.hasOwn(Object(options), "k"))
      throw invalidOption(say`XMeans chooses k. Give it ${mention.name("minK")} and ${mention.name("maxK")} instead.`);
    super(X_MEANS, options);
    const { minK, maxK } = this.options;
    if (minK > maxK)
      throw invalidOption(
        say`${mention.option("minK")} is ${mention.value(minK)}, which is above ${mention.name("maxK")}, ${maxK}. Raise ${mention.name("maxK")}.`,
      );
  }

  /** @internal */
  protected workload(): Workload {
    const { minK, maxK, maxIter } = this.options;
    return { centers: Math.ceil((minK + maxK) / 2), passes: Math.min(maxK - minK + 4, 64) * Math.min(maxIter + 1, 20) };
  }

  /** @internal */
  protected async train(data: Dataset, training: Training): Promise<Found> {
    const isThin = data.cols >= VOCABULARY_COLS && isMostlyZeros(data);
    return { ...(await searchForK(data, this.options, training)), isThin };
  }

  /** The scores are the sample's. @internal */
  protected override async trainOnParts(
    data: Parts,
    training: Training,
  ): Promise<PassClustering & { scores: KScore[] }> {
    const { centers, scores } = await data.withSample((sample) => this.train(sample, training));
    return { ...(await lloydInPasses(data, centers, reseeding(this.options))), scores };
  }

  /** @internal */
  protected override build(state: ModelState, { scores, isThin }: Found): XMeansModel {
    const { minK, maxK } = this.options;
    const k = state.centers.rows;
    const warnings: Message[] = [];
    if (k < minK)
      warnings.push(
        say`Found ${k} clusters, though ${mention.name("minK")} is ${minK}: the data has no more distinct rows.`,
      );
    if (k === maxK && minK < maxK)
      warnings.push(say`The best k is ${mention.name("maxK")}, ${maxK}. There may be more clusters.`);
    if (isThin && k < maxK)
      warnings.push(
        say`The rows are mostly zeros, and in such data XMeans can find too few clusters. Check k with elbow.`,
      );
    return new XMeansModel({ ...state, summary: withWarnings(state.summary, warnings) }, scores);
  }
}
