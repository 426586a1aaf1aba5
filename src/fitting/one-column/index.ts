// k-means on one column, exactly. The best clusters are intervals of the sorted values, and the cost of an interval
// obeys the quadrangle inequality under every Bregman divergence and under l1 (Grønlund et al. 2017). That has two uses.
// The cuts of a best clustering into k + 1 lie one in each cluster of a best clustering into k, so the dynamic programme
// adds a cluster at a time, in linear memory. And an interval's best start never falls as its end rises.

import { dot, lowerBound, sum } from "../../core/matrix.js";
import { runSliced, type Sliced } from "../../core/pacing.js";
import type { Divergence } from "../../divergences/divergence.js";
import type { Dataset } from "../../engine/dataset.js";
import { type Clustering, type LloydSettings, lloyd } from "../lloyd.js";
import type { Effort } from "../many-centers/schedule.js";
import { weightedMedian } from "../medians.js";
import type { Training } from "../training.js";
import { type Column, type Intervals, intervalsAcross, SLICE } from "./intervals.js";

/** The most rows × k. The time grows with that. */
const LIMITS: Record<Effort, number> = { fast: 1e6, normal: 1e7, thorough: 1e8 };
/** Logarithms, or a user's functions, take at least this many times as long. */
const SLOW_FORMULA = 5;

/** One column has only two directions, so those need no programme. */
export function suitsOneColumn({ count, cols, divergence }: Dataset, k: number, effort: Effort): boolean {
  const { centerRule, isQuadratic } = divergence;
  const work = count * k * (centerRule === "mean" && !isQuadratic ? SLOW_FORMULA : 1);
  return cols === 1 && centerRule !== "direction" && work <= LIMITS[effort];
}

function* sortedColumn(data: Dataset): Sliced<Column> {
  const rows = new Float64Array(data.count);
  const point = new Float64Array(1);
  for (let position = 0; position < data.count; position++) {
    rows[position] = data.point(position, point)[0];
    if (position % SLICE === 0) yield;
  }
  const sorted = rows.slice().sort();
  const copies = new Float64Array(data.count);
  let count = 0;
  for (let index = 0; index < sorted.length; index++) {
    if (count === 0 || sorted[index] !== sorted[count - 1]) sorted[count++] = sorted[index];
    copies[count - 1]++;
  }
  const values = sorted.subarray(0, count);
  if (!data.weights) return { values, weights: copies.subarray(0, count) };
  const weights = new Float64Array(count);
  for (let position = 0; position < data.count; position++) {
    weights[lowerBound(values, rows[position])] += data.weights[position];
    if (position % SLICE === 0) yield;
  }
  return { values, weights };
}

/** For each place where a cluster may end: the least cost up to there, and how many values it has below its cut. */
interface Endings {
  readonly costs: Float64Array;
  readonly reaches: Int32Array;
  /** Room for the cost of each interval with one end. */
  readonly trials: Float64Array;
}

/** Fills in every second end from `from` on, of those `stride` apart, until a slice is done. Returns the next. */
function fillEnds(intervals: Intervals, before: Float64Array, endings: Endings, from: number, stride: number): number {
  const { costs, reaches, trials } = endings;
  const most = before.length - 1;
  let end = from;
  for (let work = 0; end < costs.length && work < SLICE; end += 2 * stride) {
    const longest = end >= stride ? reaches[end - stride] : most;
    const shortest = end + stride < costs.length ? reaches[end + stride] : 0;
    intervals.costs(shortest, longest, end, trials);
    let best = Infinity;
    let bestReach = longest;
    for (let reach = longest; reach >= shortest; reach--) {
      const cost = before[most - reach] + trials[reach];
      if (cost < best) {
        best = cost;
        bestReach = reach;
      }
    }
    costs[end] = best;
    reaches[end] = bestReach;
    work += longest - shortest + 1;
  }
  return end;
}

/** Takes the cuts of a best clustering, from 0 to the number of values, and gives those for one more cluster. */
function* withOneMore(column: Column, cuts: readonly number[], divergence: Divergence): Sliced<number[]> {
  const reaches: Int32Array[] = [];
  let before: Float64Array = Float64Array.of(0);
  for (const [index, cut] of cuts.entries()) {
    const next = cuts[index + 1] ?? cut;
    const intervals = yield* intervalsAcross(column, [cuts[index - 1] ?? 0, cut, next], divergence);
    const endings = {
      costs: new Float64Array(next - cut + 1),
      reaches: new Int32Array(next - cut + 1),
      trials: new Float64Array(before.length),
    };
    for (let stride = 1 << (31 - Math.clz32(next - cut + 1)); stride > 0; stride >>= 1) {
      for (let end = stride - 1; end <= next - cut; yield) end = fillEnds(intervals, before, endings, end, stride);
    }
    reaches.push(endings.reaches);
    before = endings.costs;
  }
  const found = [...cuts, column.values.length];
  for (let index = cuts.length - 1; index >= 0; index--) {
    found[index] = cuts[index] - reaches[index][found[index + 1] - cuts[index]];
  }
  return found;
}

function centerOf({ values, weights }: Column, start: number, end: number, { centerRule }: Divergence): number {
  const [own, ownWeights] = [values.slice(start, end), weights.slice(start, end)];
  const [low, high] = [values[start], values[end - 1]];
  if (centerRule === "median") return weightedMedian(own, ownWeights, own.length, low);
  const total = sum(ownWeights);
  const offsets = own.map((value) => value - low);
  const shares = ownWeights.map((weight) => weight / total);
  return Math.min(high, low + dot(offsets, shares));
}

/** Ascending. */
function* bestCenters(data: Dataset, k: number): Sliced<number[]> {
  const column = yield* sortedColumn(data);
  if (column.values.length <= k) return Array.from(column.values);
  let cuts = [0, column.values.length];
  while (cuts.length <= k) cuts = yield* withOneMore(column, cuts, data.divergence);
  // Only rounding can leave an interval empty. Its centre doubles another, and the iterations reseed it.
  return cuts.slice(1).map((end, index) => {
    const start = Math.min(cuts[index], column.values.length - 1);
    return centerOf(column, start, Math.max(end, start + 1), data.divergence);
  });
}

/** The iterations only label the rows, and confirm the centres. */
export async function clusterOneColumn(
  data: Dataset,
  settings: LloydSettings & { readonly k: number },
  training: Training,
): Promise<Clustering> {
  const centers = await runSliced(bestCenters(data, settings.k), data.signal);
  const start = { data: Float64Array.from(centers), rows: centers.length, cols: 1 };
  return lloyd(data, start, { ...settings, onIteration: training.reporter("iterating") });
}
