import type { Matrix } from "../../core/matrix.js";
import type { Dataset } from "../../engine/dataset.js";
import { pointsAt } from "../../fitting/samples.js";

export interface Medoids {
  readonly centers: Matrix;
  /** Their row numbers in the user's training data. */
  readonly indices: readonly number[];
}

/** The user's number for the row at a position. */
export function rowNumber(data: Dataset, position: number): number {
  const row = data.rows?.[position] ?? position;
  return data.engine.rows.kept?.[row] ?? row;
}

/** The rows are read only when asked for, since those of a precomputed matrix are long and seldom needed. */
export function medoidsAt(data: Dataset, positions: ArrayLike<number>): Medoids {
  let centers: Matrix | undefined;
  return {
    indices: Array.from(positions, (position) => rowNumber(data, position)),
    get centers() {
      centers ??= pointsAt(data, positions);
      return centers;
    },
  };
}
