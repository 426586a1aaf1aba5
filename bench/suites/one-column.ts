// The exact fit of one column, against simple-statistics' ckmeans. Both are given a plain array, on one thread.
import { kmeans } from "generalized-kmeans";
import { seededRandom } from "../../src/core/random.js";
import { peerFile } from "../support/javascript-peers.js";
import { duration, judged, mean, printTable, timed, times } from "../support/measure.js";
import { contender, takeTurns } from "../support/turns.js";

const ROWS = 100_000;
const K = 10;
const RUN = { backend: "cpu", threads: 1 } as const;

const { ckmeans } = await import(peerFile("simple-statistics/dist/simple-statistics.mjs").href);

const random = seededRandom(1);
const normal = (): number => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
const column = (draw: () => number): number[] => Array.from({ length: ROWS }, draw);
const COLUMNS = {
  uniform: column(random),
  "log-normal": column(() => Math.exp(normal())),
  "ten groups": column(() => 6 * Math.floor(10 * random()) + normal()),
  "whole numbers": column(() => Math.round(100 * normal())),
};

function costOf(groups: readonly number[][]): number {
  let cost = 0;
  for (const group of groups) {
    const center = mean(group);
    for (const value of group) cost += (value - center) ** 2;
  }
  return cost;
}

const results = [];
for (const [name, values] of Object.entries(COLUMNS)) {
  const [ours, theirs] = await takeTurns(
    [contender(() => kmeans(values, K, RUN)), contender<number[][]>(async () => ckmeans(values, K))],
    3,
  );
  const ratio = ours.result.summary.cost / costOf(theirs.result);
  results.push({
    Data: name,
    Ours: duration(ours.seconds),
    ckmeans: duration(theirs.seconds),
    "Speed-up": judged(times(theirs.seconds / ours.seconds), ours.seconds <= theirs.seconds),
    "Our cost over theirs": judged(ratio.toFixed(9), ratio < 1 + 1e-9),
  });
}
printTable("100,000 values, k = 10 (targets: no slower, and the same cost)", results);

const others = [];
for (const divergence of ["l1", "kl", "itakuraSaito"] as const) {
  const { seconds } = await timed(() => kmeans(COLUMNS["log-normal"], K, { ...RUN, divergence }), 3);
  others.push({ Divergence: divergence, Ours: duration(seconds) });
}
printTable("The log-normal values under other divergences", others);
