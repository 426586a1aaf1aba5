import { type DescribedRules, described, integer, oneOf } from "../core/options.js";
import type { Dataset } from "../engine/dataset.js";
import { lloydInPasses, type PassClustering, type Passes } from "./batches/passes.js";
import { bestOf } from "./iteration.js";
import { type Clustering, lloyd } from "./lloyd.js";
import { localSearch } from "./local-search.js";
import {
  CENTER_RULES,
  type CenterOptions,
  type CenterSettings,
  ITERATION_RULES,
  type IterationOptions,
  type IterationSettings,
  startingCenters,
} from "./model-options.js";
import { seedCenters } from "./seeding/index.js";
import { asPrelude, type Training } from "./training.js";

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

export const KMEANS_RULES: DescribedRules<KMeansSettings> = {
  ...CENTER_RULES,
  ...ITERATION_RULES,
  runs: described("Start this many times, and keep the best", integer(1, 1)),
  localSearch: described("Search for a better optimum", oneOf("auto", true, false)),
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
  return bestOf(given ? 1 : runs, run);
}

/** Finds the start on a sample, where runs and the search are cheap, and then iterates on all the rows. */
export async function clusterInPasses(
  data: Passes,
  settings: KMeansSettings,
  training: Training,
): Promise<PassClustering> {
  const { initialCenters, localSearch: search } = settings;
  const { cols, divergence } = data.space;
  const start =
    initialCenters && search !== true
      ? startingCenters(initialCenters, cols, divergence)
      : (await data.withSample((sample) => clusterRows(sample, settings, asPrelude(training)))).centers;
  return lloydInPasses(data, start, { ...settings, onIteration: training.reporter("iterating") });
}
