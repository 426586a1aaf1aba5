// The module's exports, which ../kernel-abi.ts describes to TypeScript.
export { acceptVerdicts, screenQueue } from "./assign";
export { measureFromZero } from "./distance";
export { tabulateDrift } from "./drift";
export { fillMatrix, hasRowTerms, perScore, reach, tolerance } from "./matrix";
export { prune, scoredPairs } from "./prune";
export { addSwaps, sumRuns, takeRoots } from "./reduce";
export { measureNorms, packRows, widenExtent } from "./rows";
export { interleave } from "./screen-block";
export { undecidedRows } from "./screen-row";
export { soften } from "./soft";
export * from "./state";
export { addTotals, measureRows, tallyClusters, tallyMoves } from "./tally";

export const heapBase: usize = __heap_base;
