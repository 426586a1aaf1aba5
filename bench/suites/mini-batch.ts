// MiniBatchKMeans against scikit-learn's, each with its defaults. Both label all rows, and both costs are in f64.
import { MiniBatchKMeans } from "generalized-kmeans";
import { duration, judged, mean, printTable, times } from "../support/measure.js";
import { python, pythonContender } from "../support/python.js";
import { contender, takeTurnsBySeed } from "../support/turns.js";
import { MAIN_WORKLOADS, realWorkload } from "../support/workloads.js";

const SEEDS = 5;

const results = [];
for (const name of MAIN_WORKLOADS) {
  const { data, file, rows, k } = realWorkload(name);
  const [peer, ours] = await takeTurnsBySeed(
    [
      pythonContender<number[][]>("mini_batch", "sklearn_defaults", { file, k }),
      contender((seed) => new MiniBatchKMeans({ k, seed }).fit(data, { backend: "cpu" })),
    ],
    SEEDS,
  );
  const summaries = ours.results.map(({ summary }) => summary);
  const theirCosts = python<number[]>("lloyd", "costs", { file, solutions: peer.results });
  const costRatio = mean(summaries.map(({ cost }) => cost)) / mean(theirCosts);
  results.push({
    Data: `${name}, ${rows.toLocaleString("en")} × ${data.cols}, k = ${k}`,
    Batches: Math.round(mean(summaries.map(({ iterations }) => iterations))),
    Ours: duration(ours.seconds),
    "scikit-learn": duration(peer.seconds),
    "Speed-up": judged(times(peer.seconds / ours.seconds), ours.seconds <= peer.seconds),
    "Our cost over theirs": judged(costRatio.toFixed(4), costRatio <= 1.01),
  });
}
printTable(`Mini-batch k-means, mean of ${SEEDS} seeds (target: 1× at a cost ratio of at most 1.01)`, results);
