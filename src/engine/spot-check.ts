import { range } from "../core/matrix.js";

/** The rows that a pass checks. No kernel gives a workgroup more lanes than this. */
const SPOTS = 64;

const GOLDEN = (Math.sqrt(5) - 1) / 2;

/**
 * Ascending numbers below `count`, one from each of SPOTS equal ranges, and other ones in each round. Where the ranges
 * are long enough each has a different remainder by SPOTS, so a lane that always errs cannot escape.
 */
export function spreadOver(count: number, round: number): Int32Array {
  if (count <= SPOTS) return range(0, count);
  const runs = Math.floor(count / SPOTS);
  const phase = ((round + 1) * GOLDEN) % 1;
  const spots = range(0, SPOTS).map((spot) => {
    const run = Math.floor(((spot + phase) * runs) / SPOTS);
    return run * SPOTS + ((spot + round) % SPOTS);
  });
  // The last row is where a dispatch that stops short shows.
  return Int32Array.of(...spots.filter((spot) => spot < count - 1).sort(), count - 1);
}
