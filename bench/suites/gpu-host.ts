// The most that a GPU can gain: the CPU backend's time over the host's, with a GPU that takes none.
// GKMEANS_TEST_ADAPTER picks the adapter that is recorded. llvmpipe is several times quicker than SwiftShader.
// GKMEANS_BENCH_THREADS gives both sides more than one thread.
// Arguments pick workloads: npx tsx bench/suites/gpu-host.ts glove
import { isDeepStrictEqual } from "node:util";
import { kmeans, type Model, type RunOptions } from "../../src/index.js";
import { restartWithAdapter } from "../support/adapter.js";
import { duration, judged, printTable, times } from "../support/measure.js";
import { ASSUMED, offerReplayedGpu } from "../support/replayed-gpu.js";
import { contender, takeTurns } from "../support/turns.js";
import { gaussianRows, realWorkload, sharedStart, type Workload } from "../support/workloads.js";

restartWithAdapter();

type Rows = Pick<Workload, "data" | "rows" | "k">;
type Job = (run: RunOptions) => Promise<unknown>;

const ROUNDS = 3;
const NEAREST = 8;
const THREADS = Number(process.env.GKMEANS_BENCH_THREADS ?? 1);

function gaussian(rows: number, cols: number, k: number): Rows {
  return { rows, k, data: { data: gaussianRows(rows, cols, 2000, 0.5), cols } };
}

function firstRows({ data: { data, cols } }: Rows, rows: number, k: number): Rows {
  return { rows, k, data: { data: data.subarray(0, rows * cols), cols } };
}

/** The least ratio for each job that the workload runs. */
const WIDE = { "10 iterations": 10, "default fit": 4, predict: 15, nearest: 15 };
const WORKLOADS: Record<string, { load(): Rows; targets: Partial<typeof WIDE> }> = {
  gaussian: { load: () => gaussian(24_000, 96, 768), targets: WIDE },
  glove: { load: () => realWorkload("glove"), targets: WIDE },
  codebook: {
    load: () => firstRows(realWorkload("codebook"), 100_000, 16_384),
    targets: { "default fit": 10, predict: 15, nearest: 15 },
  },
};

const outcomeOf = ({ centers, labels, summary }: Model): unknown => [centers, labels, summary.cost];

async function jobsOf(workload: Rows): Promise<Record<keyof typeof WIDE, Job>> {
  const { data, k } = workload;
  const initialCenters = sharedStart(workload);
  const model = await kmeans(initialCenters, k, { initialCenters, maxIter: 0, backend: "cpu" });
  return {
    "10 iterations": (run) => kmeans(data, k, { initialCenters, maxIter: 10, tol: 0, ...run }).then(outcomeOf),
    "default fit": (run) => kmeans(data, k, run).then(outcomeOf),
    predict: (run) => model.predict(data, run),
    nearest: (run) => model.nearest(data, NEAREST, run),
  };
}

const megabytes = (bytes: number): string => `${(bytes / 1e6).toFixed(1)} MB`;

const gpu = await offerReplayedGpu();
// This uses every kernel, so that their known-answer tests stay out of the recordings.
await kmeans(gaussian(12_500, 64, 256).data, 256, { maxIter: 6, backend: "webgpu" });
console.log(`Recorded on ${gpu.adapterName}. Chosen for ${ASSUMED.gigaflops} GFLOP/s and ${ASSUMED.roundTripMs} ms.`);

const asked = process.argv.slice(2);
for (const [name, { load, targets }] of Object.entries(WORKLOADS)) {
  if (asked.length > 0 && !asked.includes(name)) continue;
  const workload = load();
  const jobs = await jobsOf(workload);
  const lines = [];
  for (const [title, target] of Object.entries(targets)) {
    const job = jobs[title as keyof typeof WIDE];
    const onGpu = (): Promise<unknown> => job({ threads: THREADS });
    const recording = await gpu.record(onGpu);
    const [cpu, host] = await takeTurns(
      [contender(() => job({ threads: THREADS, backend: "cpu" })), contender(() => gpu.replay(recording, onGpu))],
      ROUNDS,
    );
    const { result, traffic } = host.result;
    if (!isDeepStrictEqual(result, cpu.result)) throw new Error(`The backends differ on ${name}, ${title}.`);
    if (traffic.readbacks === 0) throw new Error(`The GPU had no part in ${name}, ${title}.`);
    const ratio = cpu.seconds / host.seconds;
    lines.push({
      Job: title,
      CPU: duration(cpu.seconds),
      Host: duration(host.seconds),
      Ratio: judged(times(ratio), ratio >= target),
      Target: `${target}×`,
      Readbacks: traffic.readbacks,
      Submits: traffic.submits,
      "Error scopes": traffic.errorScopes,
      Sent: megabytes(traffic.bytesSent),
      Read: megabytes(traffic.bytesRead),
    });
  }
  printTable(`${name}: ${workload.rows} × ${workload.data.cols}, k ${workload.k}, threads ${THREADS}`, lines);
}

if (asked.length === 0 || asked.includes("readbacks")) {
  const lines = [];
  for (const k of [256, 1024, 4096]) {
    const recording = await gpu.record(() => kmeans(gaussian(32_768, 32, k).data, k, { backend: "webgpu" }));
    lines.push({ k, Readbacks: recording.flat().length });
  }
  printTable("The default fit of 32768 × 32 with every step on the GPU (target: no faster than log k)", lines);
}
