import type { Sliced } from "../../core/pacing.js";
import { BLOCK_ROWS } from "../../generated/kernel-abi.js";
import { coarseBytes, singlePass, ungrouped } from "../groups.js";
import type { Scores } from "../score-table.js";
import { loadCenters, loadTable } from "./load-scores.js";
import type { StoredRows } from "./stored-rows.js";

export interface NearestRequest {
  readonly scores: Scores;
  /** Some of the shard's rows. */
  readonly rows: Int32Array;
  readonly width: number;
  readonly withDistances: boolean;
}

/** `width` entries a row. With distances, the nearest comes first. Without, that list is empty, and labels ascend. */
export interface Nearest {
  readonly labels: Int32Array;
  readonly distances: Float64Array;
}

/** Making a row coarse pays from this many scores on. */
const COARSE_SCORES = 8;

/**
 * Loads a table whose slots are its centres, for rows that are to meet `met` of them each, until `owner` is released.
 * Rows are made coarse a block at a time, as they are reached.
 */
export function loadPlainTable(rows: StoredRows, owner: object, scores: Scores, met: number): void {
  const { machine, layout } = rows;
  const hasProducts = scores.kernel === "product" && !layout.skipsZeros;
  const coarse = met >= COARSE_SCORES && singlePass(scores.centers, hasProducts).coarse;
  loadTable(rows, owner, scores, { ...ungrouped(scores.count), coarse });
  machine.update("labelling", {
    coarseRows: coarse ? machine.heap.allocate(owner, BLOCK_ROWS * coarseBytes(layout.cols)) : 0,
    coarseNorms: coarse ? machine.heap.allocate(owner, BLOCK_ROWS * 4) : 0,
    coarseMask: BLOCK_ROWS - 1,
  });
}

/** Readies the kernel `listNearest`, until `owner` is released. */
export function prepareNearest({ machine }: StoredRows, owner: object, { count }: Scores, width: number): void {
  const forEachCenter = (bytes: number): number => machine.heap.allocate(owner, (count + 8) * bytes);
  machine.set("nearest", {
    width,
    uppers: forEachCenter(4),
    distances: forEachCenter(8),
    smaller: forEachCenter(4),
    larger: forEachCenter(4),
  });
}

export function* findNearest(
  stored: StoredRows,
  { scores, rows, width, withDistances }: NearestRequest,
): Sliced<Nearest> {
  const { machine } = stored;
  const owner = {};
  machine.update("labelling", { subset: machine.copy(owner, rows) });
  loadCenters(stored, owner, scores);
  loadPlainTable(stored, owner, scores, scores.count);
  prepareNearest(stored, owner, scores, width);
  const labels = new Int32Array(rows.length * width);
  const distances = new Float64Array(withDistances ? labels.length : 0);
  // The direct formula costs as much as this many scores.
  const work = scores.count + 64 * width;
  const room = stored.sliceRows(work) * width;
  const labelList = machine.heap.allocate(owner, room * 4);
  const distanceList = withDistances ? machine.heap.allocate(owner, room * 8) : 0;
  yield* stored.inSlices(0, rows.length, work, (start, end) => {
    const length = (end - start) * width;
    machine.kernels.listNearest(start, end, labelList, distanceList);
    labels.set(machine.view(Int32Array, labelList, length), start * width);
    if (withDistances) distances.set(machine.view(Float64Array, distanceList, length), start * width);
  });
  machine.heap.release(owner);
  return { labels, distances };
}
