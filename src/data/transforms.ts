import { expm1, log1p } from "../core/math.js";
import type { Sliced } from "../core/pacing.js";
import { type RowSource, type SparseRows, scanRows, sparseSource } from "./row-source.js";

export type TransformName = "none" | "log1p" | "epsilonShift" | "normalizeL1" | "standardize";

/** A fitted input transform, as plain data. `epsilonShift` maps x to shift + factor · x. */
export type Transform =
  | { readonly name: "none" | "log1p" | "normalizeL1" }
  | { readonly name: "epsilonShift"; readonly shift: number; readonly factor: number }
  | { readonly name: "standardize"; readonly means: readonly number[]; readonly deviations: readonly number[] };

/** Each column's weighted mean, and weighted sum of squares about it. */
export interface ColumnMoments {
  readonly weight: number;
  readonly squaredWeight: number;
  readonly means: ArrayLike<number>;
  readonly squares: ArrayLike<number>;
}

/** West's (1979) update, which is accurate at any offset, and exact for a constant column. */
export function* measureColumns(source: RowSource, weights: Float64Array | undefined): Sliced<ColumnMoments> {
  const means = new Float64Array(source.cols);
  const squares = new Float64Array(source.cols);
  let total = 0;
  let squaredWeight = 0;
  yield* scanRows(source, (values, row) => {
    const weight = weights ? weights[row] : 1;
    total += weight;
    squaredWeight += weight * weight;
    const fraction = weight / total;
    for (let col = 0; col < values.length; col++) {
      const step = values[col] - means[col];
      means[col] += step * fraction;
      squares[col] += weight * step * (values[col] - means[col]);
    }
    return false;
  });
  return { weight: total, squaredWeight, means, squares };
}

/** The sample standard deviation, as in Spark. Weights are relative: scaling them all changes nothing. */
export function standardization({ weight, squaredWeight, means, squares }: ColumnMoments): Transform {
  const divisor = weight - squaredWeight / weight;
  const deviations = Array.from(squares, (value) => (divisor > 0 ? Math.sqrt(value / divisor) : 0));
  return { name: "standardize", means: Array.from(means), deviations };
}

function valueMap(transform: Transform): (value: number, col: number) => number {
  if (transform.name === "log1p") return log1p;
  if (transform.name === "epsilonShift") return (value) => transform.shift + transform.factor * value;
  if (transform.name !== "standardize") return (value) => value;
  const { means, deviations } = transform;
  // value − value is 0, unless the value is one that validation must still find.
  return (value, col) => (deviations[col] > 0 ? (value - means[col]) / deviations[col] : value - value);
}

/** Divides by the sum of magnitudes, which leaves NaN in a row of zeros. */
function normalizeRange(values: Float64Array | Float32Array, start: number, end: number): void {
  let total = 0;
  for (let at = start; at < end; at++) total += Math.abs(values[at]);
  for (let at = start; at < end; at++) values[at] /= total;
}

function transformSparse(sparse: SparseRows, transform: Transform): SparseRows {
  const { indptr, indices } = sparse;
  const map = valueMap(transform);
  const values = new Float64Array(indices.length);
  for (let entry = 0; entry < values.length; entry++) values[entry] = map(sparse.values[entry], indices[entry]);
  const background = sparse.background.map(map);
  for (let row = 0; transform.name === "normalizeL1" && row < indptr.length - 1; row++) {
    normalizeRange(values, indptr[row], indptr[row + 1]);
    // A row with no entry has nowhere else to show that it cannot be normalised.
    if (indptr[row] === indptr[row + 1]) background.fill(Number.NaN);
  }
  return { indptr, indices, values, background };
}

/** The transformed rows. Dense ones are computed as they are read. */
export function applyTransform(source: RowSource, transform: Transform): RowSource {
  if (transform.name === "none") return source;
  if (source.sparse) return sparseSource(transformSparse(source.sparse, transform));
  const { count, cols } = source;
  const map = valueMap(transform);
  return {
    count,
    cols,
    single: false,
    read(start, end, out) {
      source.read(start, end, out);
      for (let at = 0; at < (end - start) * cols; at += cols) {
        if (transform.name === "normalizeL1") normalizeRange(out, at, at + cols);
        else for (let col = 0; col < cols; col++) out[at + col] = map(out[at + col], col);
      }
    },
  };
}

/** A centre in the data's own units. `normalizeL1` forgets each row's total, so its centres stay as proportions. */
export function invertTransform(center: readonly number[], transform: Transform): number[] {
  return center.map((value, col) => {
    if (transform.name === "log1p") return expm1(value);
    if (transform.name === "epsilonShift") return (value - transform.shift) / transform.factor;
    return transform.name === "standardize" ? transform.means[col] + value * transform.deviations[col] : value;
  });
}
