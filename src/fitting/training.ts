import { type Matrix, toArrays } from "../core/matrix.js";
import { type Random, seededRandom } from "../core/random.js";
import type { Progress, RunOptions } from "../engine/run-options.js";

/** Tells the user's `onProgress` of a step. */
export type Reporter = (iteration: number, cost: number, centers: Matrix | readonly Float64Array[]) => unknown;

/** What an algorithm has besides its rows. */
export interface Training {
  readonly random: Random;
  /** Undefined if no one is listening. */
  reporter(phase: Progress["phase"]): Reporter | undefined;
}

export function trainingFor(seed: number, { onProgress }: RunOptions): Training {
  const reporter = (phase: Progress["phase"]): Reporter | undefined =>
    onProgress &&
    ((iteration, cost, centers) => {
      const rows = "cols" in centers ? toArrays(centers) : centers.map((center) => Array.from(center));
      return onProgress({ phase, iteration, cost, centers: rows });
    });
  return { random: seededRandom(seed), reporter };
}

/** For a fit whose result is only the start of another: the iterations that a listener hears of are that other's. */
export function asPrelude(training: Training): Training {
  return { ...training, reporter: (phase) => (phase === "iterating" ? undefined : training.reporter(phase)) };
}
