// The repeated step of a fit in passes: each part's totals for given centres.

import { type Matrix, toArrays } from "../../core/matrix.js";
import type { Chunk } from "../../data/chunks.js";
import { type Input, restoreRows } from "../../data/input.js";
import { addChecksums, checksumOf } from "../../data/row-hashes.js";
import { invalidData } from "../../data/row-source.js";
import type { Space } from "../../data/space.js";
import { type Dataset, withDataset } from "../../engine/dataset.js";
import type { Execution } from "../../engine/engine.js";
import { withNearest } from "../../engine/partition.js";
import type { EngineOptions } from "../../engine/run-options.js";
import { largest } from "../empty-clusters.js";

/** Some rows, each assigned to its nearest centre, as plain data. */
export interface PartSums {
  readonly rows: number;
  /** Of the rows, and of the rows with their labels, in any order. */
  readonly checksum: number;
  readonly labelChecksum: number;
  /** For each cluster: its rows of some weight, those of none, its weight, its cost and its weighted column sums. */
  readonly sizes: readonly number[];
  readonly weightlessSizes: readonly number[];
  readonly weights: readonly number[];
  readonly costs: readonly number[];
  readonly sums: readonly (readonly number[])[];
  /** Each column's range. These and `sums` are of transformed rows, and empty if no row counts. */
  readonly lows: readonly number[];
  readonly highs: readonly number[];
  /** Up to `worstRows` of the rows farthest from their centres, farthest first. */
  readonly worstRows: number;
  readonly worst: readonly { readonly distance: number; readonly row: readonly number[] }[];
  /** How the work ran, or null if there was none. */
  readonly execution: Execution | null;
}

/** What a pass is to compute. */
export interface Sweep {
  readonly space: Space;
  readonly centers: Matrix;
  readonly worstRows: number;
}

export function noSums({ centers, worstRows }: Sweep): PartSums {
  const zeros = (): number[] => new Array(centers.rows).fill(0);
  const clusters = { sizes: zeros(), weightlessSizes: zeros(), weights: zeros(), costs: zeros(), sums: [] };
  return {
    rows: 0,
    checksum: 0,
    labelChecksum: 0,
    ...clusters,
    lows: [],
    highs: [],
    worstRows,
    worst: [],
    execution: null,
  };
}

/** Undefined if there are no rows. */
export async function withChunkRows<Result>(
  input: Input | undefined,
  run: EngineOptions,
  centers: number,
  work: (rows: Dataset) => Promise<Result>,
): Promise<Result | undefined> {
  // Threads outlive a chunk, so they pay as if it had several passes. A GPU is sent it anew each time, so not many.
  const workload = { centers, passes: 5 };
  return input?.source.count ? withDataset(input, input.space.divergence, run, workload, work) : undefined;
}

type Tallied = Omit<PartSums, "rows" | "checksum" | "labelChecksum" | "weightlessSizes" | "worstRows">;

function tally(data: Dataset, { centers, worstRows }: Sweep): Promise<{ totals: Tallied; labels: Int32Array }> {
  return withNearest(data, centers, "sums", async (partition) => {
    const { sizes, weights, costs, sums } = partition.totals;
    const distances = worstRows > 0 ? await partition.distances() : new Float64Array(0);
    const totals = {
      sizes: Array.from(sizes),
      weights: Array.from(weights),
      costs: Array.from(costs),
      sums: toArrays(sums),
      lows: Array.from(data.extent.lows),
      highs: Array.from(data.extent.highs),
      worst: largest(distances, worstRows).map((position) => ({
        distance: distances[position],
        row: Array.from(data.point(position)),
      })),
      execution: data.engine.describe(),
    };
    return { totals, labels: await partition.labels() };
  });
}

/** A chunk's sums, and the label of each of its rows. */
export async function sumChunk(
  chunk: Chunk,
  hashes: Int32Array,
  sweep: Sweep,
  run: EngineOptions,
): Promise<{ sums: PartSums; labels: Int32Array }> {
  const { centers, space } = sweep;
  const input = await chunk.input(space);
  const found = await withChunkRows(input, run, centers.rows, (data) => tally(data, sweep));
  const labels = restoreRows(input, found?.labels ?? new Int32Array(0), -1);
  // Taken before rows of no weight have labels, since theirs must not keep a fit going.
  const checksums = { checksum: checksumOf(hashes), labelChecksum: checksumOf(hashes, labels) };

  const weightlessSizes = new Array<number>(centers.rows).fill(0);
  const guesses = await withChunkRows(input.weightless, run, centers.rows, (data) =>
    withNearest(data, centers, undefined, (partition) => partition.labels()),
  );
  for (const [index, label] of guesses?.entries() ?? []) {
    labels[input.weightless?.kept?.[index] ?? index] = label;
    weightlessSizes[label]++;
  }
  return { sums: { ...noSums(sweep), ...found?.totals, ...checksums, rows: hashes.length, weightlessSizes }, labels };
}

/** Combines two lists entry by entry. An empty one changes nothing. */
function zip<Value>(
  a: readonly Value[],
  b: readonly Value[],
  combine: (a: Value, b: Value) => Value,
): readonly Value[] {
  if (a.length === 0 || b.length === 0) return a.length === 0 ? b : a;
  if (a.length !== b.length) throw invalidData("These sums are for different centres, so they cannot be merged.");
  return a.map((value, index) => combine(value, b[index]));
}

const add = (a: readonly number[], b: readonly number[]): readonly number[] => zip(a, b, (x, y) => x + y);

/** The plan of the first, over the tiles of both. */
function mergeExecutions(a: Execution | null, b: Execution | null): Execution | null {
  if (!a || !b) return a ?? b;
  const rowTiles = a.plan.rowTiles + b.plan.rowTiles;
  return { ...a, plan: { ...a.plan, rowTiles, undecidedRows: a.plan.undecidedRows + b.plan.undecidedRows } };
}

/** The sums of two parts together, from the same request. Among rows served equally badly, those of `a` come first. */
export function mergeSums(a: PartSums, b: PartSums): PartSums {
  return {
    rows: a.rows + b.rows,
    checksum: addChecksums(a.checksum, b.checksum),
    labelChecksum: addChecksums(a.labelChecksum, b.labelChecksum),
    sizes: add(a.sizes, b.sizes),
    weightlessSizes: add(a.weightlessSizes, b.weightlessSizes),
    weights: add(a.weights, b.weights),
    costs: add(a.costs, b.costs),
    sums: zip(a.sums, b.sums, add),
    lows: zip(a.lows, b.lows, Math.min),
    highs: zip(a.highs, b.highs, Math.max),
    worstRows: a.worstRows,
    worst: [...a.worst, ...b.worst].sort((x, y) => y.distance - x.distance).slice(0, a.worstRows),
    execution: mergeExecutions(a.execution, b.execution),
  };
}
