// The two loops that the algorithms share: steps until they converge, and runs from several starts.

import type { Matrix } from "../core/matrix.js";

export interface LoopOptions {
  readonly maxIter: number;
  readonly onIteration?: ((iteration: number, cost: number, centers: Matrix) => unknown) | undefined;
}

export interface Convergence {
  /** The cost after each iteration. */
  readonly costHistory: number[];
  /** False if it stopped at `maxIter`. */
  readonly converged: boolean;
}

/** Takes steps until one says that it has converged, or for `maxIter`. A step is told how many came before it. */
export async function untilConverged<State extends { readonly centers: Matrix; readonly cost: number }>(
  start: State,
  step: (state: State, done: number) => Promise<[next: State, converged: boolean]>,
  { maxIter, onIteration }: LoopOptions,
): Promise<State & Convergence> {
  const costHistory: number[] = [];
  let state = start;
  let converged = false;
  while (!converged && costHistory.length < maxIter) {
    [state, converged] = await step(state, costHistory.length);
    costHistory.push(state.cost);
    await onIteration?.(costHistory.length, state.cost, state.centers);
  }
  return { ...state, costHistory, converged };
}

/** The cheapest of `runs` results, and of at least one. The earliest wins a tie, so a cost of `unbeatable` ends it. */
export async function bestOf<Result extends { readonly cost: number }>(
  runs: number,
  run: () => Promise<Result>,
  unbeatable = -Infinity,
): Promise<Result> {
  let best = await run();
  for (let done = 1; done < runs && best.cost > unbeatable; done++) {
    const next = await run();
    if (next.cost < best.cost) best = next;
  }
  return best;
}
