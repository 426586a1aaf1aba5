/**
 * A pass in which one kernel ranks each row's best few centres, and another sums the rankings up for the host. It goes
 * in segments, each with a readback of its own, so that the host takes in one while the device ranks the next.
 */
import { type BatchFields, type Buffers, LEADER_BYTES } from "./buffers.js";
import { type Pipeline, PLAIN_LANES } from "./pipelines.js";
import type { BoundBatch, Workspace } from "./workspace.js";

/** There are few, and each has rows enough to fill a large GPU. */
const SEGMENTS = 4;
const LEAST_SEGMENT_ROWS = 2 ** 16;

const MAX_RANKING_BYTES = 2 ** 25;

export interface Ranker {
  /** The centres in a ranking. */
  readonly keep: number;
  /** The rankings that the kernel would like for each row. It may be given fewer. */
  readonly splits: number;
  readonly fields?: BatchFields;
  readonly buffers: Buffers;
  /** Queues the work that fills the batch's rankings. */
  rank(batch: BoundBatch): Promise<void>;
}

/** The positions start to end, where the device has written about them, and where to copy that. */
export interface Segment {
  readonly start: number;
  readonly end: number;
  readonly output: GPUBuffer;
  readonly readback: GPUBuffer;
}

export interface Reporter {
  readonly pipeline: Pipeline;
  readonly fields?: BatchFields;
  readonly buffers?: Buffers;
  /** The size of its output: a head, which starts as zeros, and at most so much for each row. */
  readonly headBytes: number;
  readonly rowBytes: number;
  /** Starts the readback at once, and finishes with the segment after `earlier` has. */
  take(segment: Segment, earlier: Promise<void> | undefined): Promise<void>;
}

/** `rows` has the row at each of `count` positions, unless those are all the rows. */
export async function rankInSegments(
  space: Workspace,
  rows: Int32Array | undefined,
  count: number,
  ranker: Ranker,
  reporter: Reporter,
): Promise<void> {
  const { plan, queue, memory, tiles } = space;
  const { keep } = ranker;
  const { headBytes, rowBytes } = reporter;
  const segments = Math.min(SEGMENTS, Math.max(1, Math.floor(count / LEAST_SEGMENT_ROWS)));
  const segmentRows = Math.min(Math.ceil(count / segments), Math.floor((plan.bufferBytes - headBytes) / rowBytes));
  const rankings = Math.floor(Math.min(plan.bufferBytes, MAX_RANKING_BYTES) / (keep * LEADER_BYTES));
  const splits = Math.min(ranker.splits, rankings);
  const batchRows = Math.min(segmentRows, Math.floor(rankings / splits));
  const rankingBytes = splits * keep * LEADER_BYTES;
  const { leaders } = await memory.reserve({ leaders: batchRows * rankingBytes });

  const taken: Promise<void>[] = [];
  try {
    for (let start = 0; start < count; start += segmentRows) {
      const end = Math.min(count, start + segmentRows);
      // An earlier segment may still be using the buffers.
      await taken.at(-SEGMENTS);
      const bytes = headBytes + segmentRows * rowBytes;
      const { report, readback } = await memory.reserve({ report: bytes, readback: bytes }, taken.length % SEGMENTS);
      const fields = { ...ranker.fields, ...reporter.fields, keep, splits, firstLine: start };
      const buffers = { ...ranker.buffers, ...reporter.buffers, leaders, report, contenders: report };
      if (headBytes > 0) queue.clear(report, headBytes);
      for (const batch of tiles.batches(rows, start, end, batchRows)) {
        const bound = await space.bind(batch, fields, buffers);
        queue.clear(leaders, batch.count * rankingBytes);
        await ranker.rank(bound);
        queue.dispatch(reporter.pipeline, bound.buffers, [Math.ceil(batch.count / PLAIN_LANES)]);
      }
      const taking = reporter.take({ start, end, output: report, readback }, taken.at(-1));
      taking.catch(() => {});
      taken.push(taking);
    }
    await taken.at(-1);
  } finally {
    // If the device has failed, the CPU takes over, and it must not find a segment still being settled.
    await Promise.allSettled(taken);
  }
}
