import { expect } from "vitest";
import { expectClose } from "./expect.js";

/** The rows in pieces whose sizes go round the list. */
export function split<Row>(rows: Row[], sizes: number[]): Row[][] {
  const pieces: Row[][] = [];
  for (let start = 0; start < rows.length; ) {
    const size = sizes[pieces.length % sizes.length];
    pieces.push(rows.slice(start, start + size));
    start += size;
  }
  return pieces;
}

/** Two fits took the same course, and differ only by rounding. */
export function expectSameFit(found, wanted) {
  const counts = ({ summary: { iterations, converged, clusterSizes, skippedRows, warnings }, columns }) => ({
    iterations,
    converged,
    clusterSizes,
    skippedRows,
    warnings,
    columns,
  });
  expect(counts(found)).toEqual(counts(wanted));
  expectClose(found.originalCenters(), wanted.originalCenters(), 1e-9, 1e-6);
  for (const name of ["cost", "costHistory", "clusterWeights"]) expectClose(found.summary[name], wanted.summary[name]);
}
