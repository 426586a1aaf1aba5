// What estimators and metrics take from the tiled matrix, other than the matrix itself.
import type { Matrix } from "../core/matrix.js";
import { SOFT_HEADER, SWAP_RECORD, TALLY_HEADER } from "../generated/kernel-abi.js";
import type { Dataset, TileVisitor } from "./dataset.js";
import { finishSum } from "./pairwise-sum.js";
import { Totals } from "./totals.js";

/** Takes the values for consecutive rows, from the one at position `start` on. */
export type TileReader = (values: Float64Array, start: number) => void;

/** Adds up `length` totals over all rows, in an order that depends on neither threads nor tiles. */
async function totalOverRows(data: Dataset, centers: Matrix, length: number, add: TileVisitor): Promise<Float64Array> {
  await data.forEachTile(centers, add, 1);
  return finishSum((await data.engine.onShards((shard) => shard.call("takeTotals", length))).flat());
}

/** Streams each row's memberships, in proportion to exp(−beta · D). They are the same on every backend. */
export function forEachMembership(data: Dataset, centers: Matrix, beta: number, read: TileReader): Promise<void> {
  return data.forEachTile(centers, async (shard, request, start) => {
    read(await shard.call("matrix", { ...request, beta }), start);
  });
}

/** Weighted sums over the rows. */
export interface SoftTotals {
  /** Each cluster's weight and column sums, by membership. A row counts towards the size of each that it is in. */
  readonly clusters: Totals;
  /** Of the divergence from the nearest centre. */
  readonly cost: number;
  /** Of −ln Σ exp(−beta · D) / beta. */
  readonly freeEnergy: number;
  /** Of the memberships' entropy. */
  readonly entropy: number;
}

export async function softTotals(data: Dataset, centers: Matrix, beta: number): Promise<SoftTotals> {
  const length = SOFT_HEADER + centers.rows * (TALLY_HEADER + data.cols);
  const totals = await totalOverRows(data, centers, length, (shard, request) =>
    shard.call("addSoft", { ...request, beta }, length),
  );
  const [cost, logTotal, entropy] = totals;
  const clusters = new Totals(centers.rows, data.cols, data.divergence, data.extent);
  clusters.add(totals.subarray(SOFT_HEADER));
  return { clusters, cost, freeEnergy: cost - logTotal / beta, entropy };
}

/** Each row's nearest medoid, and its distances from that one and from the next nearest. */
export interface NearestTwo {
  readonly labels: Int32Array;
  readonly distances: Float64Array;
  readonly secondDistances: Float64Array;
  readonly weights: Float64Array;
}

/** Estimates the change in cost if each candidate (a column) replaced each of k medoids (a row). */
export async function swapChanges(
  data: Dataset,
  candidates: Matrix,
  k: number,
  { labels, distances, secondDistances, weights }: NearestTwo,
  root: boolean,
): Promise<Matrix> {
  const cols = candidates.rows;
  const stride = cols + (cols % 2);
  const length = (k + 1) * stride;
  const totals = await totalOverRows(data, candidates, length, (shard, request, start) => {
    const records = new Float64Array(request.rows.length * SWAP_RECORD);
    for (let at = 0, position = start; at < records.length; at += SWAP_RECORD, position++) {
      records[at] = labels[position];
      records[at + 1] = distances[position];
      records[at + 2] = secondDistances[position];
      records[at + 3] = weights[position];
    }
    return shard.call("addSwaps", { ...request, root }, length, records);
  });
  const changes = new Float64Array(k * cols);
  for (let medoid = 0; medoid < k; medoid++) {
    for (let col = 0; col < cols; col++)
      changes[medoid * cols + col] = totals[col] + totals[(medoid + 1) * stride + col];
  }
  return { data: changes, rows: k, cols };
}

/** Centres in consecutive runs. */
export interface Runs {
  readonly centers: Matrix;
  /** One for each centre. */
  readonly weights: Float64Array;
  /** Where each run stops. */
  readonly ends: Int32Array;
}

/** Streams each row's weighted sum of divergences, or of their roots, over each run. `direct` rules out estimates. */
export function forEachRunSum(
  data: Dataset,
  { centers, weights, ends }: Runs,
  { root, direct }: { readonly root: boolean; readonly direct: boolean },
  read: TileReader,
): Promise<void> {
  const visit: TileVisitor = async (shard, request, start) => {
    const caps = direct ? new Float64Array(request.rows.length).fill(Infinity) : undefined;
    read(await shard.call("sumRuns", { ...request, root, caps }, ends, weights), start);
  };
  return data.forEachTile(centers, visit, ends.length);
}
