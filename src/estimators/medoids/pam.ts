// FasterPAM (Schubert and Rousseeuw, "Fast and eager k-medoids clustering", Information Systems 101, 2021). One pass
// over the rows judges a candidate against all k medoids, and a swap is made as soon as it is found to help.
// No matrix is kept. The kernels screen a batch of candidates from estimates, and f64 decides on the few that pass.
import { range } from "../../matrix.js";
import { pace } from "../../pacing.js";
import type { Reporter } from "../estimator.js";
import { pointsAt } from "../samples.js";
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

/** The best replacement for each medoid among the candidates, if it looks like a gain. The most promising is first. */
async function shortlist({ data, measure }: Problem, state: Arrangement, candidates: Int32Array): Promise<Int32Array> {
  if (!measure.swapChanges) return candidates;
  const k = state.medoids.length;
  const { data: changes, cols } = await measure.swapChanges(data, pointsAt(data, candidates), k, state);
  const promising: { candidate: number; change: number }[] = [];
  for (let start = 0; start < changes.length; start += cols) {
    let best = start;
    for (let at = start; at < start + cols; at++) if (changes[at] < changes[best]) best = at;
    const candidate = candidates[best - start];
    if (changes[best] < 0 && !state.medoids.includes(candidate)) promising.push({ candidate, change: changes[best] });
  }
  return Int32Array.from(new Set(promising.sort((a, b) => a.change - b.change).map(({ candidate }) => candidate)));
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
    for (let first = 0; first < data.count && untried > 0; first += batch) {
      const candidates = range(first, Math.min(data.count, first + batch));
      const swapped = await trySwaps(problem, state, await shortlist(problem, state, candidates));
      untried = state.cost === 0 ? 0 : swapped ? data.count : untried - candidates.length;
    }
    costHistory.push(state.cost);
    await report?.(costHistory.length, state.cost, pointsAt(data, state.medoids));
  }
  return { medoids: state.medoids, cost: state.cost, costHistory, converged: untried <= 0 };
}
