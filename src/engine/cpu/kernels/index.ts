// Everything that is exported here reaches TypeScript through src/generated/kernel-abi.ts: a function as a member of
// `Kernels`, a struct as a member of `Structs`, and a constant or an enum under its own name.
export { screenQueue } from "./assign";
export { BLOCK_ROWS, tabulateColumns } from "./blocks";
export { plantTree } from "./box-tree";
export { choice, chooseCandidates, ListKind } from "./choose";
export { COARSE_LENGTH, coarsenVectors } from "./coarse";
export { HUGE, MAX_SLICE_ROWS } from "./common";
export { measureFromZero } from "./cost";
export { tabulateDrift } from "./drift";
export { widenExtent } from "./extent";
export { filterTree } from "./filter";
export { fillMatrix, matrix } from "./matrix";
export { findMedians, gatherBlock } from "./median";
export { forgetClusters, listMovedClusters, moves, placeMoves } from "./moves";
export { listNearest, nearest } from "./nearest";
export { prune } from "./prune";
export { moveTotals, TALLY_HEADER } from "./records";
export { addSwaps, keepCheapest, SWAP_RECORD, sumRuns, takeRoots } from "./reduce";
export { measureNorms, packRows } from "./rows";
export { PANEL_ROWS } from "./screen-block";
export { BATCH_ROWS, tabulateQuads } from "./screen-groups";
export { SOFT_HEADER, soften } from "./soft";
export * from "./state";
export { supportBytes } from "./supports";
export { measureRows, SPARE_RECORDS, tally, tallyMoves } from "./tally";
export { acceptVerdicts, CASE_WORDS, judgeCases, measureRowTerms, settleContenders } from "./verdicts";

/** Where the memory that the shard may allocate begins. */
export function heapBase(): usize {
  return __heap_base;
}
