// What a user gets who changes nothing, against the same from scikit-learn.
import { kmeans } from "generalized-kmeans";
import { duration, judged, mean, printTable, times } from "../support/measure.js";
import { python } from "../support/python.js";
import { MAIN_WORKLOADS, realWorkload } from "../support/workloads.js";

const SEEDS = 5;

const rows = [];
for (const { name, data, file, k } of MAIN_WORKLOADS.map(realWorkload)) {
  const theirs = python<{ seconds: number; centers: number[][] }[]>("lloyd", "sklearn_defaults", {
    file,
    k,
    seeds: SEEDS,
  });
  const ours = [];
  await kmeans(data, k, { maxIter: 2, initMode: "random" });
  for (let seed = 0; seed < SEEDS; seed++) {
    const started = performance.now();
    const { centers } = await kmeans(data, k, { seed });
    ours.push({ seconds: (performance.now() - started) / 1000, centers });
  }
  const [ourTime, theirTime] = [ours, theirs].map((fits) => mean(fits.map(({ seconds }) => seconds)));
  const [ourCost, theirCost] = [ours, theirs].map((fits) => {
    return mean(python<number[]>("lloyd", "costs", { file, solutions: fits.map(({ centers }) => centers) }));
  });
  rows.push({
    Data: name,
    Ours: duration(ourTime),
    "scikit-learn": duration(theirTime),
    "Speed-up": judged(times(theirTime / ourTime), theirTime >= 2 * ourTime),
    "Cost ratio": judged((ourCost / theirCost).toFixed(4), ourCost <= theirCost),
  });
}
printTable(`Defaults, mean of ${SEEDS} seeds (targets: 2×, and a cost no higher)`, rows);
