// Which steps a fit with many centres takes. It depends on the effort and on the shape of the job.

import type { Refinement } from "./refinement.js";

export type Effort = "fast" | "normal" | "thorough";

export interface Schedule {
  /** The rows for each centre on which the tree is grown, and iterated among each cluster's nearest `neighbours`. */
  readonly startRows: number;
  readonly neighbours: number;
  readonly neighbourIterations: number;
  /** The rows for each centre that meet all the centres in each of `passes`, and are iterated among the nearest few. */
  readonly shortlistRows: number;
  readonly passes: number;
  readonly shortlist: number;
  readonly shortlistIterations: number;
}

const SCHEDULES: Record<Effort, Schedule> = {
  fast: {
    startRows: 64,
    neighbours: 32,
    neighbourIterations: 5,
    shortlistRows: 64,
    passes: 0,
    shortlist: 0,
    shortlistIterations: 0,
  },
  normal: {
    startRows: 64,
    neighbours: 32,
    neighbourIterations: 3,
    shortlistRows: 512,
    passes: 1,
    shortlist: 12,
    shortlistIterations: 8,
  },
  thorough: {
    startRows: 256,
    neighbours: 32,
    neighbourIterations: 6,
    shortlistRows: Infinity,
    passes: 4,
    shortlist: 16,
    shortlistIterations: 12,
  },
};

/** With this many centres a full pass outweighs all else, and in this few columns neighbours do nearly as well. */
const VERY_MANY_CENTERS = 8192;
const FEW_COLS = 64;
const ITERATIONS_FOR_A_PASS = 8;

/** Swaps that save this fraction of the cost show that centres are misplaced, and earn another round. */
const MISPLACED = 0.005;
/** The fraction of the clusters that a round tries to split. The first is a probe. */
const FIRST_SPLITS = 1 / 32;
const LATER_SPLITS = 1 / 4;
const MOST_SWAP_ROUNDS = 8;
const MOST_EXTRA_PASSES = 2;

export function scheduleFor(effort: Effort, k: number, cols: number): Schedule {
  const schedule = SCHEDULES[effort];
  if (schedule.passes === 0 || k <= VERY_MANY_CENTERS || cols > FEW_COLS) return schedule;
  return {
    ...schedule,
    startRows: schedule.shortlistRows,
    neighbourIterations: schedule.neighbourIterations + ITERATIONS_FOR_A_PASS,
    passes: schedule.passes - 1,
  };
}

/** Swaps for as long as that pays, and says whether it did. */
async function relocate(refinement: Refinement, { neighbours, neighbourIterations }: Schedule): Promise<boolean> {
  for (let round = 0; round < MOST_SWAP_ROUNDS; round++) {
    if ((await refinement.swap(neighbours, round === 0 ? FIRST_SPLITS : LATER_SPLITS)) <= MISPLACED) return round > 0;
    await refinement.amongNeighbours(neighbours, neighbourIterations);
  }
  return true;
}

export async function neighbourStage(refinement: Refinement, schedule: Schedule): Promise<void> {
  await refinement.amongNeighbours(schedule.neighbours, schedule.neighbourIterations);
  await relocate(refinement, schedule);
}

export async function shortlistStage(refinement: Refinement, schedule: Schedule): Promise<void> {
  const { passes, shortlist, shortlistIterations } = schedule;
  for (let pass = 0, moved = false; pass < passes + (moved ? MOST_EXTRA_PASSES : 0); pass++) {
    await refinement.amongShortlists(shortlist, shortlistIterations);
    moved = await relocate(refinement, schedule);
  }
}
