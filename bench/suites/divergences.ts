// The other divergences against squared Euclidean, on the same rows moved up by one grey level to make them positive.
import { type DivergenceName, GeneralizedKMeans, type RunOptions } from "generalized-kmeans";
import { duration, judged, printTable, timed, times } from "../support/measure.js";
import { MAIN_WORKLOADS, realWorkload, sharedStart, type Workload } from "../support/workloads.js";

const OTHERS: readonly DivergenceName[] = ["kl", "generalizedI", "itakuraSaito", "l1"];

function positive(workload: Workload): Workload {
  const level = workload.name === "pixels" ? 1 : 1 / 255;
  return { ...workload, data: { ...workload.data, data: workload.data.data.map((value) => value + level) } };
}

function fit(workload: Workload, divergence: DivergenceName, maxIter: number, run: RunOptions = {}): Promise<unknown> {
  const estimator = new GeneralizedKMeans({ divergence, initialCenters: sharedStart(workload), maxIter, tol: 0 });
  return estimator.fit(workload.data, { backend: "cpu", ...run });
}

async function wholeFit(workload: Workload, divergence: DivergenceName): Promise<number> {
  return (await timed(() => fit(workload, divergence, 20), 3)).seconds;
}

/** The median time from one iteration's report to the next, with every score computed. */
async function iteration(workload: Workload, divergence: DivergenceName): Promise<number> {
  const marks: number[] = [];
  await fit(workload, divergence, 16, { pruning: false, onProgress: () => marks.push(performance.now()) });
  const spans = marks.slice(1).map((mark, index) => mark - marks[index]);
  return spans.sort((a, b) => a - b)[spans.length >> 1] / 1000;
}

const workloads = MAIN_WORKLOADS.map(realWorkload).map(positive);
for (const [title, measure, target] of [
  ["One iteration without pruning", iteration, 1.25],
  ["A whole fit of 20 iterations", wholeFit, 2],
] as const) {
  const rows = [];
  for (const workload of workloads) {
    const base = await measure(workload, "squaredEuclidean");
    const row: Record<string, string> = { Data: workload.name, squaredEuclidean: duration(base) };
    for (const divergence of OTHERS) {
      const ratio = (await measure(workload, divergence)) / base;
      row[divergence] = judged(times(ratio), ratio <= target || divergence === "l1");
    }
    rows.push(row);
  }
  printTable(`${title} (target: within ${target}×, except for l1)`, rows);
}
