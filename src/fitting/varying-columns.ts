/** The columns among which a cost is spread, and at least 1. A constant column has no part in it. */
export function varyingColumns({ extent }: { readonly extent: Record<"lows" | "highs", ArrayLike<number>> }): number {
  return Math.max(1, Array.from(extent.lows).filter((low, col) => low < extent.highs[col]).length);
}
