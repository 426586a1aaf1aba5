// What every metric starts with: from data and labels to loaded rows in clusters.

import { range } from "../core/matrix.js";
import { type Message, say } from "../core/message.js";
import { type Rules, resolveOptions } from "../core/options.js";
import { runSliced, type Sliced } from "../core/pacing.js";
import { checkShape, columnChoice, type Input, inputOf, readWeights } from "../data/input.js";
import { type Batch, readData } from "../data/read-data.js";
import { invalidData, selectRows } from "../data/row-source.js";
import { validateRows } from "../data/validate.js";
import { redoneIfMisled } from "../engine/acceleration.js";
import type { Workload } from "../engine/choose-backend.js";
import { type Dataset, withDataset } from "../engine/dataset.js";
import { RUN_RULES, type RunOptions } from "../engine/run-options.js";
import { membersByLabel } from "../fitting/members.js";
import { BASE_RULES, type BaseSettings, resolveSettings, type SpaceOptions } from "../fitting/model-options.js";
import { weightsOf } from "../fitting/seeding/plus-plus.js";
import { type Labels, renumber } from "./labels.js";

type Reading =
  | "features"
  | "exclude"
  | "weightCol"
  | "handleInvalid"
  | "inputTransform"
  | "shiftValue"
  | "predictionCol"
  | "distanceCol";

/** The run options, and the model options that say how data is read. */
export interface MetricOptions extends RunOptions, Pick<SpaceOptions, Reading> {}

const { divergence: _divergence, smoothing: _smoothing, seed: _seed, ...readingRules } = BASE_RULES;
export const READING_RULES: Rules<Pick<BaseSettings, Reading>> = readingRules;

/** Checks options that are `rules` and run options together, and parts them. What `rules` lacks gets its default. */
export function partOptions<Own>(options: unknown, rules: Rules<Own>): [Own & BaseSettings, RunOptions] {
  const entries = Object.entries(resolveOptions<Record<string, unknown>>(options, { ...rules, ...RUN_RULES }));
  const own = Object.fromEntries(entries.filter(([name]) => !(name in RUN_RULES)));
  const run = Object.fromEntries(entries.filter(([name]) => name in RUN_RULES));
  return [resolveSettings(own, { ...BASE_RULES, ...rules } as Rules<Own & BaseSettings>), run];
}

/** Rows in clusters, none of them empty. */
export interface Clusters {
  readonly data: Dataset;
  /** These two are by position. */
  readonly weights: Float64Array;
  readonly labels: Int32Array;
  /** Each cluster's positions, ascending. */
  readonly members: readonly Int32Array[];
}

/** Clusters are numbered as they appear, so the names of the labels cannot sway a sum even by rounding. */
export async function clustersOf(data: Dataset, given: Int32Array, weights = weightsOf(data)): Promise<Clusters> {
  const { labels, k } = await runSliced(renumber(given), data.signal);
  return { data, weights, labels, members: membersByLabel(labels, k) };
}

export function requireClusters(count: number, place: string | Message = "The labelled rows have"): void {
  if (count < 2)
    throw invalidData(say`${place} ${count === 1 ? "1 cluster" : "no clusters"}, but this metric needs 2 or more.`);
}

/** A row labelled −1 may hold anything, as one that a model skipped does. */
function* readLabelled(data: unknown, labels: Int32Array, settings: BaseSettings, run: RunOptions): Sliced<Input> {
  const request = { settings, weighting: "required", weights: run.weights } as const;
  const table = readData(data, columnChoice(request));
  const { count } = table.source;
  checkShape(table, request);
  if (labels.length !== count) throw invalidData(`There are ${labels.length} labels, but the data has ${count} rows.`);
  if (!labels.includes(-1)) return yield* inputOf(table, readWeights(table, request), settings, undefined);

  // Those rows are skipped for want of a weight, and any others that this would skip are checked first.
  const lenient = { ...settings, handleInvalid: "skip" } as const;
  const weights = readWeights(table, { ...request, settings: lenient }) ?? new Float64Array(count).fill(1);
  if (settings.handleInvalid === "error") {
    const rows = range(0, count).filter((row) => labels[row] >= 0);
    if (rows.some((row) => Number.isNaN(weights[row]))) readWeights(table, request);
    yield* validateRows({ source: selectRows(table.source, rows), rows, columns: table.columns }, settings);
  }
  for (let row = 0; row < count; row++) if (labels[row] < 0) weights[row] = Number.NaN;
  return yield* inputOf(table, weights, lenient, undefined);
}

/** Loads the rows that have a label and some weight, and lets `measure` work on their two or more clusters. */
export async function withClusters(
  data: Batch,
  given: Labels,
  [settings, run]: [BaseSettings, RunOptions],
  workload: (rows: number, k: number) => Workload,
  measure: (clusters: Clusters, input: Input) => Promise<number>,
): Promise<number> {
  const { labels, k } = await runSliced(renumber(given), run.signal);
  requireClusters(k);
  const input = await runSliced(readLabelled(data, labels, settings, run), run.signal);
  const measureRows = async (rows: Dataset): Promise<number> => {
    const clusters = await clustersOf(rows, input.kept?.map((row) => labels[row]) ?? labels);
    requireClusters(clusters.members.length);
    return measure(clusters, input);
  };
  return redoneIfMisled(() =>
    withDataset(input, input.space.divergence, run, workload(input.source.count, k), measureRows),
  );
}
