// The entry `generalized-kmeans/steps`: a fit whose passes over the data run elsewhere. See docs/distributed-steps.md.

import { show, throwIfAborted } from "./core/errors.js";
import { matrixFromRows, toArrays } from "./core/matrix.js";
import { mention, say } from "./core/message.js";
import { invalidOption, resolveOptions } from "./core/options.js";
import { runSliced } from "./core/pacing.js";
import { plainCopy } from "./core/plain-copy.js";
import { untilAborted } from "./data/batches.js";
import { readInput } from "./data/input.js";
import type { Batch, Data } from "./data/read-data.js";
import { invalidData } from "./data/row-source.js";
import { divergenceOf } from "./data/space.js";
import type { Transform } from "./data/transforms.js";
import { withDataset } from "./engine/dataset.js";
import { RUN_RULES, type RunOptions } from "./engine/run-options.js";
import { type Passes, requireMeans } from "./fitting/batches/passes.js";
import { describeRows, mergeStatistics, type PartStatistics, spaceOf } from "./fitting/batches/statistics.js";
import { type Coverage, mergeCoverage, requireCoverage, runStep } from "./fitting/batches/step.js";
import { addSums, noSums, SUMS, type Sums } from "./fitting/batches/sums.js";
import {
  clusterInPasses,
  type GeneralizedKMeansOptions,
  KMEANS_RULES,
  type KMeansSettings,
} from "./fitting/k-means.js";
import { resolveSettings } from "./fitting/model-options.js";
import { trainingFor } from "./fitting/training.js";
import { Model } from "./model/model.js";
import { stateOf } from "./model/summarize.js";

export { mergeStatistics, type PartStatistics };

/** Some rows, each assigned to its nearest centre, as plain data. */
export interface PartSums extends Coverage, Sums<readonly number[]> {}

/** What `fitInSteps` asks of every part, as plain data. */
export interface PassRequest {
  /** In the transformed space. */
  readonly centers: readonly (readonly number[])[];
  readonly transform: Transform;
  readonly features: readonly string[] | null;
  readonly columns: readonly string[] | null;
  /** How many of the worst-served rows to return. It is 0 unless a cluster is empty. */
  readonly worstRows: number;
}

/** The data, as the driver of a fit sees it. */
export interface Steps {
  /** `describePart` of every part, merged. */
  readonly statistics: PartStatistics;
  /** `sumPart` of every part, merged. */
  pass(request: PassRequest): PartSums | Promise<PartSums>;
  /** Untransformed rows that stand for all, such as a coreset, to find the start on. Not needed with `initialCenters`. */
  readonly sample?: { readonly data: Batch; readonly weights?: ArrayLike<number> | undefined } | undefined;
}

function resolve(options: GeneralizedKMeansOptions, runOptions: RunOptions | undefined): [KMeansSettings, RunOptions] {
  const settings = resolveSettings(options, KMEANS_RULES);
  requireMeans(settings);
  return [settings, resolveOptions(runOptions, RUN_RULES)];
}

/** Catches the likely slips in plumbing: text that was not parsed, a list that was not merged, one step for another. */
function requireResult(value: unknown, member: string, subject: string, expected: string): void {
  if (!Array.isArray(Object(value)[member]))
    throw invalidData(`${subject} must be ${expected}, but is ${show(value)}.`);
}

/** Validates and describes one part of the data, in one pass. */
export async function describePart(
  data: Data,
  options: GeneralizedKMeansOptions,
  runOptions?: RunOptions,
): Promise<PartStatistics> {
  const [settings, run] = resolve(options, runOptions);
  return plainCopy(await describeRows(data, settings, true, run)) as PartStatistics;
}

/** Assigns one part's rows to the request's centres, in one pass. */
export async function sumPart(
  data: Data,
  request: PassRequest,
  options: GeneralizedKMeansOptions,
  runOptions?: RunOptions,
): Promise<PartSums> {
  const [settings, run] = resolve(options, runOptions);
  requireResult(request, "centers", "The request", "one that fitInSteps made");
  const { transform, features, columns, worstRows } = request;
  if (transform.name !== settings.inputTransform) {
    throw invalidOption(
      say`The request is for ${mention.name("inputTransform")} ${show(transform.name)}. Give every step the same options.`,
    );
  }
  const centers = matrixFromRows(request.centers);
  const names = { features: features ?? undefined, columns: columns ?? undefined };
  const space = { divergence: divergenceOf(settings), transform, cols: centers.cols, ...names };
  const sweep = { centers, worstRows };
  const { result = noSums(sweep), ...coverage } = await runStep(SUMS, sweep, { data, settings, space }, run);
  return { ...coverage, ...(plainCopy(result) as Sums<readonly number[]>) };
}

/** The sums of two parts together, from the same request. Among rows served equally badly, those of `a` come first. */
export function mergeSums(a: PartSums, b: PartSums): PartSums {
  return { ...mergeCoverage(a, b), ...addSums(a, b) };
}

/** Fits a `GeneralizedKMeans` model without seeing the data. The model has no `labels`. */
export async function fitInSteps(
  steps: Steps,
  options: GeneralizedKMeansOptions,
  runOptions?: RunOptions,
): Promise<Model> {
  const [settings, run] = resolve(options, runOptions);
  const { statistics, sample } = Object(steps) as Steps;
  requireResult(statistics, "means", "steps.statistics", "the merged results of describePart");
  if (typeof steps.pass !== "function")
    throw invalidOption(`steps.pass must be a function, but is ${show(steps.pass)}.`);
  if (run.weights)
    throw invalidOption(say`${mention.option("weights")} belongs to describePart and sumPart, which see the rows.`);
  const space = spaceOf(statistics, settings);
  const { transform, features = null, columns = null } = space;
  const data: Passes = {
    space,
    statistics,
    async pass({ centers, worstRows }) {
      throwIfAborted(run.signal);
      const request = { centers: toArrays(centers), transform, features, columns, worstRows };
      const sums = await untilAborted(Promise.resolve(steps.pass(request)), run.signal);
      requireResult(sums, "sums", "The result of steps.pass", "the merged results of sumPart");
      requireCoverage(statistics, sums);
      return sums;
    },
    async withSample(work) {
      if (!sample)
        throw invalidOption(
          say`fitInSteps needs a start: pass steps.sample, or ${mention.option("initialCenters", "the option initialCenters")}.`,
        );
      const request = { settings, space, weighting: "optional", weights: sample.weights } as const;
      const input = await runSliced(readInput(sample.data, request), run.signal);
      if (input.source.count === 0) throw invalidData("steps.sample has no rows to start from.");
      return withDataset(input, space.divergence, run, { centers: settings.k, passes: 50 }, work);
    },
  };
  const outcome = await clusterInPasses(data, settings, trainingFor(settings.seed, run));
  return new Model("GeneralizedKMeans", stateOf(data, settings, outcome));
}
