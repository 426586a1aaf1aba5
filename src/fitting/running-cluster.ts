// A cluster that takes in rows and then forgets them: the step that streams and mini-batches share.

import { type Matrix, matrixFromRows, normalize, rowOf, rowsOf } from "../core/matrix.js";
import { runSliced, type Sliced } from "../core/pacing.js";
import type { Divergence } from "../divergences/divergence.js";
import type { Dataset } from "../engine/dataset.js";
import { withNearest } from "../engine/partition.js";
import { Totals } from "../engine/totals.js";
import { addToSketch, joinSketches, type Sketch } from "./median-sketch.js";
import { membersByLabel } from "./members.js";
import { updateMeans } from "./update-centers.js";

/** Never changed, so models may share one. */
export interface RunningCluster {
  readonly center: Float64Array;
  readonly weight: number;
  /** The length of the mean of which a spherical centre is the direction. Otherwise 1. */
  readonly meanLength: number;
  /** One for each column, if the centre is a median. */
  readonly sketches: readonly Sketch[] | undefined;
}

interface Absorption {
  readonly clusters: RunningCluster[];
  /** The cost of the rows, before the centres moved. */
  readonly cost: number;
}

/** Rows and values that go into sketches at a time. */
const PIECE_ROWS = 4096;
const PIECE_VALUES = 2 ** 20;

/** A cluster whose weight all lies on its centre. */
export function clusterAt(center: Float64Array, weight: number, { centerRule }: Divergence): RunningCluster {
  const sketches = centerRule === "median" ? Array.from(center, (value) => Float64Array.of(value, 1)) : undefined;
  return { center, weight, meanLength: 1, sketches };
}

export function decayed(clusters: readonly RunningCluster[], share: number): RunningCluster[] {
  return clusters.map(({ center, weight, meanLength, sketches }) => ({
    center,
    weight: share * weight,
    meanLength,
    sketches,
  }));
}

export function centersOf(clusters: readonly RunningCluster[]): Matrix {
  return matrixFromRows(clusters.map(({ center }) => center));
}

/** Moves `center` to (a · center + b · mean) / total. If `clamps`, rounding cannot take it out of the domain. */
function blend(center: Float64Array, a: number, mean: Float64Array, b: number, total: number, clamps: boolean): void {
  for (let col = 0; col < center.length; col++) {
    const from = center[col];
    const to = mean[col];
    const value = (a * from + b * to) / total;
    // Comparisons as numbers, since a branch on either would be mispredicted half the time.
    const strays = clamps && +(value < from) === +(value < to);
    center[col] = !strays ? value : Math.abs(value - from) < Math.abs(value - to) ? from : to;
  }
}

/** The weight with which its centre stands for its rows. It is positive if the weight is, even where directions cancel. */
export function massOf({ weight, meanLength }: RunningCluster): number {
  return weight * meanLength || weight;
}

/** One cluster of the rows of two. Both must have some weight. */
export function joined(a: RunningCluster, b: RunningCluster, { centerRule }: Divergence): RunningCluster {
  const weight = a.weight + b.weight;
  const center = a.center.slice();
  if (a.sketches && b.sketches) {
    const others = b.sketches;
    const sketches = a.sketches.map((own, col) => {
      const { sketch, median } = joinSketches(own, a.weight, others[col], b.weight, center[col]);
      center[col] = median;
      return sketch;
    });
    return { center, weight, meanLength: 1, sketches };
  }
  const isDirection = centerRule === "direction";
  blend(center, (a.weight / weight) * a.meanLength, b.center, (b.weight / weight) * b.meanLength, 1, !isDirection);
  const meanLength = isDirection ? normalize(center) : 1;
  return { center: meanLength < 1e-100 ? a.center : center, weight, meanLength, sketches: undefined };
}

