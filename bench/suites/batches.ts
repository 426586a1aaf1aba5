// A fit of more rows than are ever held, and what the size of the batches does to its speed.
import { type BatchSource, kmeans } from "generalized-kmeans";
import { duration, judged, printTable, timed, times } from "../support/measure.js";

const COLS = 32;
const K = 16;
const NOISE_VALUES = 2 ** 20;

let state = 1;
function uniform(): number {
  state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
  return state / 2 ** 32;
}
const planted = Array.from({ length: K }, () => Float32Array.from({ length: COLS }, () => 10 * uniform()));
const noise = Float32Array.from({ length: NOISE_VALUES + COLS }, () => 4 * (uniform() - 0.5));

/** Makes the rows as they are asked for, sorted by cluster, which is the hard order for seeding. */
function generated(rows: number, batchRows: number): () => Generator<{ data: Float32Array; cols: number }> {
  return function* () {
    for (let start = 0; start < rows; start += batchRows) {
      const data = new Float32Array(Math.min(batchRows, rows - start) * COLS);
      fill(data, start, rows);
      yield { data, cols: COLS };
    }
  };
}

function fill(data: Float32Array, start: number, rows: number): void {
  for (let row = start, at = 0; at < data.length; row++) {
    const center = planted[Math.floor((row / rows) * K)];
    const offset = Math.imul(row, 0x9e3779b1) >>> 12;
    for (let col = 0; col < COLS; col++) data[at++] = center[col] + noise[offset + col];
  }
}

// This comes first, since the peak is that of the whole process.
const ROWS = 20_000_000;
let passes = 0;
const counted: BatchSource = () => {
  passes++;
  return generated(ROWS, 65_536)();
};
const started = performance.now();
const model = await kmeans(counted, K, { backend: "cpu" });
const seconds = (performance.now() - started) / 1000;
const peakBytes = process.resourceUsage().maxRSS * 1024;
const found = new Set(await model.predict(planted)).size;
printTable(`${ROWS.toLocaleString("en")} × ${COLS} in batches, k = ${K}, default options, CPU`, [
  {
    "Data as f32": `${((ROWS * COLS * 4) / 1e9).toFixed(2)} GB`,
    "Peak memory": judged(`${Math.round(peakBytes / 1e6)} MB`, peakBytes < 1e9),
    Passes: passes,
    "Time, making the rows included": duration(seconds),
    "Planted clusters found": judged(`${found} of ${K}`, found === K),
  },
]);

const SMALL = 500_000;
const [whole] = generated(SMALL, SMALL)();
const initialCenters = Array.from({ length: K }, (_, row) => whole.data.slice(row * COLS, (row + 1) * COLS));
const options = { initialCenters, maxIter: 5, tol: 0, backend: "cpu" } as const;
const inMemory = await timed(() => kmeans(whole, K, options), 3);
const results = [];
for (const batchRows of [10, 100, 10_000, SMALL]) {
  const source = function* () {
    const step = batchRows * COLS;
    for (let at = 0; at < whole.data.length; at += step) yield { data: whole.data.subarray(at, at + step), cols: COLS };
  };
  const { seconds, result } = await timed(() => kmeans(source, K, options), 3);
  const same = result.labels.every((label, row) => label === inMemory.result.labels[row]);
  results.push({
    "Rows in a batch": batchRows.toLocaleString("en"),
    Time: duration(seconds),
    "Against the fit in memory": times(seconds / inMemory.seconds),
    "Same labels": judged(same ? "yes" : "no", same),
  });
}
printTable(
  `${SMALL.toLocaleString("en")} × ${COLS}, k = ${K}, ${options.maxIter} iterations from the same centres`,
  results,
);
