// Which steps a fit with many centres takes. It depends on the effort and on the shape of the job.

import type { Dataset } from "../../engine/dataset.js";
import { BOXED_COLS } from "../../engine/groups.js";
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
  /** The fraction of the clusters that a first round of swaps tries to split. */
  readonly firstSplits: number;
  /** Swaps that save this fraction of the cost show that centres are misplaced, and earn another round. */
  readonly misplaced: number;
  /** If all the rows cost this many times what a sample foretold, it missed some far ones. */
  readonly surprise: number;
}

const LATER_SPLITS = 1 / 4;
/** Enough to show whether centres are misplaced. */
const PROBE = 1 / 32;

const SCHEDULES: Record<Effort, Schedule> = {
  fast: {
    startRows: 64,
    neighbours: 32,
    neighbourIterations: 5,
    shortlistRows: 64,
    passes: 0,
    shortlist: 0,
    shortlistIterations: 0,
    firstSplits: PROBE,
    misplaced: 0.005,
    surprise: 1.15,
  },
  normal: {
    startRows: 64,
    neighbours: 32,
    neighbourIterations: 3,
    shortlistRows: 512,
    passes: 1,
    shortlist: 12,
    shortlistIterations: 8,
    firstSplits: PROBE,
    misplaced: 0.005,
    surprise: 1.15,
  },
  thorough: {
    startRows: 256,
    neighbours: 32,
    neighbourIterations: 6,
    shortlistRows: Infinity,
    passes: 4,
    shortlist: 16,
    shortlistIterations: 12,
    firstSplits: LATER_SPLITS,
    misplaced: 0.005,
    surprise: 1.15,
  },
};

/** A fast fit learns from no more rows than this, as long as each centre keeps the least. */
const FAST_SAMPLE = 2 ** 16;
const LEAST_FAST_ROWS = 16;

/** With fewer centres a full pass costs little more than an iteration among shortlists, so there can be more of both. */
const CHEAP_PASS_CENTERS = 512;
/** Wider rows tend to be sparse, and then moving the centres outweighs labelling the rows. */
const MANY_COLS = 1024;
/** In this few columns borders creep, and take many cheap iterations to settle. */
const CREEPING_COLS = 16;
/** Clusters of fewer rows freeze as soon as their centres stop overshooting, which a new stage makes them do. */
const SMALL_CLUSTER = 32;
/** With this many centres a full pass outweighs all else, and in this few columns neighbours do nearly as well. */
const VERY_MANY_CENTERS = 8192;
const FEW_COLS = 64;
const ITERATIONS_FOR_A_PASS = 8;
const GAIN_FOR_A_PASS = 1 / 8;

const MOST_SWAP_ROUNDS = 8;
const MOST_EXTRA_PASSES = 2;
/** Another pass adds half to the time of a fit. It gains about twice what the rows are missing, which must be this much. */
const MISSED_GAIN = 2e-3;

/** A row costs as much as this many columns, apart from its own. */
const ROW_OVERHEAD = 8;

/** Whether seeding and full iterations would take too long. The work is the multiply-adds in a pass. */
export function suitsSplitTree(rows: number, cols: number, k: number): boolean {
  const work = rows * k * (cols + ROW_OVERHEAD);
  if (k < 256) return k >= 64 && cols >= 128 && cols <= MANY_COLS && work >= 2e9;
  // A k-d tree makes full iterations cheap for longer.
  return work >= 2e8 && (cols > BOXED_COLS || k >= 1024);
}

export function scheduleFor(effort: Effort, k: number, { count, cols }: Pick<Dataset, "count" | "cols">): Schedule {
  const schedule = SCHEDULES[effort];
  if (schedule.passes === 0) {
    const startRows = Math.max(LEAST_FAST_ROWS, Math.floor(FAST_SAMPLE / k));
    // A centre fits its few rows far better than it does the others, so that much is no surprise.
    return startRows < schedule.startRows ? { ...schedule, startRows, surprise: 2 } : schedule;
  }
  if (k > VERY_MANY_CENTERS && cols <= FEW_COLS) {
    return {
      ...schedule,
      startRows: schedule.shortlistRows,
      neighbourIterations: schedule.neighbourIterations + ITERATIONS_FOR_A_PASS,
      passes: schedule.passes - 1,
      // After a round each centre meets all the others again, which is k / count of a full pass.
      misplaced: Math.max(schedule.misplaced, effort === "thorough" ? 0 : (GAIN_FOR_A_PASS * k) / count),
    };
  }
  if (cols > CREEPING_COLS && (k >= CHEAP_PASS_CENTERS || cols > MANY_COLS)) {
    const least = count < SMALL_CLUSTER * k ? SCHEDULES.fast.neighbourIterations : 0;
    return { ...schedule, neighbourIterations: Math.max(least, schedule.neighbourIterations) };
  }
  return {
    ...schedule,
    startRows: 2 * schedule.startRows,
    neighbourIterations: 2 * schedule.neighbourIterations,
    shortlistRows: 4 * schedule.shortlistRows,
    passes: 3 * schedule.passes,
    shortlist: schedule.shortlist / 2,
    shortlistIterations: 2 * schedule.shortlistIterations,
    firstSplits: LATER_SPLITS,
  };
}

/** Swaps for as long as that pays, and says whether it did. */
async function relocate(refinement: Refinement, schedule: Schedule): Promise<boolean> {
  const { neighbours, neighbourIterations, firstSplits, misplaced } = schedule;
  for (let round = 0; round < MOST_SWAP_ROUNDS; round++) {
    const tried = round === 0 ? firstSplits : LATER_SPLITS;
    if ((await refinement.swap(neighbours, tried)) <= misplaced) return round > 0;
    await refinement.amongNeighbours(neighbours, neighbourIterations);
  }
  return true;
}

export async function neighbourStage(refinement: Refinement, schedule: Schedule): Promise<void> {
  await refinement.amongNeighbours(schedule.neighbours, schedule.neighbourIterations);
  await relocate(refinement, schedule);
}

/**
 * Lists go stale when centres swap. They also do where there are many more groups than centres: the tree scatters each
 * group, and a row's list may lack the centre that the rest of its group goes to. Either earns another pass.
 */
export async function shortlistStage(refinement: Refinement, schedule: Schedule): Promise<void> {
  const { passes, shortlist, shortlistIterations } = schedule;
  let moved = false;
  const areStale = async (): Promise<boolean> => moved || (await refinement.missedGain()) > MISSED_GAIN;
  for (let pass = 0; passes > 0 && pass < passes + MOST_EXTRA_PASSES && !refinement.isCutShort; pass++) {
    if (pass >= passes && !(await areStale())) return;
    await refinement.amongShortlists(shortlist, shortlistIterations);
    moved = await relocate(refinement, schedule);
  }
}
