// How often the defaults put exactly one centre in every true cluster.
// GKMEANS_SIPU names a folder with the sets of Fränti and Sieranoja (2018), as in gagolews/clustering-data-v1.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { type DivergenceName, kmeans } from "generalized-kmeans";
import { duration, judged, printTable } from "../support/measure.js";
import { pythonContender } from "../support/python.js";
import { centroidIndex, type Distance, meansByLabel, squaredDistance } from "../support/quality.js";
import { type Contender, contender, takeTurnsBySeed } from "../support/turns.js";
import { madeWorkload, uniformStream, type Workload } from "../support/workloads.js";

const SEEDS = 20;
const SIPU = ["a1", "a2", "a3", "s1", "s2", "s3", "s4", "unbalance", "d31", "birch1", "birch2"];

type Centers = number[][];

function ours({ data, k }: Workload, divergence?: DivergenceName): Contender<Centers> {
  return contender(async (seed) => (await kmeans(data, k, { seed, divergence })).centers);
}

/** The mean time, and the number of seeds that are solved. */
async function trial(
  player: Contender<Centers>,
  truth: Centers,
  distance = squaredDistance,
): Promise<{ seconds: number; solved: number }> {
  const [{ seconds, results }] = await takeTurnsBySeed([player], SEEDS);
  return { seconds, solved: results.filter((centers) => centroidIndex(centers, truth, distance) === 0).length };
}

async function sipuRow(folder: string, name: string): Promise<Record<string, string>> {
  const numbers = (kind: string): number[] =>
    gunzipSync(readFileSync(join(folder, `${name}.${kind}.gz`)))
      .toString()
      .trim()
      .split(/\s+/)
      .map(Number);
  const labels = numbers("labels0");
  const workload = madeWorkload(name, Float32Array.from(numbers("data")), 2, new Set(labels).size);
  const truth = meansByLabel(workload.data, labels);
  const peer = (restarts: number): Contender<Centers> =>
    pythonContender("lloyd", "sklearn_defaults", { file: workload.file, k: workload.k, restarts });
  const once = await trial(peer(1), truth);
  const tenTimes = await trial(peer(10), truth);
  const { seconds, solved } = await trial(ours(workload), truth);
  return {
    Set: `${name}, k ${workload.k}`,
    Ours: judged(`${solved}`, solved >= SEEDS - 1),
    "Our time": judged(duration(seconds), seconds < tenTimes.seconds),
    "scikit-learn": `${once.solved}`,
    "With n_init=10": `${tenTimes.solved}`,
    "Its time": duration(tenTimes.seconds),
  };
}

/** A 7 × 7 grid of overlapping gamma clusters, spaced as the divergence expects: by square roots or by logarithms. */
async function plantedRow(divergence: "kl" | "itakuraSaito"): Promise<Record<string, string>> {
  const uniform = uniformStream(3);
  const gamma = (shape: number): number => {
    let total = 0;
    for (let term = 0; term < shape; term++) total -= Math.log(uniform());
    return total;
  };
  const draw = (step: number): number =>
    divergence === "kl" ? gamma(Math.round((3 + 2.4 * step) ** 2)) : gamma(25) * 2.6 ** step;
  const labels = Int32Array.from({ length: 49 * 150 }, (_, row) => row % 49);
  const values = Float32Array.from(
    Array.from(labels).flatMap((label) => [draw(label % 7), draw(Math.floor(label / 7))]),
  );
  const workload = madeWorkload(divergence, values, 2, 49);
  const term = (x: number, c: number): number =>
    divergence === "kl" ? x * Math.log(x / c) - x + c : x / c - Math.log(x / c) - 1;
  const distance: Distance = (row, center) => term(row[0], center[0]) + term(row[1], center[1]);
  const { seconds, solved } = await trial(ours(workload, divergence), meansByLabel(workload.data, labels), distance);
  return { Divergence: divergence, Ours: judged(`${solved}`, solved >= SEEDS - 1), "Our time": duration(seconds) };
}

const folder = process.env.GKMEANS_SIPU;
const rows = [];
for (const name of folder ? SIPU : []) rows.push(await sipuRow(folder as string, name));
if (folder) printTable(`SIPU sets solved, of ${SEEDS} seeds (targets: 19, in less time than n_init=10)`, rows);
else console.log("Set GKMEANS_SIPU to the folder of the SIPU sets to include them.");
printTable(`49 planted clusters solved, of ${SEEDS} seeds (target: 19)`, [
  await plantedRow("kl"),
  await plantedRow("itakuraSaito"),
]);