/** c′ = (W c + S) / W′ */
function* moveMeans(before: readonly RunningCluster[], totals: Totals, data: Dataset): Sliced<RunningCluster[]> {
  const isDirection = data.divergence.centerRule === "direction";
  const centers = centersOf(before);
  const means = updateMeans(totals, centers);
  const { masses } = totals.means();
  const clusters: RunningCluster[] = [];
  for (const [index, center] of rowsOf(centers).entries()) {
    const cluster = before[index];
    const weight = cluster.weight + totals.weights[index];
    let { meanLength } = cluster;
    if (totals.sizes[index] > 0) {
      blend(center, cluster.weight * meanLength, rowOf(means, index), masses[index], weight, !isDirection);
      if (isDirection) meanLength = normalize(center);
      if (meanLength < 1e-100) center.set(cluster.center);
    }
    clusters.push({ center, weight, meanLength, sketches: undefined });
    if (index % 64 === 63) yield;
  }
  return clusters;
}

function* moveMedian(
  cluster: RunningCluster,
  data: Dataset,
  members: Int32Array,
  weights: Float64Array | undefined,
): Sliced<RunningCluster> {
  const { cols } = data;
  const center = cluster.center.slice();
  const sketches = [...(cluster.sketches as Sketch[])];
  const row = new Float64Array(cols);
  const pieces = Math.ceil(members.length / Math.min(PIECE_ROWS, Math.ceil(PIECE_VALUES / cols)));
  let { weight } = cluster;
  for (let piece = 0; piece < pieces; piece++) {
    // Pieces interleave, so that each is like the whole even if the rows are sorted.
    const count = Math.ceil((members.length - piece) / pieces);
    const columns = new Float64Array(cols * count);
    const pieceWeights = weights && new Float64Array(count);
    const kept = weight;
    for (let index = 0; index < count; index++) {
      const position = members[piece + index * pieces];
      data.point(position, row);
      for (let col = 0; col < cols; col++) columns[col * count + index] = row[col];
      if (pieceWeights) pieceWeights[index] = weights[position];
      weight += weights ? weights[position] : 1;
    }
    for (let col = 0; col < cols; col++) {
      const values = columns.subarray(col * count, (col + 1) * count);
      const { sketch, median } = addToSketch(sketches[col], kept, values, pieceWeights, center[col]);
      sketches[col] = sketch;
      center[col] = median;
      if ((col * count) % PIECE_ROWS < count) yield;
    }
  }
  return { ...cluster, center, weight, sketches };
}

function* moveMedians(
  before: readonly RunningCluster[],
  data: Dataset,
  labels: Int32Array,
  weights: Float64Array | undefined,
): Sliced<RunningCluster[]> {
  const clusters = [...before];
  for (const [index, own] of membersByLabel(labels, before.length).entries()) {
    if (own.length > 0) clusters[index] = yield* moveMedian(before[index], data, own, weights);
  }
  return clusters;
}

/** The totals under weights that the engine does not have. */
function* tally(
  data: Dataset,
  k: number,
  labels: Int32Array,
  distances: Float64Array,
  weights: Float64Array,
): Sliced<Totals> {
  const { cols } = data;
  const totals = new Totals(k, cols, data.divergence, data.extent);
  const sums = totals.sums.data;
  const row = new Float64Array(cols);
  for (let position = 0; position < labels.length; position++) {
    const [label, weight] = [labels[position], weights[position]];
    data.point(position, row);
    totals.sizes[label]++;
    totals.weights[label] += weight;
    totals.costs[label] += weight * distances[position];
    for (let col = 0; col < cols; col++) sums[label * cols + col] += weight * row[col];
    if (position % 64 === 0) yield;
  }
  return totals;
}

/** Gives each row to its nearest cluster, and moves the centres by the divergence's rule. */
export function absorb(data: Dataset, before: readonly RunningCluster[], weights = data.weights): Promise<Absorption> {
  const { centerRule } = data.divergence;
  const reweighted = weights !== data.weights && weights;
  const kind = reweighted ? undefined : centerRule === "median" ? "costs" : "sums";
  return withNearest(data, centersOf(before), kind, async (partition) => {
    const totals = reweighted
      ? await runSliced(
          tally(data, before.length, await partition.labels(), await partition.distances(), reweighted),
          data.signal,
        )
      : partition.totals;
    const moving =
      centerRule === "median"
        ? moveMedians(before, data, await partition.labels(), weights)
        : moveMeans(before, totals, data);
    return { clusters: await runSliced(moving, data.signal), cost: totals.cost };
  });
}
