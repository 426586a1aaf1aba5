// Which steps a fit with many centres takes. It depends on the effort and on the shape of the job.

import type { Matrix } from "../../core/matrix.js";
import type { Refinement } from "./refinement.js";

export type Effort = "fast" | "normal" | "thorough";

interface Schedule {
  /** Rows beyond this many for each centre wait for the last assignment. */
  readonly rowsPerCenter: number;
  /** How many neighbours a cluster has, and the iterations among them. */
  readonly neighbours: number;
  readonly neighbourIterations: number;
  /** The full passes that renew each row's shortlist, its length, and the iterations after each pass. */
  readonly passes: number;
  readonly shortlist: number;
  readonly shortlistIterations: number;
}

const SCHEDULES: Record<Effort, Schedule> = {
  fast: { rowsPerCenter: 128, neighbours: 24, neighbourIterations: 5, passes: 0, shortlist: 0, shortlistIterations: 0 },
  normal: {
    rowsPerCenter: 512,
    neighbours: 32,
    neighbourIterations: 3,
    passes: 1,
    shortlist: 12,
    shortlistIterations: 8,
  },
  thorough: {
    rowsPerCenter: Infinity,
    neighbours: 32,
    neighbourIterations: 6,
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
const MOST_EXTRA_ROUNDS = 8;

export function rowsToRefineOn(effort: Effort, k: number): number {
  return k * SCHEDULES[effort].rowsPerCenter;
}

export async function refine(refinement: Refinement, effort: Effort, { rows: k, cols }: Matrix): Promise<void> {
  const { neighbours, shortlist, shortlistIterations, ...schedule } = SCHEDULES[effort];
  const savesAPass = schedule.passes > 0 && k > VERY_MANY_CENTERS && cols <= FEW_COLS;
  const iterations = schedule.neighbourIterations + (savesAPass ? ITERATIONS_FOR_A_PASS : 0);
  let passes = schedule.passes - Number(savesAPass);
  let extraRounds = MOST_EXTRA_ROUNDS;
  /** Swaps for as long as that pays, and says whether it did. */
  const relocate = async (): Promise<boolean> => {
    const before = extraRounds;
    for (; (await refinement.swap()) > MISPLACED && extraRounds > 0; extraRounds--) {
      await refinement.amongNeighbours(neighbours, schedule.neighbourIterations);
    }
    return extraRounds < before;
  };

  await refinement.amongNeighbours(neighbours, iterations);
  await relocate();
  for (; passes > 0; passes--) {
    await refinement.amongShortlists(shortlist, shortlistIterations);
    if ((await relocate()) && passes === 1) passes++;
  }
}
