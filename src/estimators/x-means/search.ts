// X-means (Pelleg and Moore 2000). The paper keeps a split only if it improves the score of its own cluster, and so
// stops at 1 on many clusters that are spread evenly, where no single cut pays. Here the best splits are always made,
// up to maxK, and the score of the whole clustering chooses among the results. By default, clusters that are not apart
// are then merged.

import { type Matrix, matrixFromRows, rowOf, rowsOf } from "../../core/matrix.js";
import type { Random } from "../../core/random.js";
import type { Dataset } from "../../engine/dataset.js";
import { type FillingSettings, reseeding } from "../../fitting/filling.js";
import { type Clustering, lloyd } from "../../fitting/lloyd.js";
import { localSearch } from "../../fitting/local-search.js";
import { membersByLabel } from "../../fitting/members.js";
import { seedCenters } from "../../fitting/seeding/index.js";
import { costOfSplit, splitLeaves } from "../../fitting/split-leaves.js";
import type { Training } from "../../fitting/training.js";
import type { KScore } from "./model.js";
import { clusterGroups, grouperFor } from "./modes.js";
import { type Criterion, observationsIn, scorerFor } from "./score.js";

export interface XMeansSettings extends FillingSettings {
  readonly minK: number;
  readonly maxK: number;
  readonly criterion: Criterion;
}

export interface ScoredClustering extends Clustering {
  readonly scores: KScore[];
}

/** A round splits this fraction of the clusters, and at least one, so that a large maxK takes few rounds. */
const SPLIT_SHARE = 1 / 16;
/** Enough to rank the splits. The iterations on all the rows finish the chosen ones. */
const TRIAL_SPLIT = { maxIter: 10, tol: 1e-3, runs: 1 };

/** The centres after the `count` splits that lower the cost most, or as many as can be made. */
async function splitBest(
  data: Dataset,
  { centers, labels, weights, costs }: Clustering,
  count: number,
  settings: FillingSettings,
  random: Random,
): Promise<Matrix> {
  const leaves = membersByLabel(labels, centers.rows)
    .map((positions, index) => ({
      index,
      positions,
      center: rowOf(centers, index),
      weight: weights[index],
      cost: costs[index],
    }))
    .filter(({ cost }) => cost > 0);
  const found = leaves.length > 0 ? await splitLeaves(data, leaves, { ...settings, ...TRIAL_SPLIT }, random) : [];
  const splits = found.flatMap((split, at) =>
    split ? [{ index: leaves[at].index, gain: leaves[at].cost - costOfSplit(split) || 0, halves: split.halves }] : [],
  );
  const next = rowsOf(centers);
  for (const { index, halves } of splits.sort((a, b) => b.gain - a.gain).slice(0, count)) {
    next[index] = halves[0].center;
    next.push(halves[1].center);
  }
  return matrixFromRows(next);
}

export async function searchForK(
  data: Dataset,
  settings: XMeansSettings,
  training: Training,
): Promise<ScoredClustering> {
  const { minK, criterion } = settings;
  const { random } = training;
  // With under two rows a cluster, the few that share one decide the spread, and a close pair makes it look tiny.
  const maxK = Math.max(minK, Math.min(settings.maxK, Math.floor(observationsIn(data) / 2)));
  const settle = (centers: Matrix): Promise<Clustering> => lloyd(data, centers, reseeding(settings));
  const first = await settle(
    await seedCenters(data, settings, { k: minK, random, onCenter: training.reporter("seeding") }),
  );
  const scoreOf = await scorerFor(data, first, criterion, random);
  const report = training.reporter("searching");

  // Only the best clustering keeps its labels.
  const tried = new Map<number, { centers: Matrix; score: KScore }>();
  let best = { clustering: first, score: scoreOf(first) };
  let rounds = 0;
  const record = async (clustering: Clustering): Promise<Clustering> => {
    const score = scoreOf(clustering);
    const rival = tried.get(score.k)?.score;
    if (!rival || score.score < rival.score) tried.set(score.k, { centers: clustering.centers, score });
    if (score.score < best.score.score) best = { clustering, score };
    await report?.(++rounds, clustering.cost, clustering.centers);
    return clustering;
  };

  let finest = await record(first);
  while (finest.centers.rows < maxK) {
    const k = finest.centers.rows;
    const count = Math.min(maxK - k, Math.max(1, Math.floor(k * SPLIT_SHARE)));
    const finer = await settle(await splitBest(data, finest, count, settings, random));
    if (finer.centers.rows <= k) break;
    finest = await record(finer);
  }

  // A poor optimum at the right k loses to a k one higher. So search harder at the best k and beside it, until it stays.
  const polished = new Set<number>();
  const nextToPolish = (): number | undefined =>
    [0, -1, 1].map((step) => best.score.k + step).find((k) => k >= first.centers.rows && k <= maxK && !polished.has(k));
  for (let k = nextToPolish(); k !== undefined; k = nextToPolish()) {
    polished.add(k);
    let below = k;
    while (!tried.has(below)) below--;
    let start = await settle(tried.get(below)?.centers as Matrix);
    if (below < k) start = await settle(await splitBest(data, start, k - below, settings, random));
    const found = start.converged ? await localSearch(data, start, { random, effort: 1 }) : start;
    await record(found === start ? start : await settle(found.centers));
  }
  if (criterion === "auto" && minK < maxK) {
    const groupsIn = await grouperFor(data, minK, random);
    // The best score may have lumped groups together, and the finest clustering may have pieces too small to judge.
    let groups = await groupsIn(best.clustering);
    if (finest.centers.rows > best.score.k) {
      const others = await groupsIn(finest);
      if (others.length > groups.length) groups = others;
    }
    // With more groups than maxK, clusters that each hold several can seem to be one.
    const spare = Math.min(maxK, Math.floor(data.count / 2) - maxK);
    const isCut = groups.length < maxK && finest.centers.rows === maxK && spare > 0;
    const beyond = isCut ? await groupsIn(await settle(await splitBest(data, finest, spare, settings, random))) : [];
    const clustering = beyond.length > maxK ? finest : await clusterGroups(data, groups, settings);
    best = { clustering, score: scoreOf(clustering) };
    tried.set(best.score.k, { centers: clustering.centers, score: best.score });
  }
  return { ...best.clustering, scores: Array.from(tried.values(), ({ score }) => score).sort((a, b) => a.k - b.k) };
}
