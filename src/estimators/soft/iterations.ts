// Bregman soft clustering (Banerjee et al. 2005) with equal priors. No iteration can raise the free energy.

import { type Matrix, matrixFromRows, range, rowOf, rowsOf, sum, zeroMatrix } from "../../core/matrix.js";
import { runSliced } from "../../core/pacing.js";
import type { Dataset } from "../../engine/dataset.js";
import { withNearest } from "../../engine/partition.js";
import { forEachMembership, type SoftTotals, softTotals } from "../../engine/reductions.js";
import { emptyClusters, worstServedRows } from "../../fitting/empty-clusters.js";
import { untilConverged } from "../../fitting/iteration.js";
import type { Clustering, LloydSettings } from "../../fitting/lloyd.js";
import { columnMedians } from "../../fitting/medians.js";
import type { Reporter } from "../../fitting/training.js";
import { updateMeans } from "../../fitting/update-centers.js";
import type { Softness } from "./model.js";

export interface SoftClustering extends Clustering, Softness {}

interface Settings extends LloydSettings {
  readonly beta: number;
}

interface State extends SoftTotals {
  readonly centers: Matrix;
}

/** Memberships held at a time for medians. Any more clusters take another pass. */
const HELD_MEMBERSHIPS = 2 ** 23;

/** Totals the memberships, after moving or dropping any centre in which no row has a share. */
async function weigh(data: Dataset, centers: Matrix, settings: Settings): Promise<State> {
  const totals = await softTotals(data, centers, settings.beta);
  const { sizes } = totals.clusters;
  const empty = emptyClusters(sizes);
  if (empty.length === 0) return { ...totals, centers };

  const distances =
    settings.emptyClusterStrategy === "reseed" &&
    (await withNearest(data, centers, undefined, (partition) => partition.distances()));
  const seeds = distances ? worstServedRows(data, distances, empty.length) : [];
  const kept = rowsOf(centers).flatMap((center, cluster) => (sizes[cluster] > 0 ? [center] : seeds.splice(0, 1)));
  return weigh(data, matrixFromRows(kept), { ...settings, emptyClusterStrategy: "drop" });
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
    for (const [index, own] of held.entries()) {
      const members = range(0, count).filter((position) => own[position] > 0);
      const memberShares = own.filter((share) => share > 0);
      await runSliced(columnMedians(data, members, rowOf(updated, first + index), memberShares), data.signal);
    }
  }
  return updated;
}

export async function iterateSoftly(
  data: Dataset,
  start: Matrix,
  settings: Settings,
  report: Reporter | undefined,
): Promise<SoftClustering> {
  const { beta, maxIter, tol } = settings;
  const step = async (before: State): Promise<[State, boolean]> => {
    const moved =
      data.divergence.centerRule === "median"
        ? await medians(data, before.centers, beta)
        : updateMeans(before.clusters, before.centers, { hasCosts: false });
    const after = await weigh(data, moved, settings);
    // The free energy can be near 0 or below it, so the cost gives the scale.
    return [after, !(before.freeEnergy - after.freeEnergy > tol * after.cost)];
  };
  const last = await untilConverged(await weigh(data, start, settings), step, { maxIter, onIteration: report });
  const { centers, freeEnergy, entropy, costHistory, converged } = last;
  return withNearest(data, centers, "costs", async (partition) => {
    const { cost, weights, costs } = partition.totals;
    // It is the same cost, added up as `model.cost` does it.
    costHistory.fill(cost, -1);
    const effectiveNumberOfClusters = Math.min(centers.rows, Math.exp(entropy / sum(weights)));
    const labels = await partition.labels();
    return { centers, labels, cost, weights, costs, costHistory, converged, freeEnergy, effectiveNumberOfClusters };
  });
}
