// Bisecting k-means with default options, against scikit-learn's on all cores. Both split the costliest leaf.
import { BisectingKMeans } from "generalized-kmeans";
import { duration, judged, mean, printTable, times } from "../support/measure.js";
import { python } from "../support/python.js";
import { MAIN_WORKLOADS, realWorkload, type Workload } from "../support/workloads.js";

const SEEDS = 3;

interface Fit {
  seconds: number;
  cost: number;
}

async function fitOurs({ data, k }: Workload): Promise<Fit[]> {
  await new BisectingKMeans({ k: 2, maxIter: 2 }).fit(data, { backend: "cpu" });
  const fits: Fit[] = [];
  for (let seed = 0; seed < SEEDS; seed++) {
    const started = performance.now();
    const { summary } = await new BisectingKMeans({ k, seed }).fit(data, { backend: "cpu" });
    fits.push({ seconds: (performance.now() - started) / 1000, cost: summary.cost });
  }
  return fits;
}

function average(fits: readonly Fit[]): Fit {
  return { seconds: mean(fits.map(({ seconds }) => seconds)), cost: mean(fits.map(({ cost }) => cost)) };
}

const rows = [];
for (const name of MAIN_WORKLOADS) {
  const workload = realWorkload(name);
  const { file, k } = workload;
  const peer = average(python<Fit[]>("bisecting", "sklearn_defaults", { file, k, seeds: SEEDS }));
  const ours = average(await fitOurs(workload));
  rows.push({
    Data: `${name}, ${workload.rows} × ${workload.data.cols}, k ${k}`,
    Ours: duration(ours.seconds),
    "scikit-learn": duration(peer.seconds),
    "Speed-up": judged(times(peer.seconds / ours.seconds), ours.seconds <= peer.seconds),
    "Cost ratio": judged((ours.cost / peer.cost).toFixed(4), ours.cost <= 1.01 * peer.cost),
  });
}
printTable(`Bisecting k-means, mean of ${SEEDS} seeds (target: 1× at a cost ratio of at most 1.01)`, rows);
