import { type Matrix, matrixFromRows } from "../core/matrix.js";
import { type DescribedRules, described, integer, oneOf, resolveOptions } from "../core/options.js";
import { runSliced } from "../core/pacing.js";
import type { Dataset } from "../engine/dataset.js";
import { type LloydOutcome, lloydInPasses, type Passes } from "./batches/passes.js";
import { bestOf } from "./iteration.js";
import { type Clustering, type LloydSettings, lloyd, type Method } from "./lloyd.js";
import { localSearch } from "./local-search.js";
import { clusterManyCenters } from "./many-centers/index.js";
import { type Effort, suitsSplitTree } from "./many-centers/schedule.js";
import {
  CENTER_RULES,
  type CenterOptions,
  type CenterSettings,
  ITERATION_RULES,
  type IterationOptions,
  type IterationSettings,
  startingCenters,
} from "./model-options.js";
import { clusterOneColumn, suitsOneColumn } from "./one-column/index.js";
import { seedCenters } from "./seeding/index.js";
import { exhaustiveSearch, suitsExhaustive } from "./small-data/exhaustive.js";
import { hartiganSearch, suitsHartigan } from "./small-data/hartigan.js";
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

/** For another estimator that starts from k-means: the options that the two share, and the defaults of the rest. */
export function kMeansSettingsIn(options: object): KMeansSettings {
  const shared = Object.entries(options).filter(([name]) => name in KMEANS_RULES);
  return resolveOptions(Object.fromEntries(shared), KMEANS_RULES);
}

/** Iterates on from the centres that a search found. The history goes on from that of the run before it. */
async function resume(
  data: Dataset,
  first: Clustering,
  found: Matrix,
  settings: KMeansSettings,
  training: Training,
): Promise<Clustering> {
  // The search itself counts as an iteration if the first run left none over.
  const earlier = first.costHistory.slice(0, Math.max(0, settings.maxIter - 1));
  const report = training.reporter("iterating");
  const last = await lloyd(data, found, {
    ...settings,
    maxIter: settings.maxIter - earlier.length,
    onIteration: report && ((iteration, cost, centers) => report(earlier.length + iteration, cost, centers)),
  });
  return { ...last, costHistory: [...earlier, ...last.costHistory] };
}

/** Multiplies the budget of a search. */
function searchEffort({ localSearch, effort }: KMeansSettings): number {
  return localSearch === true || effort === "thorough" ? 10 : 1;
}

async function improve(
  data: Dataset,
  first: Clustering,
  settings: KMeansSettings,
  training: Training,
): Promise<Clustering> {
  const found = await localSearch(data, first, {
    random: training.random,
    effort: searchEffort(settings),
    onRound: training.reporter("searching"),
  });
  return found === first ? first : resume(data, first, found.centers, settings, training);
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

/** The same, and then a search that only small data can afford. */
function followedBy(search: typeof hartiganSearch): Run {
  return async (data, settings, training) => {
    const first = await seedAndIterate(data, settings, training);
    if (first.centers.rows === 1 || first.cost === 0) return first;
    const searching = search(data, first, training.random, searchEffort(settings));
    const { groups, cost } = await runSliced(searching, data.signal);
    if (!(cost < first.cost * (1 - 1e-12))) return first;
    const last = await resume(data, first, matrixFromRows(groups.map(({ center }) => center)), settings, training);
    return last.cost < first.cost ? last : first;
  };
}

const RUNS: Record<Method, Run> = {
  lloyd: seedAndIterate,
  splitTree: clusterManyCenters,
  oneColumn: clusterOneColumn,
  exhaustive: followedBy(exhaustiveSearch),
  hartigan: followedBy(hartiganSearch),
};

/** It goes by the options and the shape of the job, and so is the same on every backend. */
function chooseMethod(data: Dataset, settings: KMeansSettings): Method {
  const { count, cols } = data;
  const { k, initialCenters, initMode, localSearch, effort, maxIter } = settings;
  if (initialCenters || initMode !== "auto" || localSearch !== "auto") return "lloyd";
  if (maxIter > 0 && suitsOneColumn(data, k, effort)) return "oneColumn";
  const searches = maxIter > 0 && effort !== "fast";
  if (searches && suitsExhaustive(data)) return "exhaustive";
  if (searches && suitsHartigan(data, k)) return "hartigan";
  return suitsSplitTree(count, cols, k) ? "splitTree" : "lloyd";
}

/** k-means, as `GeneralizedKMeans` runs it. */
export async function clusterRows(data: Dataset, settings: KMeansSettings, training: Training): Promise<Clustering> {
  const method = chooseMethod(data, settings);
  const runs = settings.initialCenters || method === "oneColumn" ? 1 : settings.runs;
  return { ...(await bestOf(runs, () => RUNS[method](data, settings, training))), method };
}

/** A pass with many centres costs as much as the whole start did, which a smaller gain than this is not worth. */
const GAIN_WORTH_A_PASS = 5e-4;
/** The first iterations on all the rows correct most of what a sample gets wrong. */
const FAST_ITERATIONS_IN_PASSES = 2;

/** The method of a fit that iterates on from a sample's. What was optimal for the sample is only a start for all. */
export function methodAfterSample(method: Method | undefined): Method {
  return method === "splitTree" ? method : "lloyd";
}

/** When to stop passing over all the rows. Any `tol` but the default holds as it is. */
function limitsInPasses(method: Method | undefined, { effort, maxIter, tol }: KMeansSettings): Partial<LloydSettings> {
  if (method !== "splitTree" || tol !== ITERATION_RULES.tol.fallback || effort === "thorough") return {};
  return {
    tol: GAIN_WORTH_A_PASS,
    maxIter: Math.min(maxIter, effort === "fast" ? FAST_ITERATIONS_IN_PASSES : Infinity),
  };
}

/** With many centres, a pass over a small sample gains more than one over all the rows, and costs a fraction. */
function settingsForStart(sample: Dataset, { statistics }: Passes, settings: KMeansSettings): KMeansSettings {
  const { effort, maxIter, tol } = settings;
  const isCheap = 2 * sample.count <= statistics.usedRows && chooseMethod(sample, settings) === "splitTree";
  if (!isCheap || effort !== "normal" || maxIter === 0) return settings;
  // The user's limits are for full iterations. MLlib's 20 would end the many short ones before their second pass.
  return {
    ...settings,
    effort: "thorough",
    maxIter: Math.max(maxIter, ITERATION_RULES.maxIter.fallback),
    tol: Math.max(tol, ITERATION_RULES.tol.fallback),
  };
}

/** Finds the start on a sample, where runs and the search are cheap, and then iterates on all the rows. */
export async function clusterInPasses(
  data: Passes,
  settings: KMeansSettings,
  training: Training,
): Promise<LloydOutcome> {
  const { initialCenters, localSearch: search } = settings;
  const { cols, divergence } = data.space;
  const { centers, method } =
    initialCenters && search !== true
      ? { centers: startingCenters(initialCenters, cols, divergence), method: "lloyd" as const }
      : await data.withSample((sample) =>
          clusterRows(sample, settingsForStart(sample, data, settings), asPrelude(training)),
        );
  const iteration = { ...settings, ...limitsInPasses(method, settings), onIteration: training.reporter("iterating") };
  return { ...(await lloydInPasses(data, centers, iteration)), method: methodAfterSample(method) };
}
