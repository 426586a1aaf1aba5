// How long overlapping fits keep the event loop waiting, as a timer of 1 ms sees it.
import { kmeans } from "generalized-kmeans";
import { duration, judged, printTable } from "../support/measure.js";

const [ROWS, COLS, K] = [20_000, 16, 20];
const data = { data: Float32Array.from({ length: ROWS * COLS }, Math.random), cols: COLS };
const fit = (seed: number): Promise<unknown> => kmeans(data, K, { seed, maxIter: 20, backend: "cpu", threads: 1 });

await fit(0);
const results = [];
for (const fits of [1, 10, 40]) {
  const gaps: number[] = [];
  const started = performance.now();
  let last = started;
  const tick = (): void => {
    gaps.push(performance.now() - last);
    last = performance.now();
  };
  const timer = setInterval(tick, 1);
  await Promise.all(Array.from({ length: fits }, (_, seed) => fit(seed)));
  clearInterval(timer);
  tick();
  gaps.sort((a, b) => a - b);
  const gapAt = (share: number): number => gaps[Math.floor(share * (gaps.length - 1))];
  results.push({
    Fits: fits,
    "Time for all": duration((last - started) / 1000),
    "Median gap": duration(gapAt(0.5) / 1000),
    "99th percentile": judged(duration(gapAt(0.99) / 1000), gapAt(0.99) <= 15),
    Longest: duration(gapAt(1) / 1000),
  });
}
printTable(`Fits of ${ROWS} × ${COLS} with k = ${K}, all on the calling thread (target: near 10 ms)`, results);
