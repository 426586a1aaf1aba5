/** A row-major matrix of doubles. */
export interface Matrix {
  readonly data: Float64Array;
  readonly rows: number;
  readonly cols: number;
}

export function zeroMatrix(rows: number, cols: number): Matrix {
  return { data: new Float64Array(rows * cols), rows, cols };
}

/** A view, not a copy. */
export function rowOf(matrix: Matrix, row: number): Float64Array {
  return matrix.data.subarray(row * matrix.cols, (row + 1) * matrix.cols);
}

/** Views, not copies. */
export function rowsOf(matrix: Matrix): Float64Array[] {
  return Array.from({ length: matrix.rows }, (_, row) => rowOf(matrix, row));
}

export function matrixFromRows(rows: readonly ArrayLike<number>[]): Matrix {
  const matrix = zeroMatrix(rows.length, rows[0]?.length ?? 0);
  for (let row = 0; row < rows.length; row++) matrix.data.set(rows[row], row * matrix.cols);
  return matrix;
}

/** `Array.from` takes ten times as long, which tells on centres of many columns. */
export function toArray(values: ArrayLike<number>): number[] {
  const array = new Array<number>(values.length);
  for (let index = 0; index < values.length; index++) array[index] = values[index];
  return array;
}

export function toArrays(matrix: Matrix): number[][] {
  return rowsOf(matrix).map(toArray);
}

export function sameValues(a: ArrayLike<number>, b: ArrayLike<number>): boolean {
  for (let index = 0; index < a.length; index++) if (a[index] !== b[index]) return false;
  return a.length === b.length;
}

export function sum(values: ArrayLike<number>): number {
  let total = 0;
  for (let index = 0; index < values.length; index++) total += values[index];
  return total;
}

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let total = 0;
  for (let index = 0; index < a.length; index++) total += a[index] * b[index];
  return total;
}

/** Scales a vector to unit length in place, and returns the length it had. The zero vector stays as it is. */
export function normalize(vector: Float64Array): number {
  const length = Math.sqrt(dot(vector, vector));
  if (length > 0) for (let index = 0; index < vector.length; index++) vector[index] /= length;
  return length;
}

export function roundUp(value: number, unit: number): number {
  return Math.ceil(value / unit) * unit;
}

/** start, start + 1, ... end − 1 */
export function range(start: number, end: number): Int32Array {
  const indices = new Int32Array(end - start);
  for (let index = 0; index < indices.length; index++) indices[index] = start + index;
  return indices;
}

/** The first index of an ascending list whose value is at least `value`, or its length. */
export function lowerBound(sorted: ArrayLike<number>, value: number): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}
