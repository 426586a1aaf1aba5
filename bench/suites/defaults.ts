// What a user gets who changes nothing, against the same from scikit-learn.
import { kmeans } from "generalized-kmeans";
import { duration, judged, mean, printTable, times } from "../support/measure.js";
import { python, pythonContender } from "../support/python.js";
import { contender, takeTurnsBySeed } from "../support/turns.js";
import { MAIN_WORKLOADS, realWorkload } from "../support/workloads.js";

const SEEDS = 5;

const rows = [];
for (const { name, data, file, k } of MAIN_WORKLOADS.map(realWorkload)) {
  const [peer, ours] = await takeTurnsBySeed(
    [
      pythonContender<number[][]>("lloyd", "sklearn_defaults", { file, k }),
      contender(async (seed) => (await kmeans(data, k, { seed })).centers),
    ],
    SEEDS,
  );
  const [ourCost, theirCost] = [ours, peer].map(({ results }) =>
    mean(python<number[]>("lloyd", "costs", { file, solutions: results })),
  );
  rows.push({
    Data: name,
    Ours: duration(ours.seconds),
    "scikit-learn": duration(peer.seconds),
    "Speed-up": judged(times(peer.seconds / ours.seconds), peer.seconds >= 5 * ours.seconds),
    "Cost ratio": judged((ourCost / theirCost).toFixed(4), ourCost <= theirCost),
  });
}
printTable(`Defaults, mean of ${SEEDS} seeds (targets: 5×, and a cost no higher)`, rows);
