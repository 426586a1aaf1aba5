// Bisecting k-means with default options, against scikit-learn's on all cores. Both split the costliest leaf.
import { BisectingKMeans } from "generalized-kmeans";
import { duration, judged, mean, printTable, times } from "../support/measure.js";
import { pythonContender } from "../support/python.js";
import { contender, takeTurnsBySeed } from "../support/turns.js";
import { MAIN_WORKLOADS, realWorkload } from "../support/workloads.js";

const SEEDS = 5;

const rows = [];
for (const name of MAIN_WORKLOADS) {
  const workload = realWorkload(name);
  const { data, file, k } = workload;
  const [peer, ours] = await takeTurnsBySeed(
    [
      pythonContender<number>("bisecting", "sklearn_defaults", { file, k }),
      contender(async (seed) => (await new BisectingKMeans({ k, seed }).fit(data, { backend: "cpu" })).summary.cost),
    ],
    SEEDS,
  );
  const costRatio = mean(ours.results) / mean(peer.results);
  rows.push({
    Data: `${name}, ${workload.rows} × ${data.cols}, k ${k}`,
    Ours: duration(ours.seconds),
    "scikit-learn": duration(peer.seconds),
    "Speed-up": judged(times(peer.seconds / ours.seconds), ours.seconds <= peer.seconds),
    "Cost ratio": judged(costRatio.toFixed(4), costRatio <= 1.01),
  });
}
printTable(`Bisecting k-means, mean of ${SEEDS} seeds (target: 1× at a cost ratio of at most 1.01)`, rows);
