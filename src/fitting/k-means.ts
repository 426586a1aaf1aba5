import { type DescribedRules, described, integer, oneOf } from "../core/options.js";
import type { Dataset } from "../engine/dataset.js";
import { lloydInPasses, type PassClustering, type Passes } from "./batches/passes.js";
import { bestOf } from "./iteration.js";
import { type Clustering, lloyd, type Method } from "./lloyd.js";
import { localSearch } from "./local-search.js";
import { clusterManyCenters } from "./many-centers/index.js";
import type { Effort } from "./many-centers/schedule.js";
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
  /** How much time to spend on lowering the cost. Default "normal". */
  effort?: Effort | undefined;
  /** Fits this many times from different seeds, and keeps the cheapest. Default 1. */
  runs?: number | undefined;
  /**
   * Moves centres from where they are least useful to where the error is largest. "auto", the default, searches within
   * a budget of work once the iterations have converged. `true` always searches, with ten times the budget.
   */
  localSearch?: "auto" | boolean | undefined;
}

export interface KMeansSettings extends IterationSettings, CenterSettings {
  readonly effort: Effort;
  readonly runs: number;
  readonly localSearch: "auto" | boolean;
}

export const KMEANS_RULES: DescribedRules<KMeansSettings> = {
  ...CENTER_RULES,
  ...ITERATION_RULES,
  initMode: { ...ITERATION_RULES.initMode, fallback: "auto" },
  effort: described("How much time to spend on lowering the cost", oneOf("normal", "fast", "thorough")),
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
  const effort = settings.localSearch === true || settings.effort === "thorough" ? 10 : 1;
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

/** Seeding, Lloyd's iterations and the local search. */
async function seedAndIterate(data: Dataset, settings: KMeansSettings, training: Training): Promise<Clustering> {
  const { k, initialCenters, effort, localSearch: search } = settings;
  const iteration = { ...settings, onIteration: training.reporter("iterating") };
  const seeding = { k, random: training.random, onCenter: training.reporter("seeding") };
  const given = initialCenters && startingCenters(initialCenters, data.cols, data.divergence);
  const first = await lloyd(data, given ?? (await seedCenters(data, settings, seeding)), iteration);
  const searches = search === "auto" ? !given && first.converged && effort !== "fast" : search;
  return searches ? improve(data, first, settings, training) : first;
}

type Run = (data: Dataset, settings: KMeansSettings, training: Training) => Promise<Clustering>;

const RUNS: Record<Method, Run> = { lloyd: seedAndIterate, splitTree: clusterManyCenters };

/** From this many centres on, and this many multiply-adds in a pass, seeding and full iterations take too long. */
const MANY_CENTERS = 256;
const LARGE_PASS = 2e8;

/** It goes by the options and the shape of the job, and so is the same on every backend. */
function chooseMethod({ count, cols }: Dataset, { k, initialCenters, initMode, localSearch }: KMeansSettings): Method {
  if (initialCenters || initMode !== "auto" || localSearch !== "auto") return "lloyd";
  return k >= MANY_CENTERS && count * k * cols >= LARGE_PASS ? "splitTree" : "lloyd";
}

/** k-means, as `GeneralizedKMeans` runs it. */
export async function clusterRows(data: Dataset, settings: KMeansSettings, training: Training): Promise<Clustering> {
  const method = chooseMethod(data, settings);
  const runs = settings.initialCenters ? 1 : settings.runs;
  return { ...(await bestOf(runs, () => RUNS[method](data, settings, training))), method };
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
