// A running median in bounded memory, after the t-digest (Dunning and Ertl 2019). Weighted values are merged into bins
// that are narrowest at the median. A bin keeps its middle value and not its mean, so that no outlier can move it, and
// a value that most rows share stays exact.
import { weightedMedian } from "./medians.js";

/** Pairs of a value and its weight, by ascending value. */
export type Sketch = Float64Array;

/** A bin spans at most one of this many steps of `position`, so that a compressed sketch has at most MAX_BINS. */
const STEPS = 16;
export const MAX_BINS = 2 * STEPS + 1;

function position(quantile: number): number {
  const offset = 2 * quantile - 1;
  return (Math.sign(offset) * Math.sqrt(Math.abs(offset)) * STEPS) / 2;
}

function weightOf(sketch: Sketch): number {
  let total = 0;
  for (let at = 1; at < sketch.length; at += 2) total += sketch[at];
  return total;
}

function compress(sketch: Sketch): Sketch {
  if (sketch.length <= 2 * MAX_BINS) return sketch.slice();
  const total = weightOf(sketch);
  const bins: number[] = [];
  for (let start = 0, below = 0; start < sketch.length; ) {
    const limit = position(below / total) + 1;
    let weight = sketch[start + 1];
    let end = start + 2;
    for (; end < sketch.length && position((below + weight + sketch[end + 1]) / total) <= limit; end += 2) {
      weight += sketch[end + 1];
    }
    // Ties go towards the median, so that they pull it neither way.
    const half = (weight / 2) * (2 * below + weight < total ? 1 + 1e-9 : 1 - 1e-9);
    let middle = start;
    for (let seen = sketch[start + 1]; seen < half && middle + 2 < end; seen += sketch[middle + 1]) middle += 2;
    bins.push(sketch[middle], weight);
    below += weight;
    start = end;
  }
  return Float64Array.from(bins);
}

/** The sketch, scaled to weigh `kept`, with the values added. Equal values share a bin. */
function merge(sketch: Sketch, kept: number, values: Float64Array, weights: Float64Array | undefined): Sketch {
  const scale = kept > 0 ? kept / weightOf(sketch) : 0;
  const order = weights && Array.from(values.keys()).sort((a, b) => values[a] - values[b]);
  const sorted = order ? values.map((_, rank) => values[order[rank]]) : values.slice().sort();
  const merged = new Float64Array(sketch.length + 2 * values.length);
  let length = 0;
  for (let at = 0, rank = 0; at < sketch.length || rank < sorted.length; ) {
    const isOld = rank === sorted.length || (at < sketch.length && sketch[at] <= sorted[rank]);
    const value = isOld ? sketch[at] : sorted[rank];
    const weight = isOld ? scale * sketch[at + 1] : order ? weights[order[rank]] : 1;
    if (isOld) at += 2;
    else rank++;
    if (weight === 0) continue;
    if (length === 0 || merged[length - 2] !== value) {
      merged[length] = value;
      length += 2;
    }
    merged[length - 1] += weight;
  }
  return merged.subarray(0, length);
}

/** Adds at least one value to a sketch that now weighs `kept`. `guess` is the median as it was. */
export function addToSketch(
  sketch: Sketch,
  kept: number,
  values: Float64Array,
  weights: Float64Array | undefined,
  guess: number,
): { sketch: Sketch; median: number } {
  const merged = merge(sketch, kept, values, weights);
  const count = merged.length / 2;
  const [binValues, binWeights] = [new Float64Array(count), new Float64Array(count)];
  for (let bin = 0; bin < count; bin++) {
    binValues[bin] = merged[2 * bin];
    binWeights[bin] = merged[2 * bin + 1];
  }
  return { sketch: compress(merged), median: weightedMedian(binValues, binWeights, count, guess) };
}

/** One sketch of two, which now weigh `kept` and `added`. */
export function joinSketches(
  sketch: Sketch,
  kept: number,
  other: Sketch,
  added: number,
  guess: number,
): { sketch: Sketch; median: number } {
  const total = weightOf(other);
  const values = other.filter((_, at) => at % 2 === 0);
  const weights = values.map((_, bin) => added * (other[2 * bin + 1] / total));
  return addToSketch(sketch, kept, values, weights, guess);
}
