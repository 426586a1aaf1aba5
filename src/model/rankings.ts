// What `nearest` and `representatives` need besides the engine.

import { concatenate } from "../core/concatenate.js";
import { KMeansError } from "../core/errors.js";
import { mention, say } from "../core/message.js";
import { invalidOption } from "../core/options.js";
import type { Sliced } from "../core/pacing.js";
import type { Nearest } from "../engine/cpu/nearest-centers.js";

/** Two row-major matrices: entry `row * cols + rank` of each is about the same centre. */
export interface NearestCenters {
  readonly labels: Int32Array;
  readonly distances: Float64Array;
  readonly rows: number;
  readonly cols: number;
}

/** The most values in a matrix that is returned whole: 4 GiB. */
const MAX_MATRIX_VALUES = 2 ** 29;

const ROWS_PER_SLICE = 2 ** 14;

export function checkMatrixSize(rows: number, cols: number): void {
  if (rows * cols <= MAX_MATRIX_VALUES) return;
  throw new KMeansError("LIMIT_EXCEEDED", `${rows} rows by ${cols} centres is over 4 GiB. Pass fewer rows at a time.`);
}

export function checkCount(value: number, name: string, method: string, things: string): number {
  if (Number.isInteger(value) && value >= 1) return value;
  throw invalidOption(
    say`${method}(data, ${name}) needs the number of ${things}, a whole number of 1 or more, but got ${mention.value(value)}.`,
  );
}

export function joinParts(parts: readonly Nearest[]): Nearest {
  if (parts.length === 0) return { labels: new Int32Array(0), distances: new Float64Array(0) };
  return {
    labels: concatenate(parts.map(({ labels }) => labels)),
    distances: concatenate(parts.map(({ distances }) => distances)),
  };
}

interface Offer {
  readonly row: number;
  readonly distance: number;
}

/** Keeps each cluster's nearest rows as they go by, the earliest on a tie. */
export class Representatives {
  readonly #count: number;
  /** Up to twice as many as are wanted, so that sorting is rare. */
  readonly #kept: Offer[][];
  /** The distance that a row must beat, or NaN while any will do. */
  readonly #limits: Float64Array;
  #rows = 0;

  constructor(k: number, count: number) {
    this.#count = count;
    this.#kept = Array.from({ length: k }, () => []);
    this.#limits = new Float64Array(k).fill(Number.NaN);
  }

  /** The next rows. One labelled −1 is in no cluster. */
  *offer(labels: Int32Array, distances: Float64Array): Sliced<void> {
    for (let index = 0; index < labels.length; index++) {
      if (index % ROWS_PER_SLICE === 0) yield;
      const label = labels[index];
      const distance = distances[index];
      if (label < 0 || distance >= this.#limits[label]) continue;
      if (this.#kept[label].push({ row: this.#rows + index, distance }) < 2 * this.#count) continue;
      this.#limits[label] = this.#trim(label)[this.#count - 1].distance;
    }
    this.#rows += labels.length;
  }

  indexes(): number[][] {
    return this.#kept.map((_, label) => this.#trim(label).map(({ row }) => row));
  }

  #trim(label: number): Offer[] {
    const kept = this.#kept[label].sort((a, b) => a.distance - b.distance || a.row - b.row);
    kept.length = Math.min(kept.length, this.#count);
    return kept;
  }
}
