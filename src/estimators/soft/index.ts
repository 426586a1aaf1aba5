import type { Matrix } from "../../core/matrix.js";
import { mention, say } from "../../core/message.js";
import { columnName, type DescribedRules, described, invalidOption, real } from "../../core/options.js";
import { runSliced, runToEnd } from "../../core/pacing.js";
import { withWarnings } from "../../core/warnings.js";
import type { Workload } from "../../engine/choose-backend.js";
import type { Dataset } from "../../engine/dataset.js";
import type { Parts, PassClustering } from "../../fitting/batches/passes.js";
import { clusterInPasses, clusterRows, kMeansSettingsIn } from "../../fitting/k-means.js";
import type { Clustering } from "../../fitting/lloyd.js";
import {
  CENTER_RULES,
  type CenterOptions,
  ITERATION_RULES,
  type IterationOptions,
  startingCenters,
} from "../../fitting/model-options.js";
import { seedCenters } from "../../fitting/seeding/index.js";
import { asPrelude, type Training } from "../../fitting/training.js";
import { varyingColumns } from "../../fitting/varying-columns.js";
import type { EstimatorDescription } from "../../model/description.js";
import { Estimator } from "../../model/estimator.js";
import type { ModelState } from "../../model/model.js";
import { defaultBeta, distinctCenters } from "./beta.js";
import { softenRows } from "./iterations.js";
import { type FittedSoftSettings, SoftModel, type Softness, type SoftSettings } from "./model.js";
import { SOFT_SUMS, softenParts } from "./passes.js";

export interface SoftKMeansOptions extends IterationOptions, CenterOptions {
  /** Memberships are in proportion to exp(−beta · D), so a larger beta makes them harder. By default it is fitted to the data. */
  beta?: number | undefined;
  /** The least membership that the model reports, at most 1 / k. It does not move the centres. Default 1e-10. */
  minMembership?: number | undefined;
  /** The column of memberships that `transform` adds. Default "probabilities". */
  probabilityCol?: string | undefined;
  /** Stops when an iteration lowers the free energy by at most this fraction of the cost. Default 1e-4. */
  tol?: number | undefined;
}

/** What a fit adds to a hard clustering. */
interface SoftOutcome extends Softness {
  readonly beta: number;
  readonly distinctCenters: number;
}

const SOFT_RULES: DescribedRules<SoftSettings> = {
  ...CENTER_RULES,
  ...ITERATION_RULES,
  beta: described(
    "Larger makes memberships harder. By default it is fitted to the data",
    real("a number above 0", (value) => value > 0, undefined),
  ),
  minMembership: described(
    "The least membership that is written",
    real("a number from 0 to 1 / k", (value) => value >= 0 && value <= 1, 1e-10),
  ),
  probabilityCol: described("The output column of memberships", columnName("probabilities")),
};

function withBeta(state: ModelState<SoftSettings>, beta: number): ModelState<FittedSoftSettings> {
  return { ...state, settings: Object.freeze({ ...state.settings, beta }) };
}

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
    // A file without a beta means 1: every fit saves the value that it used.
    return new SoftModel(withBeta(state, state.settings.beta ?? 1), {
      freeEnergy: saved.get("freeEnergy").number(),
      effectiveNumberOfClusters: saved.get("effectiveNumberOfClusters").finite(1),
    });
  },
};

/** k-means in which each row belongs to every cluster by degree. */
export class SoftKMeans extends Estimator<SoftSettings, SoftModel, Clustering & SoftOutcome> {
  constructor(options: SoftKMeansOptions) {
    super(SOFT, options);
    const { k, minMembership, probabilityCol, predictionCol, distanceCol } = this.options;
    if (minMembership > 1 / k) {
      throw invalidOption(
        say`${mention.option("minMembership")} is ${mention.value(minMembership)}, but ${k} memberships add up to 1. Lower it.`,
      );
    }
    if (probabilityCol === predictionCol || probabilityCol === distanceCol) {
      throw invalidOption(
        say`${mention.option("probabilityCol")} must differ from ${mention.name("predictionCol")} and ${mention.name("distanceCol")}.`,
      );
    }
  }

  /** @internal */
  protected workload(): Workload {
    const { k, maxIter } = this.options;
    return { centers: k, passes: Math.min(maxIter + 2, 50) };
  }

  /** @internal */
  protected async train(data: Dataset, training: Training): Promise<Clustering & SoftOutcome> {
    const settings = this.options;
    const { divergence, signal } = data;
    const { random, reporter } = training;
    let start = this.#givenCenters(data);
    let { beta } = settings;
    if (beta === undefined) {
      const hard = await clusterRows(data, kMeansSettingsIn(this.options), asPrelude(training));
      beta = await runSliced(defaultBeta(hard, divergence, varyingColumns(data)), signal);
      start ??= hard.centers;
    }
    start ??= await seedCenters(data, settings, { k: settings.k, random, onCenter: reporter("seeding") });
    const soft = await softenRows(data, start, { ...settings, beta, onIteration: reporter("iterating") });
    return { ...soft, beta, distinctCenters: await runSliced(distinctCenters(soft.centers, divergence, beta), signal) };
  }

  /** @internal */
  protected override async trainOnParts(data: Parts, training: Training): Promise<PassClustering & SoftOutcome> {
    const { divergence } = data.space;
    let start = this.#givenCenters(data.space);
    let { beta } = this.options;
    if (beta === undefined) {
      const hard = await clusterInPasses(data, kMeansSettingsIn(this.options), training);
      beta = runToEnd(defaultBeta(hard, divergence, varyingColumns({ extent: hard.sums })));
      start ??= hard.centers;
    }
    start ??= (await data.withSample((sample) => this.train(sample, training))).centers;
    const soft = await softenParts(data, start, { ...this.options, beta });
    return { ...soft, beta, distinctCenters: runToEnd(distinctCenters(soft.centers, divergence, beta)) };
  }

  /** @internal */
  protected override build(state: ModelState<SoftSettings>, outcome: Clustering & SoftOutcome): SoftModel {
    const { beta, distinctCenters: distinct } = outcome;
    const k = state.centers.rows;
    const advice = this.options.beta === undefined ? "" : ", leave it out so that it is fitted to the data";
    const merged = say`Centres have merged: with ${mention.name("beta")} at ${Number(beta.toPrecision(3))}, memberships tell only ${distinct} of the ${k} apart. Raise it${advice}, or ask for fewer clusters.`;
    const summary = withWarnings(state.summary, distinct < k ? [merged] : []);
    return new SoftModel(withBeta({ ...state, summary }, beta), outcome);
  }

  #givenCenters({ cols, divergence }: Pick<Dataset, "cols" | "divergence">): Matrix | undefined {
    const { initialCenters } = this.options;
    return initialCenters && startingCenters(initialCenters, cols, divergence);
  }
}
