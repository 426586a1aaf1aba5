/** The fused argmin: each batch of rows meets each chunk of centres. */
import type { Labels, ScoreTable, Settle } from "../contract.js";
import { rowsPerWorkgroup, type Shape } from "./pipelines.js";
import { BLOCK_CENTERS } from "./plan.js";
import { labelRows } from "./verdicts.js";
import type { Workspace } from "./workspace.js";

/** The invocations that it takes to keep a device busy. */
const BUSY_INVOCATIONS = { hardware: 2 ** 15, software: 2 ** 8 };

/** One invocation joins a row's splits, and each split should have blocks enough to pay for its ranking. */
const MAX_SPLITS = 32;
const BLOCKS_PER_SPLIT = 4;

export async function screen(space: Workspace, table: ScoreTable, labels: Labels, settle: Settle): Promise<void> {
  const { centers, ...kernel } = await space.prepare("screen", table);
  const splits = splitsFor(space, kernel.shape, labels.values.length, centers.chunks[0].centers);
  await labelRows(space, labels, settle, {
    centers: table.count,
    splits,
    buffers: centers.buffers,
    async rank(batch) {
      for (const chunk of centers.chunks) {
        centers.select(chunk);
        await space.sweep(kernel, batch, chunk, batch.fields.splits ?? 1);
      }
    },
  });
}

/** When rows are too few to fill the device, this many workgroups take the same rows and share out the centres. */
function splitsFor({ gpu }: Workspace, shape: Shape, rows: number, centers: number): number {
  const invocations = Math.ceil(rows / rowsPerWorkgroup(shape)) * shape.lanes * shape.teams;
  const wanted = BUSY_INVOCATIONS[gpu.software ? "software" : "hardware"] / invocations;
  const possible = centers / (BLOCK_CENTERS * shape.teams * BLOCKS_PER_SPLIT);
  return Math.max(1, Math.floor(Math.min(wanted, possible, MAX_SPLITS)));
}
