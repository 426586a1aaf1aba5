// Exact iterations from the same centres, against the native libraries on all cores.
import { GeneralizedKMeans, type Model, type RunOptions } from "generalized-kmeans";
import { duration, judged, mean, printTable, times } from "../support/measure.js";
import { python, pythonContender } from "../support/python.js";
import { type Contender, contender, takeTurns } from "../support/turns.js";
import {
  gaussianRows,
  MAIN_WORKLOADS,
  MANY_CENTER_WORKLOADS,
  madeWorkload,
  OTHER_WORKLOADS,
  realWorkload,
  sharedStart,
  type Workload,
} from "../support/workloads.js";

const ITERATIONS = 20;

function ours(workload: Workload, run: RunOptions = {}, maxIter = ITERATIONS): Contender<Model> {
  const estimator = new GeneralizedKMeans({ initialCenters: sharedStart(workload), maxIter, tol: 0 });
  return contender(() => estimator.fit(workload.data, { backend: "cpu", ...run }));
}

async function compare(workload: Workload, target: number): Promise<{ ratio: number; row: Record<string, string> }> {
  const args = { file: workload.file, start: sharedStart(workload), iterations: ITERATIONS };
  const peer = (name: string, more = {}): Contender<number> => pythonContender("lloyd", name, { ...args, ...more });
  const [lloyd, { seconds, result }, faiss] = await takeTurns([
    peer("sklearn_from", { algorithm: "lloyd" }),
    ours(workload),
    peer("faiss_from"),
  ]);
  // It is slow here, and would only put the others' turns further apart.
  const [elkan] = await takeTurns([peer("sklearn_from", { algorithm: "elkan" })], 3);
  const ratio = Math.min(lloyd.seconds, elkan.seconds, faiss.seconds) / seconds;
  const row = {
    Data: `${workload.name}, ${workload.rows} × ${workload.data.cols}, k ${workload.k}`,
    Ours: duration(seconds),
    "scikit-learn Lloyd": duration(lloyd.seconds),
    "scikit-learn Elkan": duration(elkan.seconds),
    faiss: duration(faiss.seconds),
    "Speed-up on the fastest": judged(times(ratio), ratio >= target),
    "Scores computed": `${Math.round(100 * result.summary.plan.scoredShare)}%`,
    "Cost ratio": (result.summary.cost / lloyd.result).toFixed(4),
  };
  return { ratio, row };
}

/** With thousands of centres a run takes seconds, and Elkan's bounds take gigabytes. */
async function compareMany(workload: Workload): Promise<Record<string, string>> {
  const args = { file: workload.file, start: sharedStart(workload), iterations: 10 };
  const [lloyd, { seconds, result }, faiss] = await takeTurns(
    [
      pythonContender<number>("lloyd", "sklearn_from", { ...args, algorithm: "lloyd" }),
      ours(workload, {}, args.iterations),
      pythonContender<number>("lloyd", "faiss_from", args),
    ],
    1,
  );
  const ratio = Math.min(lloyd.seconds, faiss.seconds) / seconds;
  return {
    Data: workload.name,
    Ours: duration(seconds),
    "scikit-learn Lloyd": duration(lloyd.seconds),
    faiss: duration(faiss.seconds),
    "Speed-up on the faster": judged(times(ratio), ratio >= 1),
    "Scores computed": `${Math.round(100 * result.summary.plan.scoredShare)}%`,
    "Cost ratio": (result.summary.cost / lloyd.result).toFixed(4),
  };
}

console.log(python<string>("lloyd", "versions"));
const { seconds: cold } = await ours(realWorkload("pixels")).run(0);
console.log(`Our first fit in the process, on pixels, while the runtime still compiles: ${duration(cold)}`);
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
const [pruned, plain] = await takeTurns([ours(noise), ours(noise, { pruning: false })]);
const overhead = pruned.seconds / plain.seconds;
console.log(`Time on noise with pruning against without (target: 1.1×): ${judged(times(overhead), overhead <= 1.1)}`);

const many = [];
for (const name of MANY_CENTER_WORKLOADS) many.push(await compareMany(realWorkload(name)));
printTable("Same start, 10 iterations with thousands of centres (target: 1×)", many);
