import { show } from "../../core/errors.js";
import { range } from "../../core/matrix.js";
import { mention, say } from "../../core/message.js";
import { integer, invalidOption, type Rules, resolveOptions } from "../../core/options.js";
import { runSliced } from "../../core/pacing.js";
import { type Random, seededRandom } from "../../core/random.js";
import { type Chunk, forEachChunk } from "../../data/chunks.js";
import { fitSpace, type Input, readInput } from "../../data/input.js";
import type { Data } from "../../data/read-data.js";
import { invalidData } from "../../data/row-source.js";
import { checkSpaceSettings, fixedTransform } from "../../data/space.js";
import { measureColumns } from "../../data/transforms.js";
import { redoneIfMisled } from "../../engine/acceleration.js";
import { withDataset } from "../../engine/dataset.js";
import { RUN_RULES, type RunOptions } from "../../engine/run-options.js";
import { validateChunk } from "../../fitting/batches/statistics.js";
import { BASE_RULES, type BaseSettings, type SpaceOptions } from "../../fitting/model-options.js";
import { weightsOf } from "../../fitting/seeding/plus-plus.js";
import { type Coreset, coresetOf, joinCoresets } from "./plain-rows.js";
import { sampleCoreset } from "./sample.js";

/** Model and run options together. */
export interface CoresetOptions extends SpaceOptions, Omit<RunOptions, "onProgress"> {
  /** The most rows to keep. */
  size: number;
  /** About how many clusters will be fitted. Default 32. */
  k?: number | undefined;
}

interface Settings extends BaseSettings, Omit<RunOptions, "onProgress"> {
  readonly size: number | undefined;
  readonly k: number;
}

const { onProgress: _, ...ENGINE_RULES } = RUN_RULES;
const RULES: Rules<Settings> = { size: integer(1, undefined), k: integer(1, 32), ...BASE_RULES, ...ENGINE_RULES };

/** Coresets that are merged and reduced at a time. A row is then sampled log₈(chunks) times at most. */
const FAN_IN = 8;

function resolve(options: unknown): Settings {
  const settings = resolveOptions(options, RULES);
  checkSpaceSettings(settings);
  return settings;
}

/** Each chunk is standardized by itself. That sways which rows are drawn, but their weights make up for it. */
async function readChunk(chunk: Chunk, settings: Settings): Promise<Input> {
  const { source, features, columns } = chunk.table;
  const shape = { cols: source.cols, features, columns };
  if (fixedTransform(settings)) return chunk.input(fitSpace(settings, shape, undefined));
  const raw = await validateChunk(chunk, settings, settings);
  if (raw.source.count === 0) return raw;
  return chunk.input(
    fitSpace(settings, shape, await runSliced(measureColumns(raw.source, raw.weights), settings.signal)),
  );
}

async function sampleInput(input: Input, size: number, settings: Settings, random: Random): Promise<Coreset> {
  const { table, kept, source, space } = input;
  if (source.count === 0) return joinCoresets([]);
  const workload = { centers: settings.k, passes: 2 };
  const { positions, weights } = await withDataset(input, space.divergence, settings, workload, async (data) =>
    data.count > size
      ? sampleCoreset(data, size, settings.k, random)
      : { positions: range(0, data.count), weights: weightsOf(data) },
  );
  return coresetOf(table, kept ? positions.map((position) => kept[position]) : positions, weights);
}

/** Merge and reduce (Bentley and Saxe 1980): each level holds coresets that stand for equally many chunks. */
async function summarizeRows(data: Data, size: number, settings: Settings, random: Random): Promise<Coreset> {
  const levels: Coreset[][] = [];
  const request = { settings, weighting: "required", weights: settings.weights } as const;
  await forEachChunk(data, request, settings.signal, async (chunk) => {
    let coreset = await sampleInput(await readChunk(chunk, settings), size, settings, random);
    for (let level = 0; ; level++) {
      levels[level] ??= [];
      if (levels[level].push(coreset) < FAN_IN) return;
      coreset = await reduce(joinCoresets(levels[level].splice(0)), size, settings, random);
    }
  });
  return reduce(joinCoresets(levels.reverse().flat()), size, settings, random);
}

async function reduce({ data, weights }: Coreset, size: number, settings: Settings, random: Random): Promise<Coreset> {
  if (weights.length <= size) return { data, weights };
  const input = await runSliced(readInput(data, { settings, weighting: "required", weights }), settings.signal);
  return sampleInput(input, size, settings, random);
}

/**
 * At most `size` weighted rows whose cost, for any centres, is close to that of all the data. It reads the data once,
 * in bounded memory. Data with no rows gives an empty coreset.
 */
export async function buildCoreset(data: Data, options: CoresetOptions): Promise<Coreset> {
  const settings = resolve(options);
  const { size, seed } = settings;
  if (size === undefined) throw invalidOption(say`${mention.option("size")} is required: the most rows to keep.`);
  const summarize = (): Promise<Coreset> => summarizeRows(data, size, settings, seededRandom(seed));
  // This batch source need not be able to start again.
  return typeof data === "function" ? summarize() : redoneIfMisled(summarize);
}

/** A coreset of all the parts that these stand for. With a `size`, it is reduced to that many rows. */
export async function mergeCoresets(
  coresets: readonly Coreset[],
  options?: Partial<Omit<CoresetOptions, "weights">>,
): Promise<Coreset> {
  const settings = resolve(options);
  if (!Array.isArray(coresets)) throw invalidData(`mergeCoresets takes a list of coresets, but got ${show(coresets)}.`);
  if (settings.weights)
    throw invalidOption(
      say`Coresets have their own weights. Leave ${mention.option("weights", "the option weights")} out.`,
    );
  const { size = Infinity, seed } = settings;
  return redoneIfMisled(() => reduce(joinCoresets(coresets), size, settings, seededRandom(seed)));
}
