// The best of all ways to part a dozen rows, by dynamic programming over their subsets. A subset is a bit mask.

import { range, rowsOf, sum } from "../../core/matrix.js";
import type { Sliced } from "../../core/pacing.js";
import type { Dataset } from "../../engine/dataset.js";
import type { Clustering } from "../lloyd.js";
import { pointsAt } from "../samples.js";
import { weightsOf } from "../seeding/plus-plus.js";
import { type Found, type GroupMaker, groupMaker } from "./groups.js";

const MOST_ROWS = 12;
/** Of columns × subsets, or columns × rows where pairs tell all. */
const MOST_VALUES = 2 ** 18;

export function suitsExhaustive({ count, cols, divergence }: Dataset): boolean {
  return count <= MOST_ROWS && cols * (divergence.isQuadratic ? count : 1 << count) <= MOST_VALUES;
}

function membersOf(subset: number): number[] {
  const members: number[] = [];
  for (let row = 0; subset >> row > 0; row++) if ((subset >> row) & 1) members.push(row);
  return members;
}

/** Where φ is quadratic, a subset's cost follows from its weight W, and P = Σ wᵢ wⱼ D(xᵢ, xⱼ) over its pairs. */
function costsFromPairs(data: Dataset): Float64Array {
  const { count, divergence } = data;
  const rows = rowsOf(pointsAt(data, range(0, count)));
  const own = weightsOf(data);
  // Weights are taken as shares, so that their products cannot overflow.
  const total = sum(own);
  const [weights, pairs] = [new Float64Array(1 << count), new Float64Array(1 << count)];
  for (const [last, row] of rows.entries()) {
    const share = own[last] / total;
    const terms = rows.slice(0, last).map((other, at) => (own[at] / total) * divergence.distance(row, other));
    for (let rest = 0; rest < 1 << last; rest++) {
      let added = 0;
      for (let at = 0; at < last; at++) if ((rest >> at) & 1) added += terms[at];
      weights[rest | (1 << last)] = weights[rest] + share;
      pairs[rest | (1 << last)] = pairs[rest] + share * added;
    }
  }
  // About a mean it is P / W. About a direction it is W − √(W² − 2P), here in a form that does not cancel.
  const divisor = (weight: number, pair: number): number =>
    divergence.centerRule === "mean" ? weight : (weight + Math.sqrt(Math.max(0, weight * weight - 2 * pair))) / 2;
  return pairs.map((pair, subset) => pair && total * (pair / divisor(weights[subset], pair)));
}

function* costsFromCenters({ count }: Dataset, groupOf: GroupMaker): Sliced<Float64Array> {
  const costs = new Float64Array(1 << count);
  for (let subset = 1; subset < costs.length; subset++) {
    costs[subset] = groupOf(membersOf(subset)).cost();
    if (subset % 16 === 0) yield;
  }
  return costs;
}

/** The cluster that is best for a subset's last row, given the least cost of whatever rows that leaves. */
function bestPart(subset: number, alone: Float64Array, rest: Float64Array): number {
  let best = subset;
  let least = alone[subset];
  for (let part = subset; part > (subset ^ part); part = (part - 1) & subset) {
    const cost = alone[part] + rest[subset ^ part];
    if (!(cost < least)) continue;
    best = part;
    least = cost;
  }
  return best;
}

/** The best clustering into as many clusters as `start` has, or fewer if those cost no more. */
export function* exhaustiveSearch(data: Dataset, start: Clustering): Sliced<Found> {
  const groupOf = groupMaker(data);
  const alone = data.divergence.isQuadratic ? costsFromPairs(data) : yield* costsFromCenters(data, groupOf);
  // Entry m has each subset's least cost in m + 1 clusters. The last row is in the cluster that is taken out first.
  const least = [alone];
  while (least.length < start.centers.rows - 1) {
    const rest = least[least.length - 1];
    const costs = rest.slice(0, alone.length / 2).map((_, subset) => {
      const part = bestPart(subset, alone, rest);
      return alone[part] + rest[subset ^ part];
    });
    least.push(costs);
  }
  const parts: number[] = [];
  for (let left = alone.length - 1; left > 0; left ^= parts[parts.length - 1]) {
    const rest = least.pop();
    parts.push(rest ? bestPart(left, alone, rest) : left);
  }
  const groups = parts.reverse().map((part) => groupOf(membersOf(part)));
  return { groups, cost: parts.reduce((cost, part) => cost + alone[part], 0) };
}
