/** Each row's choice among a short list of centres. */
import type { Choice, Labels, ScoreTable, Settle } from "../contract.js";
import { encodeChoice, UNIFORM_BYTES } from "./buffers.js";
import { vectorBytes } from "./center-chunks.js";
import { fitsOneInvocation } from "./plan.js";
import { labelRows } from "./verdicts.js";
import type { BoundBatch, Workspace } from "./workspace.js";

/** Each row loads its candidates for itself, which takes as long as this many centres of a block. */
export const GATHER_EFFORT = 16;

/** A row term this large, as sent or as scaled, could overflow, so its row is left undecided. */
const TERM_LIMIT = 2 ** 100;

export async function choose(
  space: Workspace,
  table: ScoreTable,
  choice: Choice,
  labels: Labels,
  settle: Settle,
): Promise<boolean> {
  const { plan, queue, memory } = space;
  const { lists, width, byRow, weighing } = choice;
  const count = labels.values.length;
  // Any row may want any centre, so nothing here can come in chunks.
  const largest = Math.max(vectorBytes(plan, table.count), lists.byteLength, 4 * (count + 2 * table.count));
  if (largest > plan.bufferBytes || !fitsOneInvocation(plan, width)) return false;

  const { centers, ...kernel } = await space.prepare("choose", table);
  const own = await memory.reserve({
    choice: UNIFORM_BYTES,
    candidates: lists.byteLength,
    weights: weighing ? 4 * (count + 2 * table.count) : 0,
  });
  centers.select(centers.chunks[0]);
  space.hold(own.candidates, lists);
  const termScale = weighing?.termScale ?? 1;
  const termLimit = TERM_LIMIT / Math.max(1, termScale);
  queue.write(
    own.choice,
    encodeChoice({ byRow, weighs: weighing !== undefined, factorsAt: count, termScale, termLimit }),
  );
  if (weighing) {
    space.hold(own.weights, weighing.rowTerms);
    queue.write(own.weights, weighing.stay, 4 * count);
    queue.write(own.weights, weighing.join, 4 * (count + table.count));
  }
  const ranker = {
    keep: 2,
    splits: 1,
    fields: { width },
    buffers: { ...centers.buffers, ...own },
    rank: (batch: BoundBatch) => space.sweep(kernel, batch, width * GATHER_EFFORT),
  };
  await labelRows(space, labels, table.count, ranker, settle, true);
  return true;
}
