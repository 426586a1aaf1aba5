// Labelling one row at a time, against the loop that a user would write over `model.centers`.
import { GeneralizedKMeans } from "generalized-kmeans";
import { judged, printTable, times } from "../support/measure.js";

const SHAPES = [
  { cols: 32, k: 50 },
  { cols: 768, k: 256 },
];
const ROUNDS = 15;
const TERMS_PER_ROUND = 2e7;

const FORMULAS = {
  squaredEuclidean(row: number[], center: number[]): number {
    let total = 0;
    for (let col = 0; col < row.length; col++) {
      const difference = row[col] - center[col];
      total += difference * difference;
    }
    return total;
  },
  // The centres have unit length, and the row's changes no label.
  spherical(row: number[], center: number[]): number {
    let total = 0;
    for (let col = 0; col < row.length; col++) total += row[col] * center[col];
    return -total;
  },
  kl(row: number[], center: number[]): number {
    let total = 0;
    for (let col = 0; col < row.length; col++)
      total += row[col] * Math.log(row[col] / center[col]) - row[col] + center[col];
    return total;
  },
};

function plainLoop(centers: number[][], row: number[], formula: typeof FORMULAS.kl): number {
  let nearest = 0;
  let least = Infinity;
  for (let label = 0; label < centers.length; label++) {
    const distance = formula(row, centers[label]);
    if (distance < least) {
      least = distance;
      nearest = label;
    }
  }
  return nearest;
}

const divergences = Object.keys(FORMULAS) as (keyof typeof FORMULAS)[];
const results = [];
for (const { divergence, cols, k } of divergences.flatMap((divergence) =>
  SHAPES.map((shape) => ({ divergence, ...shape })),
)) {
  const formula = FORMULAS[divergence];
  const calls = Math.ceil(TERMS_PER_ROUND / (cols * k * (divergence === "kl" ? 10 : 1)));
  // Noise, on which no centre is much nearer than the rest, so that little is saved by abandoning a sum early.
  const noise = (count: number): number[][] =>
    Array.from({ length: count }, () => Array.from({ length: cols }, Math.random));
  const model = await new GeneralizedKMeans({ divergence, initialCenters: noise(k), maxIter: 2 }).fit(noise(8 * k));
  const rows = noise(100);
  const { centers } = model;
  // Each adds up its labels, which shows that they agree and keeps the work from being optimised away.
  const contenders = [
    () => {
      let total = 0;
      for (let call = 0; call < calls; call++) total += plainLoop(centers, rows[call % rows.length], formula);
      return total;
    },
    () => {
      let total = 0;
      for (let call = 0; call < calls; call++) total += model.predictSync([rows[call % rows.length]])[0];
      return total;
    },
    async () => {
      let total = 0;
      for (let call = 0; call < calls; call++) total += (await model.predict([rows[call % rows.length]]))[0];
      return total;
    },
  ];
  const samples = contenders.map((): number[] => []);
  const totals = new Set<number>();
  for (let round = 0; round < ROUNDS; round++) {
    for (const [index, contender] of contenders.entries()) {
      const started = performance.now();
      totals.add(await contender());
      samples[index].push((1000 * (performance.now() - started)) / calls);
    }
  }
  if (totals.size > 1) throw new Error("The labels differ.");
  const [loop, sync, awaited] = samples.map((own) => own.sort((a, b) => a - b)[ROUNDS >> 1]);
  results.push({
    Divergence: divergence,
    Columns: cols,
    k,
    "Plain loop": `${Number(loop.toPrecision(3))} µs`,
    predictSync: judged(times(sync / loop), sync <= 1.5 * loop),
    predict: judged(times(awaited / loop), awaited <= 3 * loop),
  });
}
printTable("Time for one row, against the plain loop (targets: 1.5× and 3×)", results);
