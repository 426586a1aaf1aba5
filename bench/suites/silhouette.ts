// The exact Euclidean silhouette of 20,000 × 64, against scikit-learn's. The target is to be at least as fast.
import { kmeans, silhouette } from "generalized-kmeans";
import { duration, judged, printTable, timed, times } from "../support/measure.js";
import { python, share } from "../support/python.js";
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
  const ours = await timed(() => silhouette(data, labels, run), 3);
  const peer = python<{ seconds: number; score: number }>("silhouette", "sklearn", {
    file,
    labels: share("silhouette-labels", labels, 1),
  });
  lines.push({
    Data: name,
    Ours: duration(ours.seconds),
    "scikit-learn": duration(peer.seconds),
    "Speed-up": judged(times(peer.seconds / ours.seconds), ours.seconds <= peer.seconds),
    "Scores differ by": Math.abs(ours.result - peer.score).toExponential(0),
  });
}
printTable("Exact silhouette of 20,000 × 64 on the CPU", lines);
