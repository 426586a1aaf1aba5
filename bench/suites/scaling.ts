// Time and memory as the rows grow, the cost of tiny fits, and how long the event loop and an abort wait.
import { execFileSync } from "node:child_process";
import { monitorEventLoopDelay } from "node:perf_hooks";
import { kmeans } from "generalized-kmeans";
import { duration, judged, printTable, times } from "../support/measure.js";
import { gaussianRows, realWorkload, rowAt } from "../support/workloads.js";

const K = 64;
const MIB = 2 ** 20;

interface Usage {
  seconds: number;
  /** Of the whole process. */
  peakBytes: number;
}

/** Peak memory never falls, so each size gets a process. */
async function measureHere(rows: number, cols: number): Promise<Usage> {
  await kmeans({ data: gaussianRows(50_000, cols, K, 1), cols }, K, { maxIter: 5 });
  const data = { data: gaussianRows(rows, cols, 200, 1), cols };
  const initialCenters = Array.from({ length: K }, (_, row) => rowAt({ data }, row));
  const started = performance.now();
  await kmeans(data, K, { initialCenters, maxIter: 20, tol: 0, backend: "cpu" });
  return { seconds: (performance.now() - started) / 1000, peakBytes: process.resourceUsage().maxRSS * 1024 };
}

function growthRow(rows: number, cols: number): Record<string, string> {
  const [small, large] = [rows, 10 * rows].map((count): Usage => {
    const args = [...process.execArgv, process.argv[1], `${count}`, `${cols}`];
    const runs = [0, 1, 2].map((): Usage => JSON.parse(execFileSync(process.execPath, args).toString()));
    return runs.sort((a, b) => a.seconds - b.seconds)[1];
  });
  const [slower, larger] = [large.seconds / small.seconds, large.peakBytes / small.peakBytes];
  const marginal = (large.peakBytes - small.peakBytes) / (9 * rows * cols * 4);
  return {
    Rows: `${rows.toLocaleString("en")} to ${(10 * rows).toLocaleString("en")} × ${cols}`,
    Time: `${duration(small.seconds)} to ${duration(large.seconds)}, ${judged(times(slower), slower <= 12)}`,
    "Peak memory": `${Math.round(small.peakBytes / MIB)} to ${Math.round(large.peakBytes / MIB)} MiB, ${judged(times(larger), larger <= 12)}`,
    "For each added byte of input, itself included": judged(times(marginal), marginal <= 2.5),
  };
}

async function tinyFits(gap: number): Promise<string> {
  const tiny = Array.from({ length: 20 }, (_, row) => [Math.sin(row) + (row % 3) * gap, Math.cos(3 * row)]);
  const started = performance.now();
  for (let seed = 0; seed < 1000; seed++) await kmeans(tiny, 3, { seed });
  const seconds = (performance.now() - started) / 1000;
  return judged(duration(seconds), seconds < 1);
}

async function responsiveness(): Promise<Record<string, string>> {
  const { data, k } = realWorkload("fashion");
  const delays = monitorEventLoopDelay({ resolution: 1 });
  let slowestAbort = 0;
  delays.enable();
  for (const wait of [30, 200, 700, 1500]) {
    const due = performance.now() + wait;
    await kmeans(data, k, { runs: 100, signal: AbortSignal.timeout(wait) }).catch(() => {});
    slowestAbort = Math.max(slowestAbort, performance.now() - due);
  }
  delays.disable();
  return {
    "Longest pause of the event loop, on fashion": duration(delays.max / 1e9),
    "Slowest abort": judged(duration(slowestAbort / 1000), slowestAbort < 100),
  };
}

const size = process.argv.slice(2).map(Number);
if (size.length > 0) console.log(JSON.stringify(await measureHere(size[0], size[1])));
else {
  printTable("1,000 fits of 20 rows, k 3 (target: 1 s)", [
    {
      "The first in the process": await tinyFits(4),
      "The next": await tinyFits(4),
      "On rows without clusters, where the search runs": await tinyFits(0),
    },
  ]);
  printTable("Long fits (target: an abort in 100 ms)", [await responsiveness()]);
  const rows = [growthRow(1_000_000, 3), growthRow(400_000, 32), growthRow(100_000, 256)];
  printTable(`Ten times the rows, k ${K}, 20 iterations, median of 3 (targets: 12×, and 2.5× the input)`, rows);
}
