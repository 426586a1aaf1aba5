// k-means for hundreds of centres or more, at the price of a few passes. Only the last assignment has to compare every
// row with every centre. So this starts from a split tree, and refines against short lists of candidates.

import { type Matrix, matrixFromRows, sum } from "../../core/matrix.js";
import type { Dataset } from "../../engine/dataset.js";
import { type Clustering, type LloydSettings, lloyd } from "../lloyd.js";
import { evenSample } from "../samples.js";
import type { Reporter, Training } from "../training.js";
import { joinGroups } from "../two-means.js";
import { Refinement } from "./refinement.js";
import { type Effort, refine, rowsToRefineOn } from "./schedule.js";
import { treeStart } from "./start.js";
import type { Labelled } from "./swaps.js";

export interface ManyCentersSettings extends LloydSettings {
  readonly k: number;
  readonly effort: Effort;
}

/** If all the rows cost this many times what a sample foretold, it missed some far ones. */
const SURPRISE = 1.1;

const totalWeight = ({ weights, count }: Dataset): number => (weights ? sum(weights) : count);

async function startOn(rows: Dataset, k: number, training: Training): Promise<Labelled> {
  const leaves = await treeStart(rows, k, training);
  return { centers: matrixFromRows(leaves.map(({ center }) => center)), labels: joinGroups(rows, leaves).labels };
}

async function refineFrom(
  rows: Dataset,
  start: Labelled,
  { maxIter, tol, effort }: ManyCentersSettings,
  { random }: Training,
  onIteration: Reporter | undefined,
): Promise<Refinement> {
  // The last assignment is an iteration too.
  const options = { maxIter: Math.max(0, maxIter - 1), tol, random, onIteration };
  const refinement = await Refinement.from(rows, start, options);
  await refine(refinement, effort, start.centers);
  refinement.close();
  return refinement;
}

export async function clusterManyCenters(
  data: Dataset,
  settings: ManyCentersSettings,
  training: Training,
): Promise<Clustering> {
  const { k, effort, maxIter } = settings;
  const report = training.reporter("iterating");
  const assign = (centers: Matrix): Promise<Clustering> => lloyd(data, centers, { ...settings, maxIter: 0 });
  const finish = async (last: Clustering, earlier: readonly number[], converged: boolean): Promise<Clustering> => {
    if (maxIter === 0) return last;
    // The running costs are right to about 12 digits, so the last of them may be below the recount.
    const costHistory = [...earlier.map((cost) => Math.max(cost, last.cost)), last.cost];
    await report?.(costHistory.length, last.cost, last.centers);
    return { ...last, costHistory, converged };
  };

  const sample = evenSample(data, rowsToRefineOn(effort, k), training.random);
  let start = await startOn(sample, k, training);
  if (sample !== data && start.centers.rows < k) start = await startOn(data, k, training);
  else if (sample !== data) {
    const scale = totalWeight(data) / totalWeight(sample);
    const search = training.reporter("searching");
    const onIteration: Reporter | undefined =
      search && ((round, cost, centers) => search(round, scale * cost, centers));
    const { best, cost, iterationsLeft } = await refineFrom(sample, start, settings, training, onIteration);
    const trial = await assign(best);
    if (!(trial.cost > SURPRISE * scale * cost)) return finish(trial, [], iterationsLeft > 0);
    start = trial;
  }
  const { best, costHistory, iterationsLeft } = await refineFrom(data, start, settings, training, report);
  return finish(await assign(best), costHistory, iterationsLeft > 0);
}
