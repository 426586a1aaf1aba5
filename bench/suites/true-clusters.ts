// How often the defaults put exactly one centre in every true cluster.
// GKMEANS_SIPU names a folder with the sets of Fränti and Sieranoja (2018), as in gagolews/clustering-data-v1.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { type DivergenceName, kmeans } from "generalized-kmeans";
import { duration, judged, mean, printTable } from "../support/measure.js";
import { python } from "../support/python.js";
import { centroidIndex, type Distance, meansByLabel, squaredDistance } from "../support/quality.js";
import { madeWorkload, uniformStream, type Workload } from "../support/workloads.js";

const SEEDS = 20;
const SIPU = ["a1", "a2", "a3", "s1", "s2", "s3", "s4", "unbalance", "d31", "birch1", "birch2"];

interface Fit {
  seconds: number;
  centers: number[][];
}

async function fitEachSeed({ data, k }: Workload, divergence?: DivergenceName): Promise<Fit[]> {
  const fits = [];
  await kmeans(data, k, { divergence });
  for (let seed = 0; seed < SEEDS; seed++) {
    const started = performance.now();
    const { centers } = await kmeans(data, k, { seed, divergence });
    fits.push({ seconds: (performance.now() - started) / 1000, centers });
  }
  return fits;
}

const meanTime = (fits: Fit[]): number => mean(fits.map(({ seconds }) => seconds));
const solved = (fits: Fit[], truth: number[][], distance = squaredDistance): number =>
  fits.filter(({ centers }) => centroidIndex(centers, truth, distance) === 0).length;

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
  const peer = (restarts: number): Fit[] =>
    python("lloyd", "sklearn_defaults", { file: workload.file, k: workload.k, seeds: SEEDS, restarts });
  const [once, tenTimes, ours] = [peer(1), peer(10), await fitEachSeed(workload)];
  return {
    Set: `${name}, k ${workload.k}`,
    Ours: judged(`${solved(ours, truth)}`, solved(ours, truth) >= SEEDS - 1),
    "Our time": judged(duration(meanTime(ours)), meanTime(ours) < meanTime(tenTimes)),
    "scikit-learn": `${solved(once, truth)}`,
    "With n_init=10": `${solved(tenTimes, truth)}`,
    "Its time": duration(meanTime(tenTimes)),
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
  const fits = await fitEachSeed(workload, divergence);
  const found = solved(fits, meansByLabel(workload.data, labels), distance);
  return { Divergence: divergence, Ours: judged(`${found}`, found >= SEEDS - 1), "Our time": duration(meanTime(fits)) };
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
