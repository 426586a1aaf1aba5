// CoresetKMeans against this library's own full fit, each with its defaults.
import { join } from "node:path";
import { CoresetKMeans, type DenseData, GeneralizedKMeans } from "generalized-kmeans";
import { readTable } from "generalized-kmeans/node";
import { duration, judged, printTable, times } from "../support/measure.js";
import { contender, takeTurns } from "../support/turns.js";
import { gaussianRows } from "../support/workloads.js";

const K = 100;
const run = { backend: "cpu" } as const;

/** Delay, distance and time of day of 3 million flights, standardised beforehand so that neither fit pays for it. */
async function flights(): Promise<DenseData> {
  const table = await readTable(join(import.meta.dirname, "../../node_modules/vega-datasets/data/flights-3m.parquet"));
  const data = new Float32Array(table.numRows * 3);
  for (const [col, name] of ["delay", "distance", "date"].entries()) {
    const values = Float64Array.from(table.getChild(name) ?? [], (value) => Number(value) % 86_400_000);
    const center = values.reduce((total, value) => total + value) / values.length;
    const deviation = Math.sqrt(values.reduce((total, value) => total + (value - center) ** 2, 0) / values.length);
    for (let row = 0; row < values.length; row++) data[row * 3 + col] = (values[row] - center) / deviation;
  }
  return { data, cols: 3 };
}

const workloads = {
  flights,
  "300 overlapping Gaussians": async () => ({ data: gaussianRows(3_000_000, 16, 300, 1.5), cols: 16 }),
};

const results = [];
for (const [name, make] of Object.entries(workloads)) {
  const data = await make();
  const [coreset, { seconds, result: full }] = await takeTurns(
    [
      contender(() => new CoresetKMeans({ k: K }).fit(data, run)),
      contender(() => new GeneralizedKMeans({ k: K }).fit(data, run)),
    ],
    3,
  );
  const costRatio = coreset.result.summary.cost / full.summary.cost;
  results.push({
    Data: `${name}, ${full.labels.length.toLocaleString("en")} × ${data.cols}`,
    "Coreset fit": duration(coreset.seconds),
    "Full fit": duration(seconds),
    "Speed-up": judged(times(seconds / coreset.seconds), seconds >= 10 * coreset.seconds),
    "Cost over the full fit's": judged(costRatio.toFixed(4), costRatio <= 1.03),
  });
}
printTable(`CoresetKMeans, k = ${K}, default options, CPU`, results);
