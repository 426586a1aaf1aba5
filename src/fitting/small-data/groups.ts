// A cluster of a few rows, which can tell what one row more or less would do to its cost once its centre has followed.

import { normalize, range, rowsOf } from "../../core/matrix.js";
import type { Divergence, Extent } from "../../divergences/divergence.js";
import type { Dataset } from "../../engine/dataset.js";
import { weightedMedian } from "../medians.js";
import { pointsAt } from "../samples.js";
import { weightsOf } from "../seeding/plus-plus.js";

interface SmallData {
  readonly rows: readonly Float64Array[];
  readonly weights: Float64Array;
  readonly divergence: Divergence;
  readonly extent: Extent;
}

/** Never changed. Rows are given by their positions. */
export interface Group {
  readonly members: readonly number[];
  readonly center: Float64Array;
  cost(): number;
  /** How far the cost would rise with this row. */
  costOfAdding(row: number): number;
  /** How far it would fall without this member, which is not the only one. */
  gainOfRemoving(row: number): number;
}

/** Takes at least one row. */
export type GroupMaker = (members: readonly number[]) => Group;

/** What a search ends with. */
export interface Found {
  readonly groups: readonly Group[];
  readonly cost: number;
}

/** It rests on this: about any point p, a group costs mass · D(centre, p) more than about its centre. */
class MeanGroup implements Group {
  readonly members: readonly number[];
  readonly center: Float64Array;
  readonly #data: SmallData;
  /** The weight, or for a direction the length of the weighted sum. */
  readonly #mass: number;
  /** Whether Ward's formula gives the change, with no need to move the centre. */
  readonly #isWard: boolean;
  readonly #moved: Float64Array;

  constructor(data: SmallData, members: readonly number[], scratch: Float64Array) {
    const { rows, weights, divergence } = data;
    // Summing offsets from one row keeps the mean of its copies exact.
    const first = rows[members[0]];
    const center = first.slice();
    let total = 0;
    for (const member of members) total += weights[member];
    for (const member of members) {
      const row = rows[member];
      const share = weights[member] / total;
      for (let col = 0; col < center.length; col++) center[col] += share * (row[col] - first[col]);
    }
    this.members = members;
    this.center = center;
    this.#data = data;
    this.#isWard = divergence.isQuadratic && divergence.centerRule === "mean";
    this.#moved = scratch;
    this.#mass = total * this.#intoDomain(center);
    if (this.#mass === 0 && divergence.centerRule === "direction") center.set(first);
  }

  cost(): number {
    const { rows, weights, divergence } = this.#data;
    return this.members.reduce((cost, row) => cost + weights[row] * divergence.distance(rows[row], this.center), 0);
  }

  costOfAdding(row: number): number {
    const { rows, weights, divergence } = this.#data;
    const weight = weights[row];
    const mass = this.#mass;
    if (this.#isWard) {
      return weight * (mass / (mass + weight)) * divergence.distance(rows[row], this.center);
    }
    this.#move(rows[row], weight);
    return weight * divergence.distance(rows[row], this.#moved) + mass * divergence.distance(this.center, this.#moved);
  }

  gainOfRemoving(row: number): number {
    const { rows, weights, divergence } = this.#data;
    const weight = weights[row];
    const own = weight * divergence.distance(rows[row], this.center);
    if (this.#isWard) return own * (this.#mass / (this.#mass - weight));
    const rest = this.#move(rows[row], -weight);
    return own + rest * divergence.distance(this.#moved, this.center);
  }

  /** Puts the centre with this weight added into `#moved`, and returns its mass. */
  #move(row: Float64Array, weight: number): number {
    const { center } = this;
    const moved = this.#moved;
    const mass = this.#mass;
    // A direction's mass may be below a member's weight, so there the two cannot be netted.
    const total = mass + (this.#data.divergence.centerRule === "direction" ? Math.abs(weight) : weight);
    const kept = mass / total;
    const added = weight / total;
    for (let col = 0; col < moved.length; col++) moved[col] = kept * center[col] + added * row[col];
    return total * this.#intoDomain(moved);
  }

  /** Undoes any rounding past the data's range, or normalises a direction. Returns the mass of one unit of weight. */
  #intoDomain(mean: Float64Array): number {
    const { divergence, extent } = this.#data;
    if (divergence.centerRule === "direction") return normalize(mean);
    const { lows, highs } = extent;
    for (let col = 0; col < mean.length; col++) {
      if (!(mean[col] >= lows[col])) mean[col] = lows[col];
      else if (mean[col] > highs[col]) mean[col] = highs[col];
    }
    return 1;
  }
}

/** Medians have no such rule, so this finds them afresh. */
class MedianGroup implements Group {
  readonly members: readonly number[];
  readonly center: Float64Array;
  readonly #data: SmallData;
  readonly #scratch: readonly Float64Array[];
  readonly #cost: number;

  constructor(data: SmallData, members: readonly number[], scratch: readonly Float64Array[]) {
    this.members = members;
    this.center = data.rows[members[0]].slice();
    this.#data = data;
    this.#scratch = scratch;
    this.#cost = this.#costOf(members, this.center);
  }

  cost(): number {
    return this.#cost;
  }

  costOfAdding(row: number): number {
    return this.#costOf([...this.members, row]) - this.#cost;
  }

  gainOfRemoving(row: number): number {
    return this.#cost - this.#costOf(this.members.filter((member) => member !== row));
  }

  #costOf(members: readonly number[], medians?: Float64Array): number {
    const { rows, weights } = this.#data;
    const [values, ownWeights] = this.#scratch;
    let cost = 0;
    for (let col = 0; col < this.center.length; col++) {
      for (let index = 0; index < members.length; index++) {
        values[index] = rows[members[index]][col];
        ownWeights[index] = weights[members[index]];
      }
      const median = weightedMedian(values, ownWeights, members.length, this.center[col]);
      for (const member of members) cost += weights[member] * Math.abs(rows[member][col] - median);
      if (medians) medians[col] = median;
    }
    return cost;
  }
}

/** Copies the rows out of the engine. */
export function groupMaker(loaded: Dataset): GroupMaker {
  const { divergence, extent } = loaded;
  const rows = rowsOf(pointsAt(loaded, range(0, loaded.count)));
  const data = { rows, weights: weightsOf(loaded), divergence, extent };
  if (divergence.centerRule === "median") {
    const scratch = [new Float64Array(rows.length), new Float64Array(rows.length)];
    return (members) => new MedianGroup(data, members, scratch);
  }
  const scratch = new Float64Array(rows[0].length);
  return (members) => new MeanGroup(data, members, scratch);
}
