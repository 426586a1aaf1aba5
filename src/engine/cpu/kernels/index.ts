// The module's exports, which ../kernel-abi.ts describes to TypeScript.
export { acceptVerdicts, screenQueue } from "./assign";
export { plantTree } from "./box-tree";
export { coarsenVectors } from "./coarse";
export { measureFromZero } from "./distance";
export { tabulateDrift } from "./drift";
export { filterTree } from "./filter";
export { fillMatrix, hasRowTerms, perScore, reach, tolerance } from "./matrix";
export { prune } from "./prune";
export { addSwaps, keepCheapest, sumRuns, takeRoots } from "./reduce";
export { measureNorms, packRows, widenExtent } from "./rows";
export { interleave } from "./screen-block";
export { tabulateQuads } from "./screen-groups";
export { scoredPairs, undecidedRows } from "./screen-row";
export { soften } from "./soft";
export * from "./state";
export { measureRows, moveTotals, tallyClusters, tallyMoves } from "./tally";

export const heapBase: usize = __heap_base;
