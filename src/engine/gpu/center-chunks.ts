/** A score table on the device, chunk by chunk. */
import { roundUp } from "../../core/matrix.js";
import type { ScoreTable } from "../contract.js";
import { encodeChunk, UNIFORM_BYTES } from "./buffers.js";
import type { Memory } from "./memory.js";
import type { RowPlan } from "./plan.js";
import type { Queue } from "./queue.js";

/** Consecutive centres of a table. */
export interface Chunk {
  readonly first: number;
  readonly centers: number;
}

export interface CenterChunks {
  readonly chunks: readonly Chunk[];
  readonly buffers: Record<"chunk" | "vectors" | "margins", GPUBuffer>;
  /** Makes this the chunk that the next dispatches work on. */
  select(chunk: Chunk): void;
}

export function vectorBytes({ stride, sparseStride }: RowPlan, centers: number): number {
  return 4 * (sparseStride ? roundUp(centers, 4) * sparseStride : centers * stride);
}

/** A table that fits in a buffer is sent once. Of a larger one, each chunk is sent whenever it is needed. */
export async function sendTable(
  { plan, queue, memory }: { plan: RowPlan; queue: Queue; memory: Memory },
  table: ScoreTable,
  chunkCenters: number,
): Promise<CenterChunks> {
  const { stride, sparseStride, bufferBytes } = plan;
  const chunks = Array.from({ length: Math.ceil(table.count / chunkCenters) }, (_, index) => {
    const first = index * chunkCenters;
    return { first, centers: Math.min(chunkCenters, table.count - first) };
  });
  const bytesOf = (centers: number): number => vectorBytes(plan, centers);
  const startOf = ({ first }: Chunk): number => (first / chunkCenters) * bytesOf(chunkCenters);
  const last = chunks[chunks.length - 1];
  const wholeBytes = startOf(last) + bytesOf(last.centers);
  const fits = wholeBytes <= bufferBytes;
  const buffers = await memory.reserve({
    chunk: UNIFORM_BYTES,
    vectors: fits ? wholeBytes : bytesOf(chunkCenters),
    margins: 16 * (fits ? table.count : chunkCenters),
  });

  const sent = new Set<Chunk>();
  // The first centre of the chunk in use. webpack's minifier takes a `let` with no first value here for a constant.
  let selected = -1;
  const select = (chunk: Chunk): void => {
    if (chunk.first === selected) return;
    selected = chunk.first;
    const { first, centers } = chunk;
    const [vectorsAt, marginsAt] = fits ? [startOf(chunk) / 16, first] : [0, 0];
    queue.write(buffers.chunk, encodeChunk({ first, centers, vectorsAt, marginsAt, relative: table.relative }));
    if (sent.has(chunk)) return;
    if (fits) sent.add(chunk);
    const end = first + centers;
    const vectors = sparseStride
      ? byColumn(table, chunk, sparseStride)
      : table.vectors.subarray(first * stride, end * stride);
    queue.write(buffers.vectors, vectors, vectorsAt * 16);
    queue.write(buffers.margins, table.margins.subarray(first * 4, end * 4), marginsAt * 16);
  };
  return { chunks, buffers, select };
}

/** A chunk's vectors transposed, so that a stored entry finds all the centres' values side by side. */
function byColumn({ vectors }: ScoreTable, { first, centers }: Chunk, stride: number): Float32Array {
  const width = roundUp(centers, 4);
  const columns = new Float32Array(width * stride);
  for (let col = 0; col < stride; col++) {
    for (let center = 0; center < centers; center++)
      columns[col * width + center] = vectors[(first + center) * stride + col];
  }
  return columns;
}
