/** The matrix of sums, for the callers that need more than the nearest centre. */
import type { PackedRows, ScoreTable } from "../contract.js";
import { sumError, underflowError } from "../error-bound.js";
import { spreadOver } from "../spot-check.js";
import { WrongAnswer } from "./failure.js";
import { BLOCK_CENTERS } from "./plan.js";
import { referenceSum } from "./reference.js";
import type { Workspace } from "./workspace.js";

/** Of each row that is checked. */
const CHECKED_CENTERS = 4;

/** Some rows' sums for one chunk, and where they are in the readback buffer. */
interface Piece {
  readonly position: number;
  readonly count: number;
  readonly first: number;
  readonly centers: number;
  readonly offset: number;
}

export async function sums(space: Workspace, table: ScoreTable, rows: Int32Array): Promise<Float32Array> {
  const { plan, queue, memory, tiles } = space;
  const { centers, ...kernel } = await space.prepare("sums", table);
  const matrix = new Float32Array(rows.length * table.count);
  const rowBytes = centers.chunks[0].centers * 4;
  const batchRows = Math.min(rows.length, Math.floor(plan.bufferBytes / rowBytes));
  const buffers = await memory.reserve({ sums: batchRows * rowBytes, readback: matrix.byteLength });

  // The pieces gather in one buffer, so that one round trip brings back all that fit.
  const pieces: Piece[] = [];
  let used = 0;
  const flush = async (): Promise<void> => {
    await queue.read(buffers.readback, used, (mapped) => {
      for (const piece of pieces.splice(0)) place(piece, mapped, matrix, table.count);
    });
    used = 0;
  };
  for (const batch of tiles.batches(rows, 0, rows.length, batchRows)) {
    const bound = await space.bind(batch, {}, { ...centers.buffers, ...buffers });
    for (const chunk of centers.chunks) {
      const bytes = batch.count * chunk.centers * 4;
      if (used + bytes > buffers.readback.size) await flush();
      centers.select(chunk);
      await space.sweep(kernel, bound, chunk.centers, Math.ceil(chunk.centers / (BLOCK_CENTERS * kernel.shape.teams)));
      queue.copy(buffers.sums, buffers.readback, used, bytes);
      pieces.push({ ...batch, ...chunk, offset: used });
      used += bytes;
    }
  }
  if (used > 0) await flush();
  return matrix;
}

function place(
  { position, count, first, centers, offset }: Piece,
  mapped: ArrayBuffer,
  matrix: Float32Array,
  width: number,
): void {
  const values = new Float32Array(mapped, offset, count * centers);
  if (centers === width) matrix.set(values, position * width);
  else {
    for (let row = 0; row < count; row++) {
      matrix.set(values.subarray(row * centers, (row + 1) * centers), (position + row) * width + first);
    }
  }
}

/** Works out a spread of the sums again in f64. `round` counts the checks, so that each looks elsewhere. */
export async function checkSums(
  source: PackedRows,
  table: ScoreTable,
  rows: Int32Array,
  matrix: Float32Array,
  round: number,
): Promise<void> {
  const positions = spreadOver(rows.length, round);
  const packed = await source.pick(positions.map((position) => rows[position]));
  const centers = spreadOver(table.count, round);
  for (const [index, position] of positions.entries()) {
    const row = packed.subarray(index * source.stride, (index + 1) * source.stride);
    for (let turn = 0; turn < CHECKED_CENTERS; turn++) {
      const center = centers[(index + turn * 17) % centers.length];
      const { sum, size } = referenceSum(row, source.sparseCols !== undefined, table, center);
      const allowed = sumError(source.stride) * size + underflowError(source.stride, 0);
      if (!(Math.abs(matrix[position * table.count + center] - sum) <= allowed)) {
        throw new WrongAnswer(`its sum for row ${rows[position]} and centre ${center} is out of bounds`);
      }
    }
  }
}
