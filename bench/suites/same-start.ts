// Twenty iterations from the same centres, against the native libraries on all cores.
import { GeneralizedKMeans, type RunOptions } from "generalized-kmeans";
import { duration, judged, mean, printTable, timed, times } from "../support/measure.js";
import { python } from "../support/python.js";
import {
  gaussianRows,
  MAIN_WORKLOADS,
  madeWorkload,
  OTHER_WORKLOADS,
  realWorkload,
  sharedStart,
  type Workload,
} from "../support/workloads.js";

const ITERATIONS = 20;

interface PeerFit {
  seconds: number;
  cost: number;
}

function timeOurs(workload: Workload, run: RunOptions = {}) {
  const estimator = new GeneralizedKMeans({ initialCenters: sharedStart(workload), maxIter: ITERATIONS, tol: 0 });
  return timed(() => estimator.fit(workload.data, { backend: "cpu", ...run }));
}

async function compare(workload: Workload, target: number): Promise<{ ratio: number; row: Record<string, string> }> {
  const args = { file: workload.file, start: sharedStart(workload), iterations: ITERATIONS };
  // Ours runs between its two closest rivals, since a shared machine's speed drifts.
  const lloyd = python<PeerFit>("lloyd", "sklearn_from", { ...args, algorithm: "lloyd" });
  const { seconds, result } = await timeOurs(workload);
  const faiss = python<PeerFit>("lloyd", "faiss_from", args);
  const elkan = python<PeerFit>("lloyd", "sklearn_from", { ...args, algorithm: "elkan" });
  const ratio = Math.min(lloyd.seconds, elkan.seconds, faiss.seconds) / seconds;
  const row = {
    Data: `${workload.name}, ${workload.rows} × ${workload.data.cols}, k ${workload.k}`,
    Ours: duration(seconds),
    "scikit-learn Lloyd": duration(lloyd.seconds),
    "scikit-learn Elkan": duration(elkan.seconds),
    faiss: duration(faiss.seconds),
    "Speed-up on the fastest": judged(times(ratio), ratio >= target),
    "Scores computed": `${Math.round(100 * result.summary.plan.scoredShare)}%`,
    "Cost ratio": (result.summary.cost / lloyd.cost).toFixed(4),
  };
  return { ratio, row };
}

console.log(python<string>("lloyd", "versions"));
const results = [];
for (const name of [...MAIN_WORKLOADS, ...OTHER_WORKLOADS]) results.push(await compare(realWorkload(name), 1.5));
const noise = madeWorkload("noise", gaussianRows(40_000, 256, 1, 0), 256, 100);
results.push(await compare(noise, 0));
printTable(
  "Same start, 20 iterations (target: 1.5× on real data)",
  results.map(({ row }) => row),
);

const overall = Math.exp(mean(results.slice(0, MAIN_WORKLOADS.length).map(({ ratio }) => Math.log(ratio))));
console.log(`\nGeometric mean on ${MAIN_WORKLOADS.join(", ")} (target: 2×): ${judged(times(overall), overall >= 2)}`);
const overhead = (await timeOurs(noise)).seconds / (await timeOurs(noise, { pruning: false })).seconds;
console.log(`Time on noise with pruning against without (target: 1.1×): ${judged(times(overhead), overhead <= 1.1)}`);
