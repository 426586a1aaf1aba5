// Hashed features leave most columns without a stored value. Such a column is 0 in every row, and so in every centre, and
// adds exactly 0 to every divergence. So the work can be done without it, however many there are.
import { type Matrix, rowOf, zeroMatrix } from "../core/matrix.js";
import type { Divergence } from "../divergences/divergence.js";
import { type RowSource, type SparseRows, sparseSource } from "./row-source.js";

/** Some of the columns of sparse rows. To narrow is to keep only these, and to widen is to put zeros in the others. */
export class UsedColumns {
  /** How many columns there are in all. */
  readonly cols: number;
  /** Ascending, so that terms are added in the same order. */
  readonly #used: Int32Array;
  /** Each used column's place among them. */
  readonly #places: Int32Array;

  private constructor(used: Int32Array, places: Int32Array) {
    this.cols = places.length;
    this.#used = used;
    this.#places = places;
  }

  /** The columns where any of these rows or points may be other than 0. Undefined if leaving out the rest will not do. */
  static of(
    sources: readonly RowSource[],
    { formula, domain }: Divergence,
    points: readonly ArrayLike<number>[] = [],
  ): UsedColumns | undefined {
    const [{ cols }] = sources;
    if (formula === "custom" || !domain.contains(0) || !sources.every(({ sparse }) => sparse)) return undefined;
    if (points.some(({ length }) => length !== cols)) return undefined;
    const places = new Int32Array(cols);
    for (const { indices, background } of sources.map(({ sparse }) => sparse as SparseRows)) {
      for (let entry = 0; entry < indices.length; entry++) places[indices[entry]] = 1;
      markNonzero(background, places);
    }
    for (const point of points) markNonzero(point, places);

    const used: number[] = [];
    for (let col = 0; col < cols; col++) if (places[col]) places[col] = used.push(col) - 1;
    return used.length < cols ? new UsedColumns(Int32Array.from(used.length > 0 ? used : [0]), places) : undefined;
  }

  /** For one of the sources that it was made of. The values are not copied. */
  narrowRows({ sparse }: RowSource): RowSource {
    const { indptr, indices, values, background } = sparse as SparseRows;
    const places = this.#places;
    const renumbered = new Int32Array(indices.length);
    for (let entry = 0; entry < indices.length; entry++) renumbered[entry] = places[indices[entry]];
    return sparseSource({ indptr, indices: renumbered, values, background: this.narrow(background) });
  }

  narrow(point: ArrayLike<number>, out: Float64Array = new Float64Array(this.#used.length)): Float64Array {
    const used = this.#used;
    for (let place = 0; place < used.length; place++) out[place] = point[used[place]];
    return out;
  }

  widen(point: ArrayLike<number>, out: Float64Array = new Float64Array(this.cols)): Float64Array {
    const used = this.#used;
    for (let place = 0; place < used.length; place++) out[used[place]] = point[place];
    return out;
  }

  narrowAll(points: Matrix): Matrix {
    const narrowed = zeroMatrix(points.rows, this.#used.length);
    for (let row = 0; row < points.rows; row++) this.narrow(rowOf(points, row), rowOf(narrowed, row));
    return narrowed;
  }

  widenAll(points: Matrix): Matrix {
    const widened = zeroMatrix(points.rows, this.cols);
    for (let row = 0; row < points.rows; row++) this.widen(rowOf(points, row), rowOf(widened, row));
    return widened;
  }
}

function markNonzero(point: ArrayLike<number>, marks: Int32Array): void {
  for (let col = 0; col < marks.length; col++) if (point[col] !== 0) marks[col] = 1;
}
