// Whole fits with thousands of centres, against faiss, SuperKMeans and our first release. Every time includes labelling.
import { type GeneralizedKMeansOptions, kmeans } from "generalized-kmeans";
import { FIRST_RELEASE, firstRelease } from "../support/first-release.js";
import { duration, judged, mean, printTable, times } from "../support/measure.js";
import { python, pythonContender, type SharedArray } from "../support/python.js";
import { type Contender, contender, takeTurnsBySeed } from "../support/turns.js";
import { MANY_CENTER_WORKLOADS, realWorkload } from "../support/workloads.js";

const SEEDS = 2;

interface Outcome {
  readonly seconds: number;
  readonly cost: number;
}

const first = await firstRelease();
const tables: Record<"normal" | "fast" | "thorough", Record<string, string>[]> = { normal: [], fast: [], thorough: [] };
for (const { name, data, file, k } of MANY_CENTER_WORKLOADS.map(realWorkload)) {
  const ours = (effort: GeneralizedKMeansOptions["effort"]): Contender<number> =>
    contender(async (seed) => (await kmeans(data, k, { seed, effort })).summary.cost);
  const peer = (library: string): Contender<SharedArray> => pythonContender("many_centers", library, { file, k });
  const [faissRuns, superRuns, ...ourRuns] = await takeTurnsBySeed(
    [peer("faiss_defaults"), peer("super_kmeans_defaults"), ours("normal"), ours("fast"), ours("thorough")],
    SEEDS,
  );
  const [faiss, superKMeans] = [faissRuns, superRuns].map(({ seconds, results }) => ({
    seconds,
    cost: mean(python<number[]>("many_centers", "costs", { file, solutions: results })),
  }));
  const [normal, fast, thorough] = ourRuns.map(({ seconds, results }) => ({ seconds, cost: mean(results) }));
  // One run, since it takes up to two minutes.
  const { seconds, result } = await contender((seed) => first.kmeans(data, k, { seed })).run(0);
  const released = { seconds, cost: result.summary.cost };

  const costOver = (own: Outcome, other: Outcome, most: number): string =>
    judged((own.cost / other.cost).toFixed(4), own.cost <= most * other.cost);
  const against = (own: Outcome, rival: string, other: Outcome, speedUp: number, most: number) => ({
    Data: name,
    Ours: duration(own.seconds),
    [rival]: duration(other.seconds),
    "Speed-up": judged(times(other.seconds / own.seconds), other.seconds >= speedUp * own.seconds),
    "Cost ratio": costOver(own, other, most),
  });
  tables.normal.push({
    ...against(normal, "faiss", faiss, 4, 1.001),
    [`Cost over ${FIRST_RELEASE}`]: costOver(normal, released, 1.01),
  });
  tables.fast.push(against(fast, "SuperKMeans", superKMeans, 1 / 1.25, 1));
  tables.thorough.push(against(thorough, FIRST_RELEASE, released, 3, 1));
}
printTable(`Defaults, mean of ${SEEDS} seeds (targets: 4×, and costs of 1.001 and 1.01)`, tables.normal);
printTable('effort: "fast" (targets: 0.8×, and a lower cost)', tables.fast);
printTable('effort: "thorough" (targets: 3×, and a cost no higher)', tables.thorough);
