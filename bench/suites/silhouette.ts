// The exact Euclidean silhouette of 20,000 × 64, against scikit-learn's. The target is to be at least as fast.
import { kmeans, silhouette } from "generalized-kmeans";
import { duration, judged, printTable, times } from "../support/measure.js";
import { pythonContender, share } from "../support/python.js";
import { contender, takeTurns } from "../support/turns.js";
import { gaussianRows, madeWorkload, realWorkload } from "../support/workloads.js";

const [ROWS, COLS, K] = [20_000, 64, 20];
const run = { backend: "cpu" } as const;
const sets = {
  thumbs: realWorkload("thumbs").data.data.subarray(0, ROWS * COLS),
  blobs: gaussianRows(ROWS, COLS, K, 1),
};

const lines = [];
for (const [name, values] of Object.entries(sets)) {
  const { data, file } = madeWorkload(`silhouette-${name}`, values, COLS, K);
  const { labels } = await kmeans(data, K, run);
  const [peer, ours] = await takeTurns(
    [
      pythonContender<number>("silhouette", "sklearn", { file, labels: share("silhouette-labels", labels, 1) }),
      contender(() => silhouette(data, labels, run)),
    ],
    3,
  );
  lines.push({
    Data: name,
    Ours: duration(ours.seconds),
    "scikit-learn": duration(peer.seconds),
    "Speed-up": judged(times(peer.seconds / ours.seconds), ours.seconds <= peer.seconds),
    "Scores differ by": Math.abs(ours.result - peer.result).toExponential(0),
  });
}
printTable("Exact silhouette of 20,000 × 64 on the CPU", lines);
