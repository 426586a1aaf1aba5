import { range } from "../core/matrix.js";
import type { Dataset } from "../engine/dataset.js";

/** The positions of the `count` largest positive values, largest first and earliest on a tie. */
export function largest(values: Float64Array, count: number): number[] {
  const byValue = (a: number, b: number): number => (values[a] === values[b] ? a - b : values[b] - values[a]);
  let best: number[] = [];
  let threshold = 0;
  for (let position = 0; position < values.length; position++) {
    if (values[position] <= threshold || best.push(position) < 2 * count) continue;
    best = best.sort(byValue).slice(0, count);
    threshold = values[best[count - 1]];
  }
  return best.sort(byValue).slice(0, count);
}

/** How many of the worst-served rows are searched for `count` different ones. */
export function candidatesFor(count: number): number {
  return 2 * count + 16;
}

/** The first `count` different rows. */
export function distinctRows<Candidate>(
  candidates: readonly Candidate[],
  read: (candidate: Candidate) => Float64Array,
  count: number,
): Float64Array[] {
  const rows = new Map<string, Float64Array>();
  for (const candidate of candidates) {
    const row = read(candidate);
    if (rows.set(row.join(), row).size === count) break;
  }
  return [...rows.values()];
}

/** Up to `count` different rows, from those farthest from their centres. None if every row is on its centre. */
export function worstServedRows(data: Dataset, distances: Float64Array, count: number): Float64Array[] {
  return distinctRows(largest(distances, candidatesFor(count)), (position) => data.point(position), count);
}

export function emptyClusters(sizes: Float64Array): Int32Array {
  return range(0, sizes.length).filter((cluster) => sizes[cluster] === 0);
}
