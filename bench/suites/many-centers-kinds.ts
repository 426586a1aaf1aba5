// The default fit with 1,024 centres under other divergences, and at ten times the rows.
import { type Data, type GeneralizedKMeansOptions, kmeans } from "generalized-kmeans";
import { duration, judged, printTable, times } from "../support/measure.js";
import { contender, takeTurnsBySeed } from "../support/turns.js";
import { gaussianRows, realWorkload } from "../support/workloads.js";

const K = 1024;
const PLAIN = { initMode: "k-means++", localSearch: false, maxIter: 25 } as const;

const fit = (data: Data, options: GeneralizedKMeansOptions = {}) =>
  contender(async (seed) => (await kmeans(data, K, { ...options, seed })).summary.cost);

/** The 64 grey levels of a thumbnail, rounded to whole counts. */
function counts(): Data {
  const { data, cols } = realWorkload("thumbs").data;
  return { data: data.map((value) => Math.round(value)), cols };
}

const rows = [];
for (const [name, data, divergence] of [
  ["tokens", realWorkload("tokens").data, "spherical"],
  ["counts", counts(), "generalizedI"],
] as const) {
  const [ours] = await takeTurnsBySeed([fit(data, { divergence })], 1);
  const plain = await fit(data, { divergence, ...PLAIN }).run(0);
  rows.push({
    Data: `${name}, ${divergence}`,
    Default: duration(ours.seconds),
    "k-means++ and 25 iterations": duration(plain.seconds),
    "Cost ratio": (ours.results[0] / plain.result).toFixed(4),
  });
}
printTable("Other divergences", rows);

const blobs = (count: number): Data => ({ data: gaussianRows(count, 64, 2 * K, 0.5), cols: 64 });
const [small, large] = await takeTurnsBySeed([fit(blobs(200_000)), fit(blobs(2_000_000))], 1);
const growth = large.seconds / small.seconds;
printTable("Overlapping blobs in 64 columns (target: 10×)", [
  {
    "200,000 rows": duration(small.seconds),
    "2,000,000 rows": duration(large.seconds),
    Growth: judged(times(growth), growth <= 10),
  },
]);
