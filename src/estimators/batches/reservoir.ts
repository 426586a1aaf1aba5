// Priority sampling (Duffield, Lund and Thorup 2007), in one pass, in any order. A row's key is its mass over a uniform
// draw, and the rows with the largest keys stay. There are two masses, with one draw: the row's weight, which finds the
// bulk of the data, and its share of the cost, which finds what lies far from it, however few its rows.
import { flatSource } from "../../data/arrays.js";
import type { Input } from "../../data/input.js";
import { type RowSource, readRow, sparseSource } from "../../data/row-source.js";
import { storedValues } from "../../engine/load.js";
import { matrixFromRows } from "../../matrix.js";
import type { Sliced } from "../../pacing.js";
import type { Random } from "../../random.js";

/** For each mass: the rows to keep, unless they are so wide as to pass the values, or too few for the centres. */
const SAMPLE_ROWS = 2 ** 15;
const SAMPLE_VALUES = 2 ** 21;
const ROWS_PER_CENTER = 8;
/** A key must stay finite. */
const MAX_MASS = 1e280;

interface Entry {
  readonly number: number;
  readonly masses: readonly [weight: number, cost: number];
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

function copyRow(source: RowSource, row: number): Pick<Entry, "values" | "indices"> {
  if (!source.sparse) return { values: readRow(source, row), indices: undefined };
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

export class Reservoir {
  readonly #centers: number;
  readonly #random: Random;
  /** For each mass, the largest key that was turned away. */
  readonly #thresholds = [0, 0];
  #entries: Entry[] = [];
  #size = Infinity;

  constructor(centers: number, random: Random) {
    this.#centers = centers;
    this.#random = random;
  }

  /** Offers the rows that count. `first` is the chunk's place in the source. */
  *offer({ table, kept, weights, source }: Input, first: number, distances?: Float64Array): Sliced<void> {
    const fitting = Math.min(
      SAMPLE_ROWS,
      Math.floor((SAMPLE_VALUES * table.source.count) / storedValues(table.source)),
    );
    this.#size = Math.min(this.#size, Math.max(fitting, ROWS_PER_CENTER * this.#centers));
    const thresholds = this.#thresholds;
    for (let position = 0; position < source.count; position++) {
      if (position % 1024 === 0) yield;
      const weight = weights ? weights[position] : 1;
      const cost = distances ? Math.min(weight * distances[position], MAX_MASS) : 0;
      const draw = 1 - this.#random();
      if (weight / draw <= thresholds[0] && cost / draw <= thresholds[1]) continue;
      const row = kept ? kept[position] : position;
      this.#entries.push({ number: first + row, masses: [weight, cost], draw, ...copyRow(table.source, row) });
      if (this.#entries.length > 3 * this.#size) this.#prune();
    }
  }

  /** A row's weight is divided by its chance of being here, so that any weighted total is unbiased. */
  sample(cols: number): Sample {
    this.#prune();
    const entries = this.#entries;
    const [forWeight, forCost] = this.#thresholds;
    const weights = Float64Array.from(entries, ({ masses: [weight, cost] }) => {
      const chance = Math.max(weight / forWeight, cost > 0 ? cost / forCost : 0);
      return weight / Math.min(1, chance);
    });
    return {
      source: sourceOf(entries, cols),
      weights: weights.every((weight) => weight === 1) ? undefined : weights,
      numbers: entries.map(({ number }) => number),
    };
  }

  #prune(): void {
    const thresholds = this.#thresholds;
    for (const kind of [0, 1]) {
      const keys = new Float64Array(this.#entries.map(({ masses, draw }) => masses[kind] / draw)).sort();
      thresholds[kind] = Math.max(thresholds[kind], keys.at(-1 - this.#size) ?? 0);
    }
    this.#entries = this.#entries.filter(({ masses, draw }) =>
      masses.some((mass, kind) => mass / draw > thresholds[kind]),
    );
  }
}
