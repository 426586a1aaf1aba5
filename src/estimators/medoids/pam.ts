// FasterPAM (Schubert and Rousseeuw, "Fast and eager k-medoids clustering", Information Systems 101, 2021). One pass
// over the rows judges a candidate against all k medoids, and a swap is made as soon as it is found to help.
// No matrix is kept. The kernels screen a batch of candidates from estimates, and f64 decides on the few that pass.
import { range, rowsOf } from "../../core/matrix.js";
import { pace } from "../../core/pacing.js";
import { pointsAt } from "../../fitting/samples.js";
import type { Reporter } from "../../fitting/training.js";
import { Arrangement, type Problem } from "./arrangement.js";
import { BLOCK_VALUES } from "./measure.js";
import { medoidsAt } from "./medoids.js";

/** Medoids, by position, and how they were found. */
export interface Search {
  readonly medoids: readonly number[];
  readonly cost: number;
  readonly costHistory: readonly number[];
  readonly converged: boolean;
}

/** Candidates screened at once, and the most values that their table of changes or their coordinates may take. */
const BATCH_CANDIDATES = 512;
const BATCH_VALUES = 2 ** 17;
/** Candidates measured in f64 at once. */
const BLOCK_CANDIDATES = 32;
/** The fraction of each batch that is kept as contenders. */
const CONTENDER_SHARE = 1 / 16;

interface Screening {
  /** The best replacement for each medoid, if it looks like a gain. The most promising is first. */
  readonly shortlist: Int32Array;
  /** The candidates that come closest to a gain. After a few swaps elsewhere, the next gain is likely among them. */
  readonly contenders: Int32Array;
}

async function screen({ data, measure }: Problem, state: Arrangement, candidates: Int32Array): Promise<Screening> {
  if (!measure.swapChanges) return { shortlist: candidates, contenders: new Int32Array(0) };
  const changes = await measure.swapChanges(data, pointsAt(data, candidates), state.medoids.length, state);
  const leastChanges = new Float64Array(candidates.length).fill(Infinity);
  const promising = new Set<number>();
  for (const line of rowsOf(changes)) {
    let best = 0;
    for (let index = 0; index < line.length; index++) {
      if (line[index] < line[best]) best = index;
      if (line[index] < leastChanges[index]) leastChanges[index] = line[index];
    }
    if (line[best] < 0 && !state.medoids.includes(candidates[best])) promising.add(best);
  }
  const ranked = range(0, candidates.length).sort((a, b) => leastChanges[a] - leastChanges[b]);
  return {
    shortlist: ranked.filter((index) => promising.has(index)).map((index) => candidates[index]),
    contenders: ranked.slice(0, candidates.length * CONTENDER_SHARE).map((index) => candidates[index]),
  };
}

/** Makes each swap that helps, and says whether there was one. */
async function trySwaps({ data, measure }: Problem, state: Arrangement, candidates: Int32Array): Promise<boolean> {
  const step = Math.min(BLOCK_CANDIDATES, Math.ceil(BLOCK_VALUES / data.count));
  let swapped = false;
  for (let first = 0; first < candidates.length; first += step) {
    const block = candidates.subarray(first, first + step);
    const values = await measure.exact(data, medoidsAt(data, block));
    for (const [start, candidate] of block.entries()) {
      await pace(data.signal);
      const column = { values, start, step: block.length };
      const medoid = state.bestToReplace(column);
      if (medoid < 0) continue;
      await state.replace(medoid, candidate, column);
      swapped = true;
    }
  }
  return swapped;
}

/** Goes round these candidates alone, which is far quicker than a round of all, until none helps. */
async function exhaust(problem: Problem, state: Arrangement, candidates: Int32Array, batch: number): Promise<void> {
  for (let before = Infinity; state.cost < before; ) {
    before = state.cost;
    for (let first = 0; first < candidates.length; first += batch) {
      const { shortlist } = await screen(problem, state, candidates.subarray(first, first + batch));
      await trySwaps(problem, state, shortlist);
    }
  }
}

/** Goes round the candidates, at most `maxIter` times, until all have been tried since the last swap. */
export async function fasterPam(
  problem: Problem,
  start: readonly number[],
  maxIter: number,
  report?: Reporter,
): Promise<Search> {
  const { data } = problem;
  const state = await Arrangement.of(problem, start);
  const batch = Math.min(BATCH_CANDIDATES, Math.max(8, Math.floor(BATCH_VALUES / Math.max(start.length, data.cols))));
  const costHistory: number[] = [];
  let untried = data.count;
  while (untried > 0 && costHistory.length < maxIter) {
    const kept: number[] = [];
    for (let first = 0; first < data.count && untried > 0; first += batch) {
      const candidates = range(first, Math.min(data.count, first + batch));
      const { shortlist, contenders } = await screen(problem, state, candidates);
      const swapped = await trySwaps(problem, state, shortlist);
      kept.push(...contenders);
      untried = state.cost === 0 ? 0 : swapped ? data.count : untried - candidates.length;
    }
    if (untried > 0 && data.count > batch) {
      const before = state.cost;
      await exhaust(problem, state, Int32Array.from(kept), batch);
      if (state.cost < before) untried = data.count;
    }
    costHistory.push(state.cost);
    await report?.(costHistory.length, state.cost, pointsAt(data, state.medoids));
  }
  return { medoids: state.medoids, cost: state.cost, costHistory, converged: untried <= 0 };
}
