import { roundUp } from "../../core/matrix.js";
import { BATCH_ROWS, HUGE, PANEL_ROWS } from "../../generated/kernel-abi.js";
import type { ScoreTable } from "../contract.js";
import { coarseError } from "../error-bound.js";
import { coarseBytes, type Grouping } from "../groups.js";
import type { Scores } from "../score-table.js";
import type { Pointer } from "./heap.js";
import type { StoredRows } from "./stored-rows.js";

/** An undecided row is screened again in two or three segments, which should be a small part of the table. */
const MOST_SEGMENTS = 256;

/** Copies one number for each centre, `step` apart in `values`, into slot order. */
export function loadBySlot(
  { machine }: StoredRows,
  owner: object,
  centerOfSlot: Int32Array,
  values: Float32Array,
  step = 1,
  padding = 0,
): Pointer {
  const pointer = machine.heap.allocate(owner, centerOfSlot.length * 4);
  const out = machine.view(Float32Array, pointer, centerOfSlot.length);
  for (let slot = 0; slot < out.length; slot++) {
    const at = centerOfSlot[slot] * step;
    out[slot] = at < values.length ? values[at] : padding;
  }
  return pointer;
}

/** Copies one vector for each centre into slot order. */
export function loadVectors(rows: StoredRows, owner: object, centerOfSlot: Int32Array, vectors: Float32Array): Pointer {
  const { machine, stride } = rows;
  const length = centerOfSlot.length * stride;
  const plain = machine.heap.allocate(owner, length * 4);
  const out = machine.view(Float32Array, plain, length);
  // Runs of centres that are already in order go in one copy.
  for (let slot = 0, end = 1; slot < centerOfSlot.length; slot = end++) {
    while (centerOfSlot[end] === centerOfSlot[end - 1] + 1) end++;
    const run = vectors.subarray(centerOfSlot[slot] * stride, (centerOfSlot[end - 1] + 1) * stride);
    out.set(run, slot * stride);
    if (run.length < (end - slot) * stride) out.fill(0, slot * stride + run.length, end * stride);
  }
  return plain;
}

/** Copies the vectors into the orders that the block screen and the batches read, coarsely if the rows are coarse. */
function layOut(
  { machine, layout, stride }: StoredRows,
  allocate: (bytes: number) => Pointer,
  { centerOfSlot: { length: slots }, method, coarse }: Grouping,
  vectors: Pointer,
  spreads: Pointer,
): void {
  const bytes = coarse ? coarseBytes(layout.cols) : stride * 4;
  if (coarse) {
    [vectors, spreads] = [allocate(slots * bytes), allocate(slots * 4)];
    machine.update("scores", { coarseVectors: vectors, vectorNorms: spreads, coarseError: coarseError(layout.cols) });
    machine.kernels.coarsenVectors();
  }
  machine.update("scores", { interleaved: allocate(slots * bytes), isInterleaved: false });
  if (layout.skipsZeros) machine.kernels.tabulateColumns();
  if (method !== "yinyang") return;
  machine.update("scores", {
    quadTable: allocate(slots * (bytes + 8)),
    batchRows: allocate(BATCH_ROWS * bytes),
    batchTasks: allocate(BATCH_ROWS * slots * 8),
  });
  machine.kernels.tabulateQuads(vectors, bytes, spreads);
}

/** Makes these the centres that the f64 formulas work on, until `owner` is released. */
export function loadCenters(rows: StoredRows, owner: object, scores: Scores): void {
  const { machine, layout } = rows;
  const { count, centers, reference } = scores;
  const slopes = layout.skipsZeros ? undefined : scores.slopes;
  const points = machine.heap.allocate(owner, (count + 1) * centers.cols * 8);
  const forEachSparsePoint = (bytes: number): Pointer =>
    layout.skipsZeros ? machine.heap.allocate(owner, (count + 1) * bytes) : 0;
  machine.write(points, centers.data);
  machine.write(points + centers.data.byteLength, reference);
  machine.set("centers", {
    count,
    points,
    zeroDistances: forEachSparsePoint(8),
    noises: layout.skipsZeros ? machine.copy(owner, scores.noises) : 0,
    supports: forEachSparsePoint(machine.kernels.supportBytes()),
    hasSupport: layout.skipsZeros ? machine.zeros(owner, count + 1) : 0,
    exactSlopes: slopes ? machine.copy(owner, slopes) : 0,
    exactBiases: slopes ? machine.copy(owner, scores.biases) : 0,
    anchorDistance: scores.anchorDistance,
  });
  if (slopes) rows.measureFrom(reference);
  if (layout.skipsZeros) machine.kernels.measureFromZero();
}

/** Makes this the table that the screens work on, until `owner` is released. */
export function loadTable(rows: StoredRows, owner: object, table: ScoreTable, grouping: Grouping): void {
  const { machine } = rows;
  const { centerOfSlot } = grouping;
  const { count, margins } = table;
  const slotCount = centerOfSlot.length;
  const allocate = (bytes: number): Pointer => machine.heap.allocate(owner, bytes);
  const slotOfCenter = new Int32Array(count + 1);
  for (let slot = 0; slot < slotCount; slot++) slotOfCenter[centerOfSlot[slot]] = slot;
  const vectors = loadVectors(rows, owner, centerOfSlot, table.vectors);
  const spreads = loadBySlot(rows, owner, centerOfSlot, margins.subarray(1), 4);
  const segmentSlots = grouping.method === "yinyang" ? grouping.groupSlots : roundUp(slotCount / MOST_SEGMENTS, 4);
  const segmentCount = Math.ceil(slotCount / segmentSlots);
  machine.update("scores", {
    slotCount,
    segmentSlots,
    segmentCount,
    segmentLowers: allocate(PANEL_ROWS * segmentCount * 4),
    centerOfSlot: machine.copy(owner, centerOfSlot),
    slotOfCenter: machine.copy(owner, slotOfCenter),
    vectors,
    floors: loadBySlot(rows, owner, centerOfSlot, margins, 4, HUGE),
    spreads,
    widths: loadBySlot(rows, owner, centerOfSlot, margins.subarray(2), 4),
    relative: table.relative,
    blockLowers: allocate(slotCount * 32),
    candidates: allocate(slotCount * 4),
    candidateLowers: allocate(slotCount * 4),
  });
  layOut(rows, allocate, grouping, vectors, spreads);
}
