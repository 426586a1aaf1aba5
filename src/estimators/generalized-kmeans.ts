import type { Data } from "../data/read-data.js";
import type { Workload } from "../engine/choose-backend.js";
import type { Dataset } from "../engine/dataset.js";
import { RUN_RULES, type RunOptions } from "../engine/run-options.js";
import { Model, type ModelState } from "../models/model.js";
import { integer, oneOf, type Rules, resolveOptions } from "../options.js";
import type { ModelKind } from "../persistence/read-state.js";
import type { BatchData } from "./batches/batch-data.js";
import { lloydInPasses, type PassClustering, type Passes } from "./batches/passes.js";
import { Estimator, type Fitted, type Training } from "./estimator.js";
import { type Clustering, lloyd } from "./lloyd.js";
import { localSearch } from "./local-search.js";
import {
  CENTER_RULES,
  type CenterOptions,
  type CenterSettings,
  ITERATION_RULES,
  type IterationOptions,
  type IterationSettings,
  resolveSettings,
  startingCenters,
} from "./model-options.js";
import { seedCenters } from "./seeding/index.js";

export interface GeneralizedKMeansOptions extends IterationOptions, CenterOptions {
  /** Fits this many times from different seeds, and keeps the cheapest. Default 1. */
  runs?: number | undefined;
  /**
   * Moves centres from where they are least useful to where the error is largest. "auto", the default, searches within
   * a budget of work once the iterations have converged. `true` always searches, with ten times the budget.
   */
  localSearch?: "auto" | boolean | undefined;
}

export interface KMeansSettings extends IterationSettings, CenterSettings {
  readonly runs: number;
  readonly localSearch: "auto" | boolean;
}

export const KMEANS_RULES: Rules<KMeansSettings> = {
  ...CENTER_RULES,
  ...ITERATION_RULES,
  runs: integer(1, 1),
  localSearch: oneOf("auto", true, false),
};

export const KMEANS_KIND: ModelKind<KMeansSettings, Model> = {
  rules: KMEANS_RULES,
  restore: (state) => new Model("GeneralizedKMeans", state),
};

/** Searches from a finished run, and iterates on from what it finds. The history goes on from the first run's. */
async function improve(
  data: Dataset,
  first: Clustering,
  settings: KMeansSettings,
  training: Training,
): Promise<Clustering> {
  const effort = settings.localSearch === true ? 10 : 1;
  const found = await localSearch(data, first, {
    random: training.random,
    effort,
    onRound: training.reporter("searching"),
  });
  if (found === first) return first;
  // The search itself counts as an iteration if the first run left none over.
  const earlier = first.costHistory.slice(0, Math.max(0, settings.maxIter - 1));
  const report = training.reporter("iterating");
  const last = await lloyd(data, found.centers, {
    ...settings,
    maxIter: settings.maxIter - earlier.length,
    onIteration: report && ((iteration, cost, centers) => report(earlier.length + iteration, cost, centers)),
  });
  return { ...last, costHistory: [...earlier, ...last.costHistory] };
}

/** Seeding, Lloyd's iterations and the local search, as `GeneralizedKMeans` runs them. */
export async function clusterRows(data: Dataset, settings: KMeansSettings, training: Training): Promise<Clustering> {
  const { k, initialCenters, runs, localSearch: search } = settings;
  const iteration = { ...settings, onIteration: training.reporter("iterating") };
  const seeding = { k, random: training.random, onCenter: training.reporter("seeding") };
  const given = initialCenters && startingCenters(initialCenters, data.cols, data.divergence);
  const run = async (): Promise<Clustering> => {
    const first = await lloyd(data, given ?? (await seedCenters(data, settings, seeding)), iteration);
    const searches = search === "auto" ? !given && first.converged : search;
    return searches ? improve(data, first, settings, training) : first;
  };
  let best = await run();
  for (let done = 1; done < runs && !given; done++) {
    const next = await run();
    if (next.cost < best.cost) best = next;
  }
  return best;
}

/** Finds the start on a sample, where runs and the search are cheap, and then iterates on all the rows. */
export async function clusterInPasses(
  data: Passes,
  settings: KMeansSettings,
  training: Training,
): Promise<PassClustering> {
  const { initialCenters, localSearch: search } = settings;
  const { cols, divergence } = data.space;
  const reporter: Training["reporter"] = (phase) => (phase === "iterating" ? undefined : training.reporter(phase));
  const start =
    initialCenters && search !== true
      ? startingCenters(initialCenters, cols, divergence)
      : (await data.withSample((sample) => clusterRows(sample, settings, { ...training, reporter }))).centers;
  return lloydInPasses(data, start, { ...settings, onIteration: training.reporter("iterating") });
}

/** k-means under any Bregman divergence, k-medians under "l1", and spherical k-means under "spherical". */
export class GeneralizedKMeans extends Estimator<KMeansSettings, Model> {
  constructor(options: GeneralizedKMeansOptions) {
    super(resolveSettings(options, KMEANS_RULES));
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
  protected build(state: ModelState): Model {
    return new Model("GeneralizedKMeans", state);
  }

  /** @internal */
  protected override async fitBatches(data: BatchData<KMeansSettings>, training: Training): Promise<Model> {
    return this.build(data.stateOf(await clusterInPasses(data, this.options, training)));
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
