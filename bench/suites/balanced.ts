// Balanced k-means against a plain fit of the same rows, both with default options.
import { BalancedKMeans, GeneralizedKMeans } from "generalized-kmeans";
import { duration, judged, printTable, times } from "../support/measure.js";
import { contender, takeTurns } from "../support/turns.js";
import { gaussianRows, realWorkload } from "../support/workloads.js";

const ROWS = 100_000;
const COLS = 16;
const K = 50;

// The farther the plain clusters are from even, the more there is to do.
const inputs = {
  noise: gaussianRows(ROWS, COLS, 1, 0),
  "50 blobs": gaussianRows(ROWS, COLS, 50, 3),
  "20 blobs": gaussianRows(ROWS, COLS, 20, 3),
  tiles: realWorkload("tiles").data.data.subarray(0, ROWS * COLS),
};

const spread = (sizes: readonly number[]): string => `${Math.min(...sizes)} to ${Math.max(...sizes)}`;

const rows = [];
for (const [name, values] of Object.entries(inputs)) {
  const data = { data: values, cols: COLS };
  const [plain, balanced] = await takeTurns(
    [
      contender(() => new GeneralizedKMeans({ k: K }).fit(data, { backend: "cpu" })),
      contender(() => new BalancedKMeans({ k: K }).fit(data, { backend: "cpu" })),
    ],
    3,
  );
  const ratio = balanced.seconds / plain.seconds;
  rows.push({
    Data: name,
    Plain: duration(plain.seconds),
    Balanced: duration(balanced.seconds),
    "Time ratio": judged(times(ratio), ratio <= 10),
    "Plain sizes": spread(plain.result.summary.clusterSizes),
    "Balanced sizes": spread(balanced.result.summary.clusterSizes),
    "Cost ratio": (balanced.result.summary.cost / plain.result.summary.cost).toFixed(4),
  });
}
printTable(`Balanced k-means, ${ROWS} × ${COLS}, k ${K} (target: at most 10× the time)`, rows);
