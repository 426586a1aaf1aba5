/** The contenders for each row's few nearest centres. */
import { type ScoreTable, SPARE_CONTENDERS } from "../contract.js";
import { LEADER_BYTES } from "./buffers.js";
import { WrongAnswer } from "./failure.js";
import { plainPipeline } from "./pipelines.js";
import { mostCentersToRank } from "./plan.js";
import { rankerOfAll } from "./screen.js";
import { rankInSegments } from "./segments.js";
import type { Workspace } from "./workspace.js";

/** A ranking is kept by insertion, which is slow for a long one. */
const MAX_WIDTH = 64;

export async function nearest(
  space: Workspace,
  table: ScoreTable,
  rows: Int32Array | undefined,
  width: number,
): Promise<Int32Array | undefined> {
  const { queue } = space;
  const keep = width + SPARE_CONTENDERS;
  const chunkCenters = mostCentersToRank(space.plan, keep);
  if (width > MAX_WIDTH || chunkCenters === 0 || keep * LEADER_BYTES > space.plan.bufferBytes) return undefined;
  const count = rows?.length ?? space.rows.count;
  const contenders = new Int32Array(count * keep);
  const ranker = rankerOfAll(space, await space.prepare("nearest", table, chunkCenters), count, keep);
  const rowBytes = 4 * (keep + 1);
  await rankInSegments(space, rows, count, ranker, {
    pipeline: await queue.wait(plainPipeline(space.gpu, "contenders")),
    fields: { width },
    headBytes: 0,
    rowBytes,
    async take({ start, end, output, readback }, earlier) {
      const bytes = (end - start) * rowBytes;
      queue.copy(output, readback, 0, bytes);
      // What is left there must not pass for the next call's answer.
      queue.clear(output, bytes);
      await queue.read(readback, bytes, (mapped) =>
        takeLines(new Int32Array(mapped), start, width, table.count, contenders),
      );
      await earlier;
    },
  });
  return contenders;
}

/** Checks the lines of contenders.wgsl, and copies their centres. */
function takeLines(words: Int32Array, start: number, width: number, centers: number, contenders: Int32Array): void {
  const keep = width + SPARE_CONTENDERS;
  for (let position = start, from = 0, to = start * keep; from < words.length; position++) {
    let checksum = position + 1;
    for (let rank = 0; rank < keep; rank++) {
      const center = words[from++];
      if (center >= centers || (center < 0 && rank < width))
        throw new WrongAnswer("it named a centre that does not exist");
      checksum = (3 * checksum + center) | 0;
      contenders[to++] = center;
    }
    if (checksum !== words[from++]) throw new WrongAnswer("its report does not account for every row");
  }
}
