// TF-IDF of made-up documents. Words follow Zipf's law, half of them by topic. A word's column is its number, or a hash of
// that, which leaves most columns empty.
import { GeneralizedKMeans } from "generalized-kmeans";
import { duration, judged, printTable, times } from "../support/measure.js";
import { pythonContender, share } from "../support/python.js";
import { contender, takeTurns } from "../support/turns.js";
import { uniformStream } from "../support/workloads.js";

const [TOPICS, ITERATIONS, HASH_BITS] = [200, 20, 18];

// In order of size, since the peak memory is the process's so far.
const CORPORA = [
  { rows: 1000, vocabulary: 7400, words: 30, k: 4, hashed: true, target: 1 },
  { rows: 10_000, vocabulary: 30_000, words: 60, k: 20, hashed: true, target: 1 },
  { rows: 100_000, vocabulary: 50_000, words: 100, k: 50, hashed: false, target: 1.5 },
];

function documents({ rows, vocabulary, words, hashed }: (typeof CORPORA)[number]) {
  const cols = hashed ? 2 ** HASH_BITS : vocabulary;
  const columnOf = (word: number): number => (hashed ? Math.imul(word + 1, 0x9e3779b1) >>> (32 - HASH_BITS) : word);
  const uniform = uniformStream(5);
  const indices = new Int32Array(rows * words);
  const frequencies = new Int32Array(cols);
  for (let row = 0; row < rows; row++) {
    const topic = Math.floor(uniform() * TOPICS) * (vocabulary / TOPICS);
    const bag = new Set<number>();
    while (bag.size < words) {
      bag.add(columnOf((Math.floor(vocabulary ** uniform()) + (uniform() < 0.5 ? topic : 0)) % vocabulary));
    }
    indices.set(Int32Array.from(bag).sort(), row * words);
    for (const col of bag) frequencies[col]++;
  }
  const values = new Float32Array(indices.length);
  for (let start = 0; start < values.length; start += words) {
    const row = Array.from(
      indices.subarray(start, start + words),
      (col) => (1 - Math.log(uniform())) * Math.log(rows / frequencies[col]),
    );
    const length = Math.hypot(...row);
    for (const [entry, value] of row.entries()) values[start + entry] = value / length;
  }
  return { indptr: Int32Array.from({ length: rows + 1 }, (_, row) => row * words), indices, values, cols };
}

const table = [];
for (const corpus of CORPORA) {
  const { rows, words, k, hashed, target } = corpus;
  const data = documents(corpus);
  const { indices, values, cols } = data;
  const initialCenters = Array.from({ length: k }, (_, row) => {
    const center = new Float64Array(cols);
    for (let entry = row * words; entry < (row + 1) * words; entry++) center[indices[entry]] = values[entry];
    return center;
  });
  const files = { indices: share("words", indices, words), values: share("tf-idf", values, words), cols, k };
  for (const [name, options, iterations] of [
    [`Same start, ${ITERATIONS} iterations`, { initialCenters, maxIter: ITERATIONS, tol: 0 }, ITERATIONS],
    ["Defaults", { k }, null],
  ] as const) {
    const estimator = new GeneralizedKMeans(options);
    const [theirs, { seconds, result: cost }] = await takeTurns(
      [
        pythonContender<number>("sparse", "sklearn_fit", { ...files, iterations }),
        contender(async () => (await estimator.fit(data, { backend: "cpu" })).summary.cost),
      ],
      hashed ? 3 : 1,
    );
    const peakMegabytes = process.resourceUsage().maxRSS / 1000;
    table.push({
      Rows: `${rows.toLocaleString("en")} × ${cols.toLocaleString("en")}, ${words} values each, k ${k}`,
      Fit: name,
      Ours: duration(seconds),
      "scikit-learn": duration(theirs.seconds),
      "Speed-up": judged(times(theirs.seconds / seconds), target * seconds <= theirs.seconds),
      "Cost ratio": (cost / theirs.result).toFixed(4),
      "Our peak memory": judged(`${Math.round(peakMegabytes)} MB`, peakMegabytes < 1000),
    });
  }
}
printTable("Sparse rows (targets: 1× on hashed columns and 1.5× on the rest, in under 1 GB)", table);
