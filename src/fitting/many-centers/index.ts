// k-means for hundreds of centres or more, at the price of a few passes. Only the last assignment has to compare every
// row with every centre. So this starts from a split tree, and refines against short lists of candidates.

import { type Matrix, matrixFromRows, sum } from "../../core/matrix.js";
import type { Dataset } from "../../engine/dataset.js";
import { type Clustering, type LloydSettings, lloyd } from "../lloyd.js";
import { ITERATION_RULES } from "../model-options.js";
import { evenSample } from "../samples.js";
import type { Reporter, Training } from "../training.js";
import { joinGroups } from "../two-means.js";
import { Refinement, type Start } from "./refinement.js";
import { type Effort, neighbourStage, scheduleFor, shortlistStage } from "./schedule.js";
import { centersOf, treeStart } from "./start.js";

export interface ManyCentersSettings extends LloydSettings {
  readonly k: number;
  readonly effort: Effort;
}

/** A sample must leave out a third of the rows to be worth what it loses. */
const WORTH_A_SAMPLE = 1.5;

const totalWeight = ({ weights, count }: Dataset): number => (weights ? sum(weights) : count);

/** Iterations on a sample are not those of the summary, so a listener hears of them as a search. */
function reporterFor(data: Dataset, rows: Dataset, { reporter }: Training): Reporter | undefined {
  if (rows === data) return reporter("iterating");
  const report = reporter("searching");
  const scale = totalWeight(data) / totalWeight(rows);
  return report && ((round, cost, centers) => report(round, scale * cost, centers));
}

/** Adds the exact assignment to the history, and as many full iterations as a `tol` below the default calls for. */
async function finish(
  data: Dataset,
  last: Clustering,
  earlier: readonly number[],
  { isCutShort }: Refinement,
  settings: ManyCentersSettings,
  report: Reporter | undefined,
): Promise<Clustering> {
  if (settings.maxIter === 0) return last;
  // The running costs are right to about 12 digits, so the last of them may be below the recount.
  const costHistory = [...earlier.map((cost) => Math.max(cost, last.cost)), last.cost];
  await report?.(costHistory.length, last.cost, last.centers);
  if (settings.tol >= ITERATION_RULES.tol.fallback) return { ...last, costHistory, converged: !isCutShort };
  const further = await lloyd(data, last.centers, {
    ...settings,
    maxIter: settings.maxIter - costHistory.length,
    onIteration: report && ((iteration, cost, centers) => report(costHistory.length + iteration, cost, centers)),
  });
  return { ...further, costHistory: [...costHistory, ...further.costHistory] };
}

export async function clusterManyCenters(
  data: Dataset,
  settings: ManyCentersSettings,
  training: Training,
): Promise<Clustering> {
  const { k, effort, maxIter, tol } = settings;
  const { random } = training;
  const schedule = scheduleFor(effort, k, data);
  const sampleOf = (rowsPerCenter: number): Dataset =>
    data.count > WORTH_A_SAMPLE * rowsPerCenter * k ? evenSample(data, rowsPerCenter * k, random) : data;
  // The last assignment is an iteration too.
  const open = (rows: Dataset, start: Start): Promise<Refinement> =>
    Refinement.from(rows, start, {
      maxIter: Math.max(0, maxIter - 1),
      tol,
      random,
      onIteration: reporterFor(data, rows, training),
    });
  const assign = (centers: Matrix): Promise<Clustering> => lloyd(data, centers, { ...settings, maxIter: 0 });

  let rows = sampleOf(schedule.startRows);
  let leaves = await treeStart(rows, k, training);
  if (leaves.length < k && rows !== data) {
    rows = data;
    leaves = await treeStart(data, k, training);
  }
  if (leaves.length < k) {
    // Each leaf is copies of one row, which is a better centre than their rounded mean.
    const distinct = matrixFromRows(leaves.map(({ positions }) => data.point(positions[0])));
    return lloyd(data, distinct, { ...settings, onIteration: training.reporter("iterating") });
  }
  let refinement = await open(rows, { centers: centersOf(leaves), labels: joinGroups(rows, leaves).labels });
  await neighbourStage(refinement, schedule);
  if (rows !== data && schedule.passes > 0 && !refinement.isCutShort) {
    rows = sampleOf(schedule.shortlistRows);
    refinement = await open(rows, { centers: refinement.close() });
  }
  await shortlistStage(refinement, schedule);
  let last = await assign(refinement.close());
  if (rows !== data && last.cost / totalWeight(data) > (schedule.surprise * refinement.cost) / totalWeight(rows)) {
    rows = data;
    refinement = await open(data, last);
    await neighbourStage(refinement, schedule);
    last = await assign(refinement.close());
  }
  const earlier = rows === data ? refinement.costHistory : [];
  return finish(data, last, earlier, refinement, settings, training.reporter("iterating"));
}
