// MiniBatchKMeans against scikit-learn's, each with its defaults. Both label all rows, and both costs are measured here.
import { kmeans, MiniBatchKMeans } from "generalized-kmeans";
import { duration, judged, mean, printTable, times } from "../support/measure.js";
import { python } from "../support/python.js";
import { MAIN_WORKLOADS, realWorkload } from "../support/workloads.js";

const SEEDS = 3;
const run = { backend: "cpu" } as const;

const results = [];
for (const name of MAIN_WORKLOADS) {
  const { data, file, rows, k } = realWorkload(name);
  await new MiniBatchKMeans({ k, maxIter: 20, initMode: "random" }).fit(data, run);
  const ours = [];
  for (let seed = 0; seed < SEEDS; seed++) {
    const started = performance.now();
    const { summary } = await new MiniBatchKMeans({ k, seed }).fit(data, run);
    ours.push({ seconds: (performance.now() - started) / 1000, ...summary });
  }
  const theirs = python<{ seconds: number; centers: number[][] }[]>("mini_batch", "sklearn_defaults", {
    file,
    k,
    seeds: SEEDS,
  });
  const theirCosts = [];
  for (const { centers } of theirs) {
    const options = { initialCenters: centers, maxIter: 0, emptyClusterStrategy: "drop", ...run } as const;
    theirCosts.push((await kmeans(data, k, options)).summary.cost);
  }
  const [ourTime, theirTime] = [ours, theirs].map((fits) => mean(fits.map(({ seconds }) => seconds)));
  const costRatio = mean(ours.map(({ cost }) => cost)) / mean(theirCosts);
  results.push({
    Data: `${name}, ${rows.toLocaleString("en")} × ${data.cols}, k = ${k}`,
    Batches: Math.round(mean(ours.map(({ iterations }) => iterations))),
    Ours: duration(ourTime),
    "scikit-learn": duration(theirTime),
    "Speed-up": judged(times(theirTime / ourTime), ourTime <= theirTime),
    "Our cost over theirs": judged(costRatio.toFixed(4), costRatio <= 1.01),
  });
}
printTable(`Mini-batch k-means, default options, CPU, mean of ${SEEDS} seeds`, results);
