// gkmeans info --benchmark: the same fits on both backends.
import { kmeans } from "../index.js";
import { tabulate } from "./report.js";
import { showProgress, stopProgress } from "./terminal.js";

export interface Comparison {
  readonly rows: number;
  readonly cols: number;
  readonly k: number;
  readonly cpuSeconds: number;
  /** Null without an adapter. */
  readonly gpuSeconds: number | null;
  readonly identical: boolean | null;
}

const JOBS = [
  { cols: 32, k: 32, leastRows: 16_384, mostRows: 2 ** 20 },
  { cols: 96, k: 2048, leastRows: 4096, mostRows: 2 ** 18 },
];

const ITERATIONS = 10;

/** A job's rows are multiplied by GROWTH while both backends together would still take less than JOB_SECONDS. */
const GROWTH = 4;
const JOB_SECONDS = 12;

function uniformValues(length: number): Float32Array {
  let state = 1;
  return new Float32Array(length).map(() => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  });
}

async function timeFit(
  data: Float32Array,
  cols: number,
  k: number,
  backend: "cpu" | "webgpu",
): Promise<{ seconds: number; outcome: string }> {
  const initialCenters = Array.from({ length: k }, (_, row) => data.subarray(row * cols, (row + 1) * cols));
  const start = performance.now();
  const model = await kmeans({ data, cols }, k, { initialCenters, maxIter: ITERATIONS, tol: 0, backend });
  const seconds = (performance.now() - start) / 1000;
  return { seconds, outcome: JSON.stringify([model.summary.cost, model.centers, [...model.labels]]) };
}

/** Each job starts small and grows, which warms both backends up and suits its size to the machine. */
export async function compareBackends(hasAdapter: boolean): Promise<Comparison[]> {
  const comparisons: Comparison[] = [];
  for (const { cols, k, leastRows, mostRows } of JOBS) {
    for (let rows = leastRows; ; rows *= GROWTH) {
      showProgress(`Timing ${rows} × ${cols} with k = ${k}`);
      const data = uniformValues(rows * cols);
      const cpu = await timeFit(data, cols, k, "cpu");
      const gpu = hasAdapter ? await timeFit(data, cols, k, "webgpu") : undefined;
      const identical = gpu ? gpu.outcome === cpu.outcome : null;
      const hasTime = GROWTH * (cpu.seconds + (gpu?.seconds ?? 0)) < JOB_SECONDS;
      if (hasTime && rows < mostRows && identical !== false) continue;
      comparisons.push({ rows, cols, k, cpuSeconds: cpu.seconds, gpuSeconds: gpu?.seconds ?? null, identical });
      break;
    }
  }
  stopProgress();
  return comparisons;
}

export function comparisonTable(comparisons: readonly Comparison[]): string[] {
  const column = (heading: string, cell: (job: Comparison) => string): string[] => [heading, ...comparisons.map(cell)];
  const duration = (seconds: number | null): string => (seconds === null ? "-" : `${seconds.toFixed(2)} s`);
  return tabulate([
    column(`${ITERATIONS} iterations of`, ({ rows, cols }) => `${rows} × ${cols}`),
    column("k", ({ k }) => `${k}`),
    column("cpu", ({ cpuSeconds }) => duration(cpuSeconds)),
    column("webgpu", ({ gpuSeconds }) => duration(gpuSeconds)),
    column("cpu / webgpu", ({ cpuSeconds, gpuSeconds }) =>
      gpuSeconds ? `${(cpuSeconds / gpuSeconds).toFixed(2)}×` : "-",
    ),
    column("models", ({ identical }) => (identical === null ? "-" : identical ? "identical" : "DIFFERENT")),
  ]);
}
