// The repeated step of a fit in passes: each part's totals for given centres.

import type { Matrix } from "../../core/matrix.js";
import { restoreRows } from "../../data/input.js";
import { addChecksums, checksumOf } from "../../data/row-hashes.js";
import type { Dataset } from "../../engine/dataset.js";
import type { Execution } from "../../engine/engine.js";
import { withNearest } from "../../engine/partition.js";
import { largest } from "../empty-clusters.js";
import {
  addLists,
  type ClusterSums,
  clusterSumsOf,
  mergeClusterSums,
  type Numbers,
  noClusterSums,
} from "./cluster-sums.js";
import { type ChunkRows, type Step, withChunkRows } from "./step.js";

/** Some rows, each assigned to its nearest centre. */
export interface Sums<List extends Numbers = Numbers> extends ClusterSums<List> {
  /** Of the rows with their labels, in any order. */
  readonly labelChecksum: number;
  /** Each cluster's rows of no weight. */
  readonly weightlessSizes: List;
  /** Up to `worstRows` of the rows farthest from their centres, farthest first. */
  readonly worstRows: number;
  readonly worst: readonly { readonly distance: number; readonly row: List }[];
  /** How the work ran, or null if there was none. */
  readonly execution: Execution | null;
}

/** What a pass is to compute. */
export interface Sweep {
  readonly centers: Matrix;
  readonly worstRows: number;
}

export function noSums({ centers, worstRows }: Sweep): Sums {
  const clusters = noClusterSums(centers.rows);
  return { ...clusters, labelChecksum: 0, weightlessSizes: clusters.sizes, worstRows, worst: [], execution: null };
}

/** The sums of loaded rows, but for `labelChecksum`, and their labels. */
export function sumRows(data: Dataset, sweep: Sweep): Promise<{ sums: Sums; labels: Int32Array }> {
  return withNearest(data, sweep.centers, "sums", async (partition) => {
    const distances = sweep.worstRows > 0 ? await partition.distances() : new Float64Array(0);
    const worst = largest(distances, sweep.worstRows).map((at) => ({ distance: distances[at], row: data.point(at) }));
    const clusters = clusterSumsOf(partition.totals, data.extent);
    const sums = { ...noSums(sweep), ...clusters, worst, execution: data.engine.describe() };
    return { sums, labels: await partition.labels() };
  });
}

/** A chunk's sums, and the label of each of its rows. */
export async function sumChunk(
  { input, hashes, run }: ChunkRows,
  sweep: Sweep,
): Promise<{ sums: Sums; labels: Int32Array }> {
  const { centers } = sweep;
  const found = await withChunkRows(input, run, centers.rows, (data) => sumRows(data, sweep));
  const labels = restoreRows(input, found?.labels ?? new Int32Array(0), -1);
  // Taken before rows of no weight have labels, since theirs must not keep a fit going.
  const labelChecksum = checksumOf(hashes, labels);

  const weightlessSizes = new Float64Array(centers.rows);
  const guesses = await withChunkRows(input.weightless, run, centers.rows, (data) =>
    withNearest(data, centers, undefined, (partition) => partition.labels()),
  );
  for (const [index, label] of guesses?.entries() ?? []) {
    labels[input.weightless?.kept?.[index] ?? index] = label;
    weightlessSizes[label]++;
  }
  return { sums: { ...(found?.sums ?? noSums(sweep)), labelChecksum, weightlessSizes }, labels };
}

/** The plan of the first, over the tiles of both. */
function mergeExecutions(a: Execution | null, b: Execution | null): Execution | null {
  if (!a || !b) return a ?? b;
  const rowTiles = a.plan.rowTiles + b.plan.rowTiles;
  return { ...a, plan: { ...a.plan, rowTiles, undecidedRows: a.plan.undecidedRows + b.plan.undecidedRows } };
}

/** Among rows served equally badly, those of `a` come first. */
export function addSums<List extends Numbers>(a: Sums<List>, b: Sums<List>): Sums<List> {
  return {
    ...mergeClusterSums(a, b),
    labelChecksum: addChecksums(a.labelChecksum, b.labelChecksum),
    weightlessSizes: addLists(a.weightlessSizes, b.weightlessSizes),
    worstRows: a.worstRows,
    worst: [...a.worst, ...b.worst].sort((x, y) => y.distance - x.distance).slice(0, a.worstRows),
    execution: mergeExecutions(a.execution, b.execution),
  };
}

export const SUMS: Step<Sweep, Sums> = {
  name: "sums",
  run: async (rows, sweep) => (await sumChunk(rows, sweep)).sums,
  merge: addSums,
};
