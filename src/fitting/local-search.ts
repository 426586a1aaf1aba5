// A local search after Fritzke's breathing k-means (2020). Breathing in splits the costliest clusters, and breathing
// out merges the pairs that cost least to merge, each followed by a few of Lloyd's iterations. A breath that lowers the
// cost is kept; after one that does not, the next is shallower.

import { type Matrix, matrixFromRows, rowOf, rowsOf } from "../core/matrix.js";
import type { Random } from "../core/random.js";
import type { Dataset } from "../engine/dataset.js";
import { BOXED_COLS } from "../engine/groups.js";
import { type Clustering, lloyd } from "./lloyd.js";
import { membersByLabel } from "./members.js";
import { afterMerges, between, cheapestMerges, type Merge, merged, pairOf, separate } from "./merges.js";
import { findNeighbours } from "./neighbours.js";
import { annealed } from "./seeding/annealing.js";

export interface SearchOptions {
  readonly random: Random;
  /** Multiplies the budget. */
  readonly effort: number;
  readonly onRound?: ((round: number, cost: number, centers: Matrix) => unknown) | undefined;
}

/** The search may make this many passes over the rows, or more while they add up to less than this work. */
const BUDGET_PASSES = 40;
const BUDGET_WORK = 5e9;
const MOST_PASSES = 2000;
/** A handful of rows has few optima to try, so it gets a pass for only every so many pairs of row and centre. */
const PAIRS_PER_PASS = 6;
/** Opening a partition and seeing every row afresh costs about as much as this many later passes. */
const START_PASSES = 3;
/** The same where a k-d tree is planted, which makes the later passes cheap. */
const START_PASSES_WITH_TREE = 12;
const LEAST_TREE_ROWS = 50_000;
const ANNEALING_PASSES = 20;

const BREATH = { maxIter: 12, tol: 1e-3, emptyClusterStrategy: "reseed", rough: true } as const;
/** A breath must lower the cost by this share for the next to be as deep. */
const WORTHWHILE_GAIN = 1e-3;
/** Splitting a cluster gains less than its cost. Where every merge costs this many times more, no move can pay. */
const SETTLED_RATIO = 4;
/** Rows tried as the direction in which to split a cluster. */
const SPLIT_TRIALS = 4;
/** A cluster merges with one of this many nearest. */
const PARTNERS = 12;

/** Adds a centre beside each of the `depth` costliest, towards one of its outlying rows, which cuts the cluster in two. */
function breatheIn(data: Dataset, { centers, labels, costs }: Clustering, depth: number, random: Random): Matrix {
  const members = membersByLabel(labels, centers.rows);
  const costliest = Array.from(costs.keys()).sort((a, b) => costs[b] - costs[a]);
  const added = costliest.slice(0, depth).map((cluster) => {
    const center = rowOf(centers, cluster);
    const pick = (): Float64Array => data.point(members[cluster][Math.floor(random() * members[cluster].length)]);
    const rows = Array.from({ length: SPLIT_TRIALS }, pick);
    const distances = rows.map((row) => data.divergence.distance(row, center));
    return between(data.divergence, center, rows[distances.indexOf(Math.max(...distances))], 1 / 16);
  });
  return matrixFromRows([...rowsOf(centers), ...added]);
}

async function mergesOf(data: Dataset, { centers, weights }: Clustering): Promise<Merge[]> {
  return cheapestMerges(await findNeighbours(data, centers, PARTNERS), weights);
}

/** Whether the clusters are tight and far apart. The price of a merge is exact only where centres are means. */
async function isSettled(data: Dataset, clustering: Clustering): Promise<boolean> {
  const { divergence } = data;
  if (divergence.centerRule !== "mean") return false;
  const limit = SETTLED_RATIO * clustering.costs.reduce((a, b) => Math.max(a, b));
  const merges = await mergesOf(data, clustering);
  return merges.every((merge) => merged(divergence, ...pairOf(clustering, merge)).price > limit);
}

/** Merges separate pairs until k centres are left. Undefined if there are too few pairs. */
async function breatheOut(data: Dataset, clustering: Clustering, k: number): Promise<Matrix | undefined> {
  const surplus = clustering.centers.rows - k;
  const pairs = separate(await mergesOf(data, clustering)).slice(0, Math.max(0, surplus));
  return pairs.length === surplus ? afterMerges(data.divergence, clustering, pairs) : undefined;
}

/** The best clustering found, which is `start` itself if there is none better. Its budget is counted work, not time. */
export async function localSearch(
  data: Dataset,
  start: Clustering,
  { random, effort, onRound }: SearchOptions,
): Promise<Clustering> {
  const k = start.centers.rows;
  const passWork = (data.count + 4 * k) * k * (data.cols + 2);
  let passes =
    effort * Math.min(MOST_PASSES, (data.count * k) / PAIRS_PER_PASS, Math.max(BUDGET_PASSES, BUDGET_WORK / passWork));
  const startPasses = data.cols <= BOXED_COLS && data.count >= LEAST_TREE_ROWS ? START_PASSES_WITH_TREE : START_PASSES;
  const settle = async (centers: Matrix): Promise<Clustering> => {
    const start = await annealed(data, centers);
    const clustering = await lloyd(data, start, BREATH);
    passes -= startPasses + clustering.costHistory.length + (start === centers ? 0 : ANNEALING_PASSES);
    return clustering;
  };

  let best = start;
  let examined: Clustering | undefined;
  let depth = Math.min(k - 1, Math.max(3, Math.ceil(k / 10)));
  for (let round = 1; depth > 0 && passes > 0 && best.cost > 0 && best.cost < Infinity; round++) {
    if (best !== examined && (await isSettled(data, best))) break;
    examined = best;
    const centers = await breatheOut(data, await settle(breatheIn(data, best, depth, random)), k);
    const trial = centers && (await settle(centers));
    const gain = trial?.centers.rows === k ? 1 - trial.cost / best.cost : 0;
    if (trial && gain > 1e-9) best = trial;
    if (gain < WORTHWHILE_GAIN) depth = Math.floor((depth * 2) / 3);
    await onRound?.(round, best.cost, best.centers);
  }
  return best;
}
