/** Runs a kernel on one batch of rows, in slices short enough to submit. */
import { roundUp } from "../../core/matrix.js";
import type { ScoreTable } from "../contract.js";
import type { Memory } from "./memory.js";
import { pipelineOf, type Shape, type Task } from "./pipelines.js";
import { BLOCK_CENTERS, JOB_BYTES, type RowPlan } from "./plan.js";
import type { Queue } from "./queue.js";
import type { Batch, RowTiles } from "./row-tiles.js";

const MAX_WORKGROUPS = 65_535;

/** What a pair of row and centre costs beyond its sum, in multiply-adds. */
const PAIR_WORK = 8;

const STANDING_BYTES = 16;

export interface Workspace {
  readonly shape: Shape;
  readonly plan: RowPlan;
  readonly queue: Queue;
  readonly memory: Memory;
  readonly tiles: RowTiles;
}

/** Consecutive centres of a table. */
export interface Chunk {
  readonly table: ScoreTable;
  readonly first: number;
  readonly count: number;
}

/** Readies the buffers for a batch, and gives the function that queues its work on one of the chunks. */
export async function bindKernel(
  { shape, plan, queue, memory, tiles }: Workspace,
  task: Task,
  batch: Batch,
  chunks: readonly Chunk[],
  output: GPUBuffer,
): Promise<(chunk: Chunk) => Promise<void>> {
  const { device } = queue;
  const { stride, sparseStride } = plan;
  const [{ table, count: mostCenters }] = chunks;
  const screens = task === "screen";

  const pipeline = await queue.wait(pipelineOf(device, task, sparseStride ? "sparse" : table.kernel, shape));
  const job = await memory.reserve("job", JOB_BYTES);
  const list = await memory.reserve("list", batch.list?.byteLength ?? 0);
  const vectors = await memory.reserve(
    "vectors",
    4 * (sparseStride ? roundUp(mostCenters, 4) * sparseStride : mostCenters * stride),
  );
  const margins = await memory.reserve("margins", mostCenters * 16);
  const standings = await memory.reserve("standings", screens && chunks.length > 1 ? batch.count * STANDING_BYTES : 0);
  const rows = await tiles.bufferOf(batch);

  const buffers = [job, rows, list, vectors, output, ...(screens ? [margins, standings] : [])];
  const entries = buffers.map((buffer, binding) => ({ binding, resource: { buffer } }));
  const write = (buffer: GPUBuffer, values: ArrayBufferView): void =>
    device.queue.writeBuffer(buffer, 0, values.buffer, values.byteOffset, values.byteLength);
  let bindings: GPUBindGroup;
  await queue.run(() => {
    bindings = device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries });
    if (batch.list) write(list, batch.list);
  });

  return async (chunk) => {
    const end = chunk.first + chunk.count;
    await queue.run(() => {
      write(
        vectors,
        sparseStride ? byColumn(chunk, sparseStride) : table.vectors.subarray(chunk.first * stride, end * stride),
      );
      if (screens) write(margins, table.margins.subarray(chunk.first * 4, end * 4));
    });
    const groupRows = 4 * shape.quads * shape.lanes;
    const rowWork = roundUp(chunk.count, BLOCK_CENTERS) * (stride + PAIR_WORK);
    // screen.wgsl loops over the blocks of centres. sums.wgsl gives each block its own invocation.
    const centerGroups = screens ? 1 : Math.ceil(chunk.count / (BLOCK_CENTERS * shape.teams));
    for (let slot = 0; slot < batch.count; ) {
      const slots = Math.min(batch.count - slot, queue.submitWork / rowWork);
      const rowGroups = Math.min(Math.ceil(slots / groupRows), MAX_WORKGROUPS);
      await queue.run(
        () => {
          write(job, encodeJob(plan, batch, chunk, slot));
          queue.submit((encoder) => {
            const pass = encoder.beginComputePass();
            pass.setPipeline(pipeline);
            pass.setBindGroup(0, bindings);
            pass.dispatchWorkgroups(rowGroups, centerGroups);
            pass.end();
          });
        },
        Math.min(batch.count - slot, rowGroups * groupRows) * rowWork,
      );
      slot += rowGroups * groupRows;
    }
  };
}

/** A chunk's vectors transposed, so that a stored entry finds all the centres' values side by side. */
function byColumn({ table, first, count }: Chunk, stride: number): Float32Array {
  const width = roundUp(count, 4);
  const columns = new Float32Array(width * stride);
  for (let col = 0; col < stride; col++) {
    for (let center = 0; center < count; center++)
      columns[col * width + center] = table.vectors[(first + center) * stride + col];
  }
  return columns;
}

/** The Job of block.wgsl. */
function encodeJob(plan: RowPlan, batch: Batch, { table, first, count }: Chunk, firstSlot: number): Uint32Array {
  const [relativeBits] = new Uint32Array(Float32Array.of(table.relative).buffer);
  return Uint32Array.of(
    firstSlot,
    batch.count,
    Number(batch.list !== undefined),
    batch.tile * plan.tileRows,
    plan.interleave,
    plan.stride / 4,
    first,
    count,
    Number(first + count === table.count),
    relativeBits,
  );
}
