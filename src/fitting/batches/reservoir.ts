// Priority sampling (Duffield, Lund and Thorup 2007), in one pass, in any order. A row's key is its mass over a uniform
// draw, and the rows with the largest keys stay. There are two masses, with one draw: the row's weight, which finds the
// bulk of the data, and its share of the cost, which finds what lies far from it, however few its rows.
// The samplers of ../samples.ts need the total mass first, which for a batch source would be one more pass.

import { matrixFromRows } from "../../core/matrix.js";
import type { Sliced } from "../../core/pacing.js";
import type { Random } from "../../core/random.js";
import { flatSource } from "../../data/arrays.js";
import type { Input } from "../../data/input.js";
import { type RowSource, readRow, sparseSource } from "../../data/row-source.js";
import { storedValues } from "../../engine/load.js";

/** For each mass: the rows to keep, unless they are so wide as to pass the values. */
const SAMPLE_ROWS = 2 ** 15;
const SAMPLE_VALUES = 2 ** 21;
/** Many centres need more, and may take more values for them. */
const ROWS_PER_CENTER = 64;
const VALUES_FOR_CENTERS = 2 ** 23;
const LEAST_ROWS_PER_CENTER = 8;
const SLICE_ROWS = 1024;
/** A key must stay finite. */
const MAX_MASS = 1e280;

interface Entry {
  readonly number: number;
  readonly weight: number;
  readonly cost: number;
  readonly draw: number;
  readonly values: ArrayLike<number>;
  /** Only if the row is sparse. */
  readonly indices: ArrayLike<number> | undefined;
}

export interface Sample {
  /** Untransformed. */
  readonly source: RowSource;
  /** Undefined if they are all 1. */
  readonly weights: Float64Array | undefined;
  /** Each row's number in the whole source. */
  readonly numbers: readonly number[];
}

function copyRow(source: RowSource, row: number, scratch: Float64Array): Pick<Entry, "values" | "indices"> {
  if (!source.sparse) {
    // A plain array is several times quicker to allocate and to collect than a typed one.
    const values = new Array<number>(source.cols);
    readRow(source, row, scratch);
    for (let col = 0; col < values.length; col++) values[col] = scratch[col];
    return { values, indices: undefined };
  }
  const { indptr, indices, values } = source.sparse;
  const part = (list: ArrayLike<number>): number[] => (list as number[]).slice(indptr[row], indptr[row + 1]);
  return { values: part(values), indices: part(indices) };
}

function sourceOf(entries: readonly Entry[], cols: number): RowSource {
  if (entries.every(({ indices }) => !indices)) {
    return flatSource(matrixFromRows(entries.map(({ values }) => values)).data, cols);
  }
  const indptr = [0];
  const rows = { indices: [] as number[], values: [] as number[] };
  for (const { values, indices } of entries) {
    for (let at = 0; at < values.length; at++) {
      rows.indices.push(indices ? indices[at] : at);
      rows.values.push(values[at]);
    }
    indptr.push(rows.values.length);
  }
  return sparseSource({ indptr, ...rows, background: new Float64Array(cols) });
}

function rowsToKeep(source: RowSource, centers: number): number {
  const within = (rows: number, values: number): number =>
    Math.min(rows, Math.floor((values * source.count) / storedValues(source)));
  return Math.max(
    within(SAMPLE_ROWS, SAMPLE_VALUES),
    within(ROWS_PER_CENTER * centers, VALUES_FOR_CENTERS),
    LEAST_ROWS_PER_CENTER * centers,
  );
}

export class Reservoir {
  readonly #centers: number;
  readonly #random: Random;
  /** For each mass, the largest key that was turned away. */
  readonly #thresholds = { weight: 0, cost: 0 };
  #entries: Entry[] = [];
  #size = Infinity;

  constructor(centers: number, random: Random) {
    this.#centers = centers;
    this.#random = random;
  }

  /** Offers the rows that count. `first` is the chunk's place in the source. */
  *offer({ table, kept, weights, source }: Input, first: number, distances?: Float64Array): Sliced<void> {
    this.#size = Math.min(this.#size, rowsToKeep(table.source, this.#centers));
    const scratch = new Float64Array(source.cols);
    const offerSlice = (start: number, end: number): void => {
      for (let position = start; position < end; position++) {
        const weight = weights ? weights[position] : 1;
        const cost = distances ? Math.min(weight * distances[position], MAX_MASS) : 0;
        const draw = 1 - this.#random();
        if (!this.#admits(weight, cost, draw)) continue;
        const row = kept ? kept[position] : position;
        const { values, indices } = copyRow(table.source, row, scratch);
        this.#entries.push({ number: first + row, weight, cost, draw, values, indices });
      }
    };
    for (let start = 0; start < source.count; start += SLICE_ROWS) {
      offerSlice(start, Math.min(source.count, start + SLICE_ROWS));
      yield;
      if (this.#entries.length > (distances ? 3 : 2) * this.#size) this.#prune();
    }
  }

  /** A row's weight is divided by its chance of being here, so that any weighted total is unbiased. */
  sample(cols: number): Sample {
    this.#prune();
    const entries = this.#entries;
    const { weight: forWeight, cost: forCost } = this.#thresholds;
    const weights = Float64Array.from(entries, ({ weight, cost }) => {
      const chance = Math.max(weight / forWeight, cost > 0 ? cost / forCost : 0);
      return weight / Math.min(1, chance);
    });
    return {
      source: sourceOf(entries, cols),
      weights: weights.every((weight) => weight === 1) ? undefined : weights,
      numbers: entries.map(({ number }) => number),
    };
  }

  #admits(weight: number, cost: number, draw: number): boolean {
    return weight / draw > this.#thresholds.weight || cost / draw > this.#thresholds.cost;
  }

  #prune(): void {
    const entries = this.#entries;
    const keys = new Float64Array(entries.length);
    for (const mass of ["weight", "cost"] as const) {
      let count = 0;
      for (const entry of entries) {
        keys[count] = entry[mass] / entry.draw;
        if (keys[count] > this.#thresholds[mass]) count++;
      }
      if (count > this.#size) this.#thresholds[mass] = keys.subarray(0, count).sort()[count - 1 - this.#size];
    }
    this.#entries = entries.filter(({ weight, cost, draw }) => this.#admits(weight, cost, draw));
  }
}
