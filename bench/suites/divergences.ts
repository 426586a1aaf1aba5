// The other divergences against squared Euclidean, on the same rows moved up by one grey level to make them positive.
import { type DivergenceName, GeneralizedKMeans, type RunOptions } from "generalized-kmeans";
import { duration, judged, printTable, times } from "../support/measure.js";
import { type Contender, contender, takeTurns } from "../support/turns.js";
import { MAIN_WORKLOADS, realWorkload, sharedStart, type Workload } from "../support/workloads.js";

const OTHERS: readonly DivergenceName[] = ["kl", "generalizedI", "itakuraSaito"];

function positive(workload: Workload): Workload {
  const level = workload.name === "pixels" ? 1 : 1 / 255;
  return { ...workload, data: { ...workload.data, data: workload.data.data.map((value) => value + level) } };
}

function fit(workload: Workload, divergence: DivergenceName, maxIter: number, run: RunOptions = {}): Promise<unknown> {
  const estimator = new GeneralizedKMeans({ divergence, initialCenters: sharedStart(workload), maxIter, tol: 0 });
  return estimator.fit(workload.data, { backend: "cpu", ...run });
}

function wholeFit(workload: Workload, divergence: DivergenceName): Contender<unknown> {
  return contender(() => fit(workload, divergence, 20));
}

/** The median time from one iteration's report to the next, with every score computed. */
function iteration(workload: Workload, divergence: DivergenceName): Contender<unknown> {
  return {
    async run() {
      const marks: number[] = [];
      await fit(workload, divergence, 4, { pruning: false, onProgress: () => marks.push(performance.now()) });
      const spans = marks.slice(1).map((mark, index) => mark - marks[index]);
      return { seconds: spans.sort((a, b) => a - b)[spans.length >> 1] / 1000, result: undefined };
    },
  };
}

const workloads = MAIN_WORKLOADS.map(realWorkload).map(positive);
for (const [title, contenderFor, target] of [
  ["One iteration without pruning", iteration, 1.25],
  ["A whole fit of 20 iterations", wholeFit, 2],
] as const) {
  const rows = [];
  for (const workload of workloads) {
    const contenders = ["squaredEuclidean" as const, ...OTHERS].map((name) => contenderFor(workload, name));
    const [base, ...others] = await takeTurns(contenders, 5);
    const row: Record<string, string> = { Data: workload.name, squaredEuclidean: duration(base.seconds) };
    for (const [index, { seconds }] of others.entries()) {
      row[OTHERS[index]] = judged(times(seconds / base.seconds), seconds <= target * base.seconds);
    }
    // It has no target, and is too slow to repeat.
    row.l1 = times((await contenderFor(workload, "l1").run(0)).seconds / base.seconds);
    rows.push(row);
  }
  printTable(`${title} (target: within ${target}×, except for l1)`, rows);
}
