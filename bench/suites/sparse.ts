// TF-IDF of made-up documents: 100,000 × 50,000 with 100 values a row. Words follow Zipf's law, half of them by topic.
import { GeneralizedKMeans } from "generalized-kmeans";
import { duration, judged, printTable, times } from "../support/measure.js";
import { pythonContender, share } from "../support/python.js";
import { contender, takeTurns } from "../support/turns.js";
import { uniformStream } from "../support/workloads.js";

const [ROWS, COLS, WORDS, K, TOPICS, ITERATIONS] = [100_000, 50_000, 100, 50, 200, 20];

function documents(): { indptr: Int32Array; indices: Int32Array; values: Float32Array; cols: number } {
  const uniform = uniformStream(5);
  const indices = new Int32Array(ROWS * WORDS);
  const frequencies = new Int32Array(COLS);
  for (let row = 0; row < ROWS; row++) {
    const topic = Math.floor(uniform() * TOPICS) * (COLS / TOPICS);
    const words = new Set<number>();
    while (words.size < WORDS) words.add((Math.floor(COLS ** uniform()) + (uniform() < 0.5 ? topic : 0)) % COLS);
    indices.set(Int32Array.from(words).sort(), row * WORDS);
    for (const word of words) frequencies[word]++;
  }
  const values = new Float32Array(indices.length);
  for (let start = 0; start < values.length; start += WORDS) {
    const row = Array.from(
      indices.subarray(start, start + WORDS),
      (word) => (1 - Math.log(uniform())) * Math.log(ROWS / frequencies[word]),
    );
    const length = Math.hypot(...row);
    for (const [entry, value] of row.entries()) values[start + entry] = value / length;
  }
  return { indptr: Int32Array.from({ length: ROWS + 1 }, (_, row) => row * WORDS), indices, values, cols: COLS };
}

const data = documents();
const initialCenters = Array.from({ length: K }, (_, row) => {
  const center = new Float64Array(COLS);
  for (let entry = row * WORDS; entry < (row + 1) * WORDS; entry++) center[data.indices[entry]] = data.values[entry];
  return center;
});
const files = {
  indices: share("words", data.indices, WORDS),
  values: share("tf-idf", data.values, WORDS),
  cols: COLS,
  k: K,
};

const rows = [];
for (const [name, options, iterations] of [
  [`Same start, ${ITERATIONS} iterations`, { initialCenters, maxIter: ITERATIONS, tol: 0 }, ITERATIONS],
  ["Defaults", { k: K }, null],
] as const) {
  const estimator = new GeneralizedKMeans(options);
  const [theirs, { seconds, result: cost }] = await takeTurns(
    [
      pythonContender<number>("sparse", "sklearn_fit", { ...files, iterations }),
      contender(async () => (await estimator.fit(data, { backend: "cpu" })).summary.cost),
    ],
    1,
  );
  const peakMegabytes = process.resourceUsage().maxRSS / 1000;
  rows.push({
    Fit: name,
    Ours: duration(seconds),
    "scikit-learn": duration(theirs.seconds),
    "Speed-up": judged(times(theirs.seconds / seconds), seconds <= theirs.seconds),
    "Cost ratio": (cost / theirs.result).toFixed(4),
    "Our peak memory": judged(`${Math.round(peakMegabytes)} MB`, peakMegabytes < 1000),
  });
}
printTable(`Sparse rows, k ${K} (targets: 1×, in under 1 GB)`, rows);
