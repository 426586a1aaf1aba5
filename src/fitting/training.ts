import { type Matrix, rowsOf, toArray } from "../core/matrix.js";
import { type Random, seededRandom } from "../core/random.js";
import type { UsedColumns } from "../data/used-columns.js";
import type { Progress, RunOptions } from "../engine/run-options.js";

/** Centres as they are now, or a function that can give those at any later time. */
type Centers = Matrix | readonly Float64Array[] | (() => readonly Float64Array[]);

/** Tells the user's `onProgress` of a step. */
export type Reporter = (iteration: number, cost: number, centers: Centers) => unknown;

/** What an algorithm has besides its rows. */
export interface Training {
  readonly random: Random;
  /** Undefined if no one is listening. */
  reporter(phase: Progress["phase"]): Reporter | undefined;
}

/** Gives these centres later, when the algorithm may have moved them. */
function snapshot(centers: Centers): () => readonly Float64Array[] {
  if (typeof centers === "function") return centers;
  const kept = "cols" in centers ? { ...centers, data: centers.data.slice() } : centers.slice();
  return () => ("cols" in kept ? rowsOf(kept) : kept);
}

/** Making arrays of thousands of centres can take longer than the step did, so it waits until they are read. */
function progressOf(phase: Progress["phase"], iteration: number, cost: number, centers: Centers): Progress {
  const rows = snapshot(centers);
  let arrays: number[][] | undefined;
  return {
    phase,
    iteration,
    cost,
    get centers(): number[][] {
      arrays ??= rows().map(toArray);
      return arrays;
    },
  };
}

export function trainingFor(seed: number, { onProgress }: RunOptions): Training {
  const reporter = (phase: Progress["phase"]): Reporter | undefined =>
    onProgress && ((iteration, cost, centers) => onProgress(progressOf(phase, iteration, cost, centers)));
  return { random: seededRandom(seed), reporter };
}

/** For a fit whose result is only the start of another: the iterations that a listener hears of are that other's. */
export function asPrelude(training: Training): Training {
  return { ...training, reporter: (phase) => (phase === "iterating" ? undefined : training.reporter(phase)) };
}

/** For a fit on the used columns alone. A listener hears of centres that have them all. */
export function widening(training: Training, columns: UsedColumns): Training {
  const reporter = (phase: Progress["phase"]): Reporter | undefined => {
    const report = training.reporter(phase);
    if (!report) return undefined;
    return (iteration, cost, centers) => {
      const rows = snapshot(centers);
      return report(iteration, cost, () => rows().map((center) => columns.widen(center)));
    };
  };
  return { ...training, reporter };
}
