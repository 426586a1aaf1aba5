import type { Dataset } from "../engine/dataset.js";

/** The columns among which a cost is spread, and at least 1. A constant column has no part in it. */
export function varyingColumns({ extent }: Dataset): number {
  return Math.max(1, extent.lows.filter((low, col) => low < extent.highs[col]).length);
}
