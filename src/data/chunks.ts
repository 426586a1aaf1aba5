// One pass over a batch source, as chunks of a bounded size.

import { renumbered } from "../core/errors.js";
import { type Message, mention, say } from "../core/message.js";
import { invalidOption } from "../core/options.js";
import { pace, runSliced, type Sliced } from "../core/pacing.js";
import { BatchReader } from "./batch-reader.js";
import { fromRow, untilAborted, withFullHead } from "./batches.js";
import { ChunkBuffer } from "./chunk-buffer.js";
import { addGaps, type Gaps } from "./gaps.js";
import { gapsOf, type Input, type InputRequest, inputOf } from "./input.js";
import { type Batch, type BatchSource, type Data, flatValues } from "./read-data.js";
import { hashRows } from "./row-hashes.js";
import type { Space } from "./space.js";
import type { Table } from "./table.js";

/** Consecutive rows of a source. They are good until the visit to them ends. */
export interface Chunk {
  /** The number of its first row in the whole source. */
  readonly first: number;
  readonly table: Table;
  input(space: Space): Promise<Input>;
  hashes(): Promise<Int32Array>;
}

export interface PassOutcome {
  readonly rows: number;
  /** The length of the batches, if they were all flat lists of one length, and so may have been meant as rows. */
  readonly flatLength: number | undefined;
  /** In the chunks whose `input` was asked for. */
  readonly gaps: Gaps;
  /** About the default choice of columns. */
  readonly warnings: readonly Message[];
}

/** Visits every row once, in order. Data that is not a batch source is taken as its only batch. */
export function forEachChunk(
  data: Data,
  request: InputRequest,
  signal: AbortSignal | undefined,
  visit: (chunk: Chunk) => Promise<void>,
): Promise<PassOutcome> {
  const source: BatchSource = typeof data === "function" ? data : () => [data as Batch];
  const reader = new BatchReader(request);
  const buffer = new ChunkBuffer();
  let visited = 0;
  let gaps: Gaps = { rows: 0, skipped: 0 };

  const flush = (): Promise<void> => {
    const { source, values, weights } = buffer.take();
    const table = { ...reader.head, source };
    const first = visited;
    const run = <Result>(work: Sliced<Result>): Promise<Result> => runSliced(work, signal);
    visited += source.count;
    const gapsBefore = gaps;
    const input = async (space: Space): Promise<Input> => {
      const read = await run(inputOf(table, weights, request.settings, space));
      gaps = addGaps(gapsBefore, gapsOf(read));
      return read;
    };
    return fromRow(first, () =>
      visit({
        first,
        table,
        input,
        hashes: () => run(hashRows(source, values, weights)),
      }),
    );
  };

  const pass = async (): Promise<PassOutcome> => {
    const flatLengths = new Set<number | undefined>();
    await pace(signal);
    for await (const batch of withFullHead(source)) {
      const first = reader.rows;
      const inBatch = <Result>(work: () => Result): Result => {
        try {
          return work();
        } catch (error) {
          throw renumbered(error, (row) => first + row);
        }
      };
      const { table, weights } = inBatch(() => reader.read(batch));
      if (flatLengths.size < 2) flatLengths.add(flatValues(batch)?.length);
      let row = 0;
      do {
        await pace(signal);
        if (table.source.count === 0) break;
        if (!buffer.accepts(table.source)) await flush();
        row = inBatch(() => buffer.append(table.source, weights, row));
      } while (row < table.source.count);
    }
    const { rows } = reader;
    if (request.weights && request.weighting !== "ignored" && rows > 0 && request.weights.length > rows) {
      throw invalidOption(
        say`${mention.option("weights")} has ${request.weights.length} values, but the data has ${rows} rows.`,
      );
    }
    if (buffer.count > 0) await flush();
    const [length] = flatLengths;
    const flatLength = flatLengths.size === 1 && length !== 1 && length !== rows ? length : undefined;
    return { rows, flatLength, gaps, warnings: reader.head.warnings ?? [] };
  };
  return untilAborted(pass(), signal);
}
