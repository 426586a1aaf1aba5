/** A plain reading of contract.ts in f64, to hold a device's answers against. */
import type { PackedRows, ScoreTable } from "../contract.js";

/** A packed row's sum for one centre, and the sum of its terms' sizes. */
export function referenceSum(
  row: Float32Array,
  sparse: boolean,
  table: ScoreTable,
  center: number,
): { sum: number; size: number } {
  const start = (center * table.vectors.length) / table.count;
  let sum = 0;
  let size = 0;
  for (let at = 0; at < row.length; at += sparse ? 2 : 1) {
    const value = table.vectors[start + (sparse ? row[at + 1] : at)];
    const term = table.kernel === "product" ? row[at] * value : Math.abs(row[at] - value);
    sum += term;
    size += Math.abs(term);
  }
  return { sum, size };
}

/** Rows that are packed already. */
export function rowsInMemory(values: Float32Array, stride: number, sparseCols?: number): PackedRows {
  return {
    count: values.length / stride,
    stride,
    sparseCols,
    async stream(start, end, pieceRows, take) {
      for (let first = start; first < end; first += pieceRows) {
        await take(first, values.subarray(first * stride, Math.min(end, first + pieceRows) * stride));
      }
    },
    async pick(rows) {
      const picked = new Float32Array(rows.length * stride);
      for (const [index, row] of rows.entries())
        picked.set(values.subarray(row * stride, (row + 1) * stride), index * stride);
      return picked;
    },
  };
}
