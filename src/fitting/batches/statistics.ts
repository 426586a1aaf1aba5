// The first step of a fit in passes: what each part of the data holds, and the space that they make together.

import { show } from "../../core/errors.js";
import { mention, say } from "../../core/message.js";
import { runSliced } from "../../core/pacing.js";
import { type Chunk, forEachChunk } from "../../data/chunks.js";
import { fitSpace, type Input, noRowsLeft } from "../../data/input.js";
import type { Data } from "../../data/read-data.js";
import { checksumOf } from "../../data/row-hashes.js";
import { invalidData, selectRows } from "../../data/row-source.js";
import { divergenceOf, fixedTransform, type Space, type SpaceSettings } from "../../data/space.js";
import { measureColumns } from "../../data/transforms.js";
import { withDataset } from "../../engine/dataset.js";
import type { EngineOptions, RunOptions } from "../../engine/run-options.js";
import { mergeCoverage } from "./step.js";

/** Some rows, described as plain data. */
export interface PartStatistics {
  readonly rows: number;
  /** Rows with a missing value, and rows that count: those with none, and a weight above 0. */
  readonly skippedRows: number;
  readonly usedRows: number;
  /** Of the rows and their weights, in any order. */
  readonly checksum: number;
  /** 0 if there are no rows. */
  readonly cols: number;
  readonly features: readonly string[] | null;
  readonly columns: readonly string[] | null;
  /** The total of the weights, and of their squares. */
  readonly weight: number;
  readonly squaredWeight: number;
  /** Each column's weighted mean, and weighted sum of squares about it, before any transform. Empty if no row counts. */
  readonly means: readonly number[];
  readonly squares: readonly number[];
}

const NO_MOMENTS = { weight: 0, squaredWeight: 0, means: [], squares: [] };

export const NO_STATISTICS: PartStatistics = {
  rows: 0,
  skippedRows: 0,
  usedRows: 0,
  checksum: 0,
  cols: 0,
  features: null,
  columns: null,
  ...NO_MOMENTS,
};

/** Validates a chunk as far as that can be done before the space is known. */
export async function validateChunk(chunk: Chunk, settings: SpaceSettings, { signal }: EngineOptions): Promise<Input> {
  const { source, features, columns } = chunk.table;
  const transform = fixedTransform(settings);
  const divergence = divergenceOf(transform ? settings : { ...settings, divergence: "squaredEuclidean" });
  const space: Space = { divergence, transform: transform ?? { name: "none" }, cols: source.cols, features, columns };
  const input = await chunk.input(space);
  // Loading rows is the quickest way to check them.
  if (input.source.count > 0) {
    await withDataset(input, divergence, { backend: "cpu", signal }, { centers: 1, passes: 1 }, async () => {});
  }
  return input;
}

/** The moments, which take the longest, are left out unless `measures`. */
export async function statisticsOf(
  { table, kept, weights, skipped, source }: Input,
  hashes: Int32Array,
  measures: boolean,
  signal: AbortSignal | undefined,
): Promise<PartStatistics> {
  const raw = measures && source.count > 0 && (kept ? selectRows(table.source, kept) : table.source);
  const moments = raw && (await runSliced(measureColumns(raw, weights), signal));
  return {
    rows: table.source.count,
    skippedRows: skipped,
    usedRows: source.count,
    checksum: checksumOf(hashes),
    cols: source.cols,
    features: table.features ?? null,
    columns: table.columns ?? null,
    ...(moments ? { ...moments, means: Array.from(moments.means), squares: Array.from(moments.squares) } : NO_MOMENTS),
  };
}

/** The update of Chan, Golub and LeVeque (1979). */
function mergeMoments(
  a: PartStatistics,
  b: PartStatistics,
): Pick<PartStatistics, "weight" | "squaredWeight" | "means" | "squares"> {
  const weight = a.weight + b.weight;
  const squaredWeight = a.squaredWeight + b.squaredWeight;
  if (a.weight === 0 || b.weight === 0) {
    const { means, squares } = a.weight === 0 ? b : a;
    return { weight, squaredWeight, means, squares };
  }
  const share = b.weight / weight;
  const steps = a.means.map((mean, col) => b.means[col] - mean);
  const means = steps.map((step, col) => a.means[col] + step * share);
  const squares = steps.map((step, col) => a.squares[col] + b.squares[col] + step * step * a.weight * share);
  return { weight, squaredWeight, means, squares };
}

/** The statistics of two parts together. */
export function mergeStatistics(a: PartStatistics, b: PartStatistics): PartStatistics {
  if (a.rows === 0 || b.rows === 0) return a.rows === 0 ? b : a;
  if (a.cols !== b.cols) throw invalidData(`One part has ${a.cols} columns, but another has ${b.cols}.`);
  const other = a.columns?.findIndex((name, col) => b.columns && name !== b.columns[col]) ?? -1;
  if (other >= 0) {
    const names = `${show(a.columns?.[other])} in one part, but ${show(b.columns?.[other])} in another`;
    throw invalidData(
      say`Column ${mention.column(undefined, other)} is ${names}. Name the columns to cluster with ${mention.option("features", "the option features")}.`,
    );
  }
  return {
    ...mergeCoverage(a, b),
    skippedRows: a.skippedRows + b.skippedRows,
    usedRows: a.usedRows + b.usedRows,
    cols: a.cols,
    features: a.features ?? b.features,
    columns: a.columns ?? b.columns,
    ...mergeMoments(a, b),
  };
}

/** Validates and describes one part, in one pass. */
export async function describeRows(
  data: Data,
  settings: SpaceSettings,
  measures: boolean,
  run: RunOptions,
): Promise<PartStatistics> {
  let total = NO_STATISTICS;
  await forEachChunk(data, { settings, weighting: "required", weights: run.weights }, run.signal, async (chunk) => {
    const input = await validateChunk(chunk, settings, run);
    total = mergeStatistics(total, await statisticsOf(input, await chunk.hashes(), measures, run.signal));
  });
  return total;
}

/** The space that these rows would be given in memory. */
export function spaceOf(statistics: PartStatistics, settings: SpaceSettings): Space {
  const { rows, usedRows, skippedRows, cols, features, columns } = statistics;
  if (rows === 0) throw invalidData("The data has no rows.");
  if (usedRows === 0) throw noRowsLeft(rows, skippedRows);
  return fitSpace(settings, { cols, features: features ?? undefined, columns: columns ?? undefined }, statistics);
}
