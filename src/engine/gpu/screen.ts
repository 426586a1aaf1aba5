/** Rankings of all the centres: each batch of rows meets each chunk. */
import type { Labels, ScoreTable, Settle } from "../contract.js";
import { rowsPerWorkgroup, type Shape } from "./pipelines.js";
import { BLOCK_CENTERS } from "./plan.js";
import type { Ranker } from "./segments.js";
import { labelRows } from "./verdicts.js";
import type { Prepared, Workspace } from "./workspace.js";

/** The winner, the runner-up, and a third that shows whether those two are the only candidates. */
const PODIUM = 3;

/** The invocations that it takes to keep a device busy. */
const BUSY_INVOCATIONS = { hardware: 2 ** 15, software: 2 ** 8 };

/** One invocation joins a row's splits, and each split should have blocks enough to pay for its ranking. */
const MAX_JOINED_LEADERS = 128;
const BLOCKS_PER_SPLIT = 4;

/** The fused argmin. */
export async function screen(space: Workspace, table: ScoreTable, labels: Labels, settle: Settle): Promise<void> {
  const ranker = rankerOfAll(space, await space.prepare("screen", table), labels.values.length, PODIUM);
  await labelRows(space, labels, table.count, ranker, settle);
}

export function rankerOfAll(space: Workspace, { centers, ...kernel }: Prepared, rows: number, keep: number): Ranker {
  const wanted = splitsFor(space, kernel.shape, rows, centers.chunks[0].centers);
  return {
    keep,
    splits: Math.max(1, Math.floor(Math.min(wanted, MAX_JOINED_LEADERS / keep))),
    buffers: centers.buffers,
    async rank(batch) {
      for (const chunk of centers.chunks) {
        centers.select(chunk);
        await space.sweep(kernel, batch, chunk.centers, batch.fields.splits);
      }
    },
  };
}

/** When rows are too few to fill the device, this many workgroups take the same rows and share out the centres. */
function splitsFor({ gpu }: Workspace, shape: Shape, rows: number, centers: number): number {
  const invocations = Math.ceil(rows / rowsPerWorkgroup(shape)) * shape.lanes * shape.teams;
  const busy = BUSY_INVOCATIONS[gpu.software ? "software" : "hardware"];
  return Math.min(busy / invocations, centers / (BLOCK_CENTERS * shape.teams * BLOCKS_PER_SPLIT));
}
