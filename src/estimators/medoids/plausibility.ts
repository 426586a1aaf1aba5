// Whether what the user gave as distances looks like them.

import { range } from "../../core/matrix.js";
import { type Message, mention, say } from "../../core/message.js";
import type { Dataset } from "../../engine/dataset.js";
import type { Measure } from "./measure.js";
import { medoidsAt } from "./medoids.js";

/** The faults sought here are in nearly every row, so a few rows show them. */
const ROWS_TRIED = 16;
/** A row may be this fraction of the largest distance from itself, since a root makes much of a rounding error. */
const NEARLY_NOTHING = 0.01;

/** The reason to doubt them, if there is one: they are similarities, a table of features, or half a matrix. */
export async function doubtAbout(measure: Measure, data: Dataset): Promise<Message | undefined> {
  const count = Math.min(ROWS_TRIED, data.count);
  const positions = range(0, count).map((index) => Math.floor((index * data.count) / count));
  const medoids = medoidsAt(data, positions);
  const distances = await measure.exact(data.subset(positions), medoids);
  const least = Math.max(NEARLY_NOTHING * Math.max(...distances), 1e-12);
  const own = range(0, count).findIndex((index) => distances[index * count + index] > least);
  if (own >= 0) {
    return say`${mention.row(medoids.indices[own])} is at distance ${mention.value(distances[own * count + own])} from itself, where a distance is 0. If these are similarities, give the largest one minus each.`;
  }
  const filled = (side: number): boolean =>
    distances.some((distance, at) => distance > least && Math.sign((at % count) - Math.floor(at / count)) === side);
  if (count > 2 && filled(1) !== filled(-1))
    return say`The distances on one side of the diagonal are 0. If this is half of a symmetric matrix, fill in the other half.`;
  return undefined;
}
