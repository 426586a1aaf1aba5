import { HUGE } from "../contract.js";
import type { Scores } from "../score-table.js";
import type { Pointer } from "./kernel-abi.js";
import type { StoredRows } from "./stored-rows.js";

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

/** Makes these the centres that the kernels work on, until `owner` is released. */
export function loadScores(rows: StoredRows, owner: object, scores: Scores, centerOfSlot: Int32Array): void {
  const { machine } = rows;
  const { count, centers, margins } = scores;
  const slotCount = centerOfSlot.length;
  const allocate = (bytes: number): Pointer => machine.heap.allocate(owner, bytes);
  machine.set({ slotCount });

  const points = allocate((count + 1) * centers.cols * 8);
  machine.write(points, centers.data);
  machine.write(points + centers.data.byteLength, scores.reference);
  const slotOfCenter = new Int32Array(count + 1);
  for (let slot = 0; slot < slotCount; slot++) slotOfCenter[centerOfSlot[slot]] = slot;
  const vectors = loadVectors(rows, owner, centerOfSlot, scores.vectors);
  const interleaved = allocate(slotCount * rows.stride * 4);
  machine.kernels.interleave(vectors, interleaved, rows.layout.skipsZeros ? slotCount : 4);
  machine.set({
    centerCount: count,
    centers: points,
    centerOfSlot: machine.copy(owner, centerOfSlot),
    slotOfCenter: machine.copy(owner, slotOfCenter),
    vectors,
    interleaved,
    floors: loadBySlot(rows, owner, centerOfSlot, margins, 4, HUGE),
    spreads: loadBySlot(rows, owner, centerOfSlot, margins.subarray(1), 4),
    widths: loadBySlot(rows, owner, centerOfSlot, margins.subarray(2), 4),
    relative: scores.relative,
    blockLowers: allocate(slotCount * 32),
    candidates: allocate(slotCount * 4),
    candidateLowers: allocate(slotCount * 4),
  });
  const slopes = rows.layout.skipsZeros ? undefined : scores.slopes;
  machine.set({
    exactSlopes: slopes ? machine.copy(owner, slopes) : 0,
    exactBiases: slopes ? machine.copy(owner, scores.biases) : 0,
    anchorDistance: scores.anchorDistance,
  });
  if (slopes) rows.measureFrom(scores.reference);
  if (!rows.layout.skipsZeros) return;
  machine.set({ zeroDistances: allocate((count + 1) * 8) });
  machine.kernels.measureFromZero(machine.zeros(owner, centers.cols * 8));
}
