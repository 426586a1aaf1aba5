/**
 * What the labelling kernels share. They rank each row's best three centres, report.wgsl gives the verdicts, and only
 * those that are news come back. A pass goes in segments, so that the host settles one while the device ranks the next.
 */
import { type Labels, type Settle, UNDECIDED, type Verdicts } from "../contract.js";
import { type Buffers, LEADER_BYTES } from "./buffers.js";
import { WrongAnswer } from "./failure.js";
import { PLAIN_LANES, plainPipeline } from "./pipelines.js";
import type { BoundBatch, Workspace } from "./workspace.js";

/** The winner, the runner-up, and a third that shows whether those two are the only candidates. */
const KEEP = 3;

/** The sizes of a Report's head and of a Record, in words. */
const HEAD_WORDS = 2;
const RECORD_WORDS = 3;

/** A segment has a readback of its own, so there are few, and each has rows enough to fill a large GPU. */
const SEGMENTS = 4;
const LEAST_SEGMENT_ROWS = 2 ** 16;

const MAX_BATCH_ROWS = 2 ** 20;

/** Reading this many records too many costs far less than a second round trip. */
const SPARE_RECORDS = 1024;

export interface Ranker {
  readonly centers: number;
  /** The rankings that the kernel would like to keep for each row. It may be given fewer. */
  readonly splits: number;
  readonly buffers: Buffers;
  /** Queues the work that fills the batch's rankings. */
  rank(batch: BoundBatch): Promise<void>;
}

type ReportBuffers = Record<"report" | "readback", GPUBuffer>;

function bytesOf(records: number): number {
  return 4 * (HEAD_WORDS + RECORD_WORDS * records);
}

export async function labelRows(space: Workspace, labels: Labels, settle: Settle, ranker: Ranker): Promise<void> {
  const { plan, queue, memory, tiles } = space;
  const count = labels.values.length;
  if (count === 0) return;
  const segments = Math.min(SEGMENTS, Math.max(1, Math.floor(count / LEAST_SEGMENT_ROWS)));
  const segmentRows = Math.min(
    Math.ceil(count / segments),
    Math.floor((plan.bufferBytes / 4 - HEAD_WORDS) / RECORD_WORDS),
  );
  const rankings = Math.floor(plan.bufferBytes / (KEEP * LEADER_BYTES));
  const splits = Math.min(ranker.splits, rankings);
  const batchRows = Math.min(segmentRows, Math.floor(rankings / splits), MAX_BATCH_ROWS);
  const rankingBytes = splits * KEEP * LEADER_BYTES;

  const remembers = !labels.gaps && labels.values.byteLength <= plan.bufferBytes;
  const before = remembers && space.remembered?.labels === labels.values ? space.remembered : undefined;
  const reporter = await queue.wait(plainPipeline(space.gpu, "report"));
  const own = await memory.reserve({ leaders: batchRows * rankingBytes, labels: remembers ? count * 4 : 0 });
  if (remembers && !before) queue.write(own.labels, labels.values);
  space.remembered = undefined;

  const fields = { keep: KEEP, splits, remembers: Number(remembers) };
  const settled: Promise<void>[] = [];
  let reported = 0;
  try {
    for (let start = 0; start < count; start += segmentRows) {
      const end = Math.min(count, start + segmentRows);
      // An earlier segment may still be using the buffers.
      await settled.at(-SEGMENTS);
      const bytes = bytesOf(segmentRows);
      const buffers = await memory.reserve({ report: bytes, readback: bytes }, settled.length % SEGMENTS);
      queue.clear(buffers.report, bytesOf(0));
      for (const batch of tiles.batches(labels.rows, start, end, batchRows)) {
        const bound = await space.bind(batch, fields, { ...ranker.buffers, ...own, ...buffers });
        queue.clear(own.leaders, batch.count * rankingBytes);
        await ranker.rank(bound);
        queue.dispatch(reporter, bound.buffers, [Math.ceil(batch.count / PLAIN_LANES)]);
      }
      const expected = Math.ceil(1.5 * (before?.reportedShare ?? 1) * (end - start)) + SPARE_RECORDS;
      const reading = readReport(space, buffers, Math.min(expected, end - start), end - start, (words) =>
        takeRecords(words, labels, ranker.centers, start, end),
      );
      const settling = Promise.all([reading, settled.at(-1)]).then(([verdicts]) => {
        reported += verdicts.changed.length + verdicts.undecided.length;
        return settle(verdicts);
      });
      settling.catch(() => {});
      settled.push(settling);
    }
    await settled.at(-1);
  } finally {
    // If the device has failed, the CPU takes over, and it must not find a segment still being settled.
    await Promise.allSettled(settled);
  }
  if (remembers) space.remembered = { labels: labels.values, reportedShare: reported / count };
}

/** How many records there are is known only once they are read, so a wrong guess costs a second round trip. */
async function readReport(
  space: Workspace,
  buffers: ReportBuffers,
  expected: number,
  most: number,
  take: (words: Int32Array) => Verdicts,
): Promise<Verdicts> {
  space.queue.copy(buffers.report, 0, buffers.readback, 0, bytesOf(expected));
  const outcome = await space.queue.read(buffers.readback, bytesOf(expected), (mapped) => {
    const words = new Int32Array(mapped);
    if (words[0] < 0 || words[0] > most) throw new WrongAnswer(`it reported on ${words[0]} of ${most} rows`);
    return words[0] > expected ? words[0] : take(words);
  });
  return typeof outcome === "number" ? readReport(space, buffers, outcome, most, take) : outcome;
}

/** Checks a Report of buffers.wgsl, and writes its winners to the labels. */
function takeRecords(
  words: Int32Array,
  { values, gaps }: Labels,
  centers: number,
  start: number,
  end: number,
): Verdicts {
  const [count, checksum] = words;
  const changed = new Int32Array(count);
  const undecided: number[] = [];
  const rivals: number[] = [];
  let sum = end - start;
  const floats = new Float32Array(words.buffer);
  for (let record = 0, at = HEAD_WORDS; record < count; record++, at += RECORD_WORDS) {
    const position = words[at];
    const winner = words[at + 1];
    const proof = words[at + 2];
    if (position < start || position >= end || winner < 0 || winner >= centers || ~proof >= centers) {
      throw new WrongAnswer("it named a row or a centre that does not exist");
    }
    sum = (sum + position + 3 * winner + 5 * proof) | 0;
    values[position] = winner;
    if (gaps) gaps[position] = proof > 0 ? floats[at + 2] : 0;
    if (proof > 0) changed[record - undecided.length] = position;
    else {
      undecided.push(position);
      rivals.push(proof < 0 ? ~proof : UNDECIDED);
    }
  }
  if (sum !== checksum) throw new WrongAnswer("its report does not account for every row");
  return { start, end, changed: changed.subarray(0, count - undecided.length), undecided, rivals };
}
