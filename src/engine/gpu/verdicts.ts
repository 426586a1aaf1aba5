/** Labels from rankings. They stay on the device, and only the verdicts that are news come back (report.wgsl). */
import { type Labels, type Settle, UNDECIDED, type Verdicts } from "../contract.js";
import { encodeBatch, UNIFORM_BYTES } from "./buffers.js";
import { WrongAnswer } from "./failure.js";
import { PLAIN_LANES, plainPipeline } from "./pipelines.js";
import { type Ranker, rankInSegments, type Segment } from "./segments.js";
import type { Workspace } from "./workspace.js";

/** The sizes of a Report's head and of a Record, in words. */
const HEAD_WORDS = 2;
const RECORD_WORDS = 3;

/** Reading this many records too many costs far less than a second round trip. */
const SPARE_RECORDS = 1024;

/** Where more rows than this fraction were undecided, sending all labels is as quick as amending theirs. */
const AMENDED_FRACTION = 1 / 16;

function bytesOf(records: number): number {
  return 4 * (HEAD_WORDS + RECORD_WORDS * records);
}

/** With `readsLabels` the ranker needs every row's label, even those that the host settled. */
export async function labelRows(
  space: Workspace,
  labels: Labels,
  centers: number,
  ranker: Ranker,
  settle: Settle,
  readsLabels = false,
): Promise<void> {
  const { rows, values, gaps } = labels;
  const count = values.length;
  if (count === 0) return;
  const remembers = !gaps && values.byteLength <= space.plan.bufferBytes;
  const buffers = await space.memory.reserve({ labels: remembers ? values.byteLength : 0 });
  const continues = remembers && !space.hold(buffers.labels, values);
  if (continues && readsLabels) await amend(space, buffers.labels, values);

  const expectedFraction = continues ? 1.5 * space.lastPass.reportedFraction : 1;
  const pass: Workspace["lastPass"] = { reportedFraction: 0, undecided: [] };
  if (remembers) space.lastPass = pass;
  await rankInSegments(space, rows, count, ranker, {
    pipeline: await space.queue.wait(plainPipeline(space.gpu, "report")),
    fields: { remembers: Number(remembers) },
    buffers,
    headBytes: bytesOf(0),
    rowBytes: 4 * RECORD_WORDS,
    async take(segment, earlier) {
      const { start, end } = segment;
      const expected = Math.min(Math.ceil(expectedFraction * (end - start)) + SPARE_RECORDS, end - start);
      const verdicts = await readReport(space, segment, expected, (words) =>
        takeRecords(words, labels, centers, start, end),
      );
      pass.reportedFraction += (verdicts.changed.length + verdicts.undecided.length) / count;
      pass.undecided = pass.undecided.concat(verdicts.undecided);
      await earlier;
      await settle(verdicts);
    },
  });
}

/** Tells the device the labels of the rows that its last pass left undecided. */
async function amend(
  { gpu, queue, memory, lastPass }: Workspace,
  labels: GPUBuffer,
  values: Int32Array,
): Promise<void> {
  const { undecided } = lastPass;
  if (undecided.length === 0) return;
  if (undecided.length > AMENDED_FRACTION * values.length) return queue.write(labels, values);
  const pairs = Int32Array.from(undecided.flatMap((position) => [position, values[position]]));
  const pipeline = await queue.wait(plainPipeline(gpu, "amend"));
  const buffers = await memory.reserve({ batch: UNIFORM_BYTES, list: pairs.byteLength });
  queue.write(buffers.batch, encodeBatch({ slots: undecided.length }));
  queue.write(buffers.list, pairs);
  queue.dispatch(pipeline, { ...buffers, labels }, [Math.ceil(undecided.length / PLAIN_LANES)]);
}

/** How many records there are is known only once they are read, so a wrong guess costs a second round trip. */
async function readReport(
  space: Workspace,
  segment: Segment,
  expected: number,
  take: (words: Int32Array) => Verdicts,
): Promise<Verdicts> {
  const { start, end, output, readback } = segment;
  space.queue.copy(output, readback, 0, bytesOf(expected));
  const outcome = await space.queue.read(readback, bytesOf(expected), (mapped) => {
    const words = new Int32Array(mapped);
    const [count] = words;
    if (count < 0 || count > end - start) throw new WrongAnswer(`it reported on ${count} of ${end - start} rows`);
    return count > expected ? count : take(words);
  });
  return typeof outcome === "number" ? readReport(space, segment, outcome, take) : outcome;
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
