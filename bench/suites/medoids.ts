// FasterPAM on 10,000 × 64, against the kmedoids package with its distance matrix. The target is to be at least as
// fast, at a cost within 0.5%.
import { KMedoids } from "generalized-kmeans";
import { duration, judged, printTable, times } from "../support/measure.js";
import { pythonContender } from "../support/python.js";
import { contender, takeTurns } from "../support/turns.js";
import { gaussianRows, madeWorkload, realWorkload } from "../support/workloads.js";

const [ROWS, COLS] = [10_000, 64];
const thumbs = realWorkload("thumbs").data.data.subarray(0, ROWS * COLS);
const workloads = [
  madeWorkload("medoids-thumbs", thumbs, COLS, 10),
  madeWorkload("medoids-thumbs", thumbs, COLS, 100),
  madeWorkload("medoids-blobs", gaussianRows(ROWS, COLS, 30, 1), COLS, 30),
];

const lines = [];
for (const { name, data, file, k } of workloads) {
  const [peer, ours] = await takeTurns(
    [
      pythonContender<number>("medoids", "fasterpam", { file, k }),
      contender(() => new KMedoids({ k }).fit(data, { backend: "cpu" })),
    ],
    3,
  );
  const ratio = ours.result.summary.cost / peer.result;
  lines.push({
    Data: name.replace("medoids-", ""),
    k,
    Ours: duration(ours.seconds),
    kmedoids: duration(peer.seconds),
    "Speed-up": judged(times(peer.seconds / ours.seconds), ours.seconds <= peer.seconds),
    "Our cost over theirs": judged(ratio.toFixed(4), ratio <= 1.005),
  });
}
printTable("FasterPAM on 10,000 × 64 on the CPU", lines);
