// Twenty iterations on one thread, against the JavaScript packages. Everyone is given arrays of arrays.
import { readFileSync } from "node:fs";
import { runInNewContext } from "node:vm";
import { GeneralizedKMeans } from "generalized-kmeans";
import { peerFile } from "../support/javascript-peers.js";
import { duration, judged, printTable, timed, times } from "../support/measure.js";
import { MAIN_WORKLOADS, realWorkload, rowAt, sharedStart } from "../support/workloads.js";

const ITERATIONS = 20;
const LIMIT_SECONDS = 30;
const TARGETS: Record<string, number> = { pixels: 6, thumbs: 15, fashion: 15 };

const { kmeans: mlKmeans } = await import(peerFile("ml-kmeans/lib/index.js").href);
const { default: skmeans } = await import(peerFile("skmeans/dist/node/main.js").href);

// kmeans-wasm is built for bundlers, so this does what one would.
const kmeansWasm = await import(peerFile("kmeans-wasm/kmeans_wasm_bg.js").href);
const binary = readFileSync(peerFile("kmeans-wasm/kmeans_wasm_bg.wasm"));
kmeansWasm.__wbg_set_wasm(
  (await WebAssembly.instantiate(binary, { "./kmeans_wasm_bg.js": kmeansWasm })).instance.exports,
);

/** The peers take up to minutes, so each runs once. */
function once(work: () => unknown): number {
  const started = performance.now();
  work();
  return (performance.now() - started) / 1000;
}

/** The two peers that have no target can take a quarter of an hour, so they are stopped. */
function limited(work: () => unknown): string {
  try {
    return duration(once(() => runInNewContext("work()", { work }, { timeout: LIMIT_SECONDS * 1000 })));
  } catch (error) {
    if (Object(error).code !== "ERR_SCRIPT_EXECUTION_TIMEOUT") throw error;
    return `over ${LIMIT_SECONDS} s`;
  }
}

const results = [];
for (const workload of MAIN_WORKLOADS.map(realWorkload)) {
  const { name, k } = workload;
  const rows = Array.from({ length: workload.rows }, (_, row) => rowAt(workload, row));
  const estimator = new GeneralizedKMeans({ initialCenters: sharedStart(workload), maxIter: ITERATIONS, tol: 0 });
  const { seconds } = await timed(() => estimator.fit(rows, { backend: "cpu", threads: 1 }), 3);
  const ml = once(() =>
    mlKmeans(rows, k, { initialization: sharedStart(workload), maxIterations: ITERATIONS, tolerance: 0 }),
  );
  results.push({
    Data: name,
    Ours: duration(seconds),
    "ml-kmeans": duration(ml),
    skmeans: limited(() => skmeans(rows, k, sharedStart(workload), ITERATIONS)),
    // It takes no initial centres.
    "kmeans-wasm": limited(() => kmeansWasm.kmeans(rows, k, ITERATIONS)),
    "Speed-up on ml-kmeans": judged(times(ml / seconds), ml / seconds >= TARGETS[name]),
  });
}
printTable("One thread, 20 iterations (targets: 6× on pixels, 15× on the others)", results);
