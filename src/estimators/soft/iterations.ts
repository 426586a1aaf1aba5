// Bregman soft clustering (Banerjee et al. 2005) with equal priors. No iteration can raise the free energy.

import { exp } from "../../core/math.js";
import { type Matrix, matrixFromRows, range, rowOf, rowsOf, sum, zeroMatrix } from "../../core/matrix.js";
import type { Dataset } from "../../engine/dataset.js";
import { findMedians } from "../../engine/medians.js";
import { withNearest } from "../../engine/partition.js";
import { forEachMembership, type SoftTotals, softTotals } from "../../engine/reductions.js";
import { emptyClusters, worstServedRows } from "../../fitting/empty-clusters.js";
import { type Convergence, type LoopOptions, untilConverged } from "../../fitting/iteration.js";
import type { Clustering, LloydSettings } from "../../fitting/lloyd.js";
import { updateMeans } from "../../fitting/update-centers.js";
import type { Softness } from "./model.js";

export interface SoftClustering extends Clustering, Softness {}

export interface SoftIterationSettings extends LloydSettings, LoopOptions {
  readonly beta: number;
}

interface State extends SoftTotals {
  readonly centers: Matrix;
}

/** Rows that are weighed against moving centres, whether they are loaded or can only be passed over. */
export interface SoftRows {
  totals(centers: Matrix): Promise<SoftTotals>;
  worstServedRows(centers: Matrix, count: number): Promise<Float64Array[]>;
  /** The next centres, if they are not means. */
  readonly medians?: ((centers: Matrix) => Promise<Matrix>) | undefined;
}

/** Memberships held at a time for medians. Any more clusters take another pass. */
const HELD_MEMBERSHIPS = 2 ** 23;

/** Totals the memberships, after moving or dropping any centre in which no row has a share. */
async function weigh(rows: SoftRows, centers: Matrix, settings: LloydSettings): Promise<State> {
  const totals = await rows.totals(centers);
  const { sizes } = totals.clusters;
  const empty = emptyClusters(sizes);
  if (empty.length === 0) return { ...totals, centers };

  const seeds = settings.emptyClusterStrategy === "reseed" ? await rows.worstServedRows(centers, empty.length) : [];
  const kept = rowsOf(centers).flatMap((center, cluster) => (sizes[cluster] > 0 ? [center] : seeds.splice(0, 1)));
  return weigh(rows, matrixFromRows(kept), { ...settings, emptyClusterStrategy: "drop" });
}

async function medians(data: Dataset, centers: Matrix, beta: number): Promise<Matrix> {
  const { count, weights } = data;
  const k = centers.rows;
  const updated = { ...centers, data: centers.data.slice() };
  const shares = zeroMatrix(Math.min(k, Math.ceil(HELD_MEMBERSHIPS / count)), count);
  for (let first = 0; first < k; first += shares.rows) {
    const held = rowsOf(shares).slice(0, k - first);
    await forEachMembership(data, centers, beta, (memberships, start) => {
      for (let at = first, position = start; at < memberships.length; at += k, position++) {
        const weight = weights ? weights[position] : 1;
        for (let index = 0; index < held.length; index++) held[index][position] = weight * memberships[at + index];
      }
    });
    const groups = held.map((own, index) => ({
      positions: range(0, count).filter((position) => own[position] > 0),
      weights: own.filter((share) => share > 0),
      center: rowOf(updated, first + index),
    }));
    await findMedians(
      data,
      groups.filter(({ positions }) => positions.length > 0),
    );
  }
  return updated;
}

export async function iterateSoftly(
  rows: SoftRows,
  start: Matrix,
  settings: SoftIterationSettings,
): Promise<State & Convergence> {
  const step = async (before: State): Promise<[State, boolean]> => {
    const moved =
      (await rows.medians?.(before.centers)) ?? updateMeans(before.clusters, before.centers, { hasCosts: false });
    const after = await weigh(rows, moved, settings);
    // The free energy can be near 0 or below it, so the cost gives the scale.
    return [after, !(before.freeEnergy - after.freeEnergy > settings.tol * after.cost)];
  };
  return untilConverged(await weigh(rows, start, settings), step, settings);
}

/** The last iteration, with the hard clusters of its centres. */
export function softClustering<Hard extends Pick<Clustering, "cost" | "weights">>(
  { centers, freeEnergy, entropy, costHistory, converged }: State & Convergence,
  hard: Hard,
): Hard & Softness & Convergence & { centers: Matrix } {
  // It is the same cost, added up as `model.cost` does it.
  costHistory.fill(hard.cost, -1);
  const effectiveNumberOfClusters = Math.min(centers.rows, exp(entropy / sum(hard.weights)));
  return { ...hard, centers, costHistory, converged, freeEnergy, effectiveNumberOfClusters };
}

export async function softenRows(
  data: Dataset,
  start: Matrix,
  settings: SoftIterationSettings,
): Promise<SoftClustering> {
  const { beta } = settings;
  const rows: SoftRows = {
    totals: (centers) => softTotals(data, centers, beta),
    worstServedRows: (centers, count) =>
      withNearest(data, centers, undefined, async (partition) =>
        worstServedRows(data, await partition.distances(), count),
      ),
    medians: data.divergence.centerRule === "median" ? (centers) => medians(data, centers, beta) : undefined,
  };
  const last = await iterateSoftly(rows, start, settings);
  return withNearest(data, last.centers, "costs", async (partition) => {
    const { cost, weights, costs } = partition.totals;
    return softClustering(last, { cost, weights, costs, labels: await partition.labels() });
  });
}
