// From whatever a stream yields to batches of rows. It reads no further ahead than the batch that it is making.

import { concatenate } from "../../core/concatenate.js";
import { show } from "../../core/errors.js";
import { range } from "../../core/matrix.js";
import { pace } from "../../core/pacing.js";
import { BatchReader } from "../../data/batch-reader.js";
import { fromRow, untilAborted } from "../../data/batches.js";
import { ChunkBuffer } from "../../data/chunk-buffer.js";
import { copyRow } from "../../data/fields.js";
import type { InputRequest } from "../../data/input.js";
import { type Batch, holdsRows, isBatch } from "../../data/read-data.js";
import { invalidData, type RowSource, selectRows } from "../../data/row-source.js";
import type { Table } from "../../data/table.js";

/** One row (a number, a flat list of numbers or a record), or a batch in any other form of data. */
export type StreamItem = number | null | object | Batch;
export type Stream = Iterable<StreamItem> | AsyncIterable<StreamItem>;

/** Consecutive rows of a stream. They are good until the next are asked for. */
export interface StreamBatch {
  /** The number of its first row in the stream. */
  readonly first: number;
  readonly table: Table;
  readonly weights: Float64Array | undefined;
}

const DEFAULT_BATCH_ROWS = 1024;

/** The items, with single rows gathered into lists of as many as are `wanted`. */
async function* gathered(
  items: Stream,
  wanted: () => number,
  signal: AbortSignal | undefined,
): AsyncGenerator<unknown> {
  let rows: unknown[] = [];
  for await (const item of items) {
    await pace(signal);
    if (!isBatch(item)) {
      if (rows.push(copyRow(item)) < wanted()) continue;
      yield rows;
    } else {
      if (rows.length > 0) yield rows;
      yield item;
    }
    rows = [];
  }
  if (rows.length > 0) yield rows;
}

export function sliceBatch({ first, table, weights }: StreamBatch, start: number, end: number): StreamBatch {
  const { source, features, columns, warnings } = table;
  return {
    first: first + start,
    table: {
      source: end - start === source.count ? source : selectRows(source, range(start, end)),
      ...(features && columns && { features, columns, warnings }),
    },
    weights: weights?.subarray(start, end),
  };
}

/** One source after another. */
function joinSources(sources: readonly RowSource[]): RowSource {
  if (sources.length === 1) return sources[0];
  const { cols } = sources[0];
  const starts = [0];
  for (const { count } of sources) starts.push(starts[starts.length - 1] + count);
  return {
    count: starts[sources.length],
    cols,
    single: sources.every(({ single }) => single),
    read(start, end, out) {
      for (const [index, source] of sources.entries()) {
        const [from, to] = [Math.max(start, starts[index]), Math.min(end, starts[index + 1])];
        if (from < to) source.read(from - starts[index], to - starts[index], out.subarray((from - start) * cols));
      }
    },
  };
}

/** Copies of rows that wait for their batch to fill. */
class Backlog {
  count = 0;
  #buffers = [new ChunkBuffer()];
  #head: StreamBatch | undefined;

  async add(batch: StreamBatch, signal: AbortSignal | undefined): Promise<void> {
    const { source } = batch.table;
    this.#head ??= batch;
    for (let row = 0; row < source.count; await pace(signal)) {
      if (!this.#buffers[this.#buffers.length - 1].accepts(source)) this.#buffers.push(new ChunkBuffer());
      row = this.#buffers[this.#buffers.length - 1].append(source, batch.weights, row);
    }
    this.count += source.count;
  }

  take(): StreamBatch {
    const { first, table, weights } = this.#head as StreamBatch;
    const parts = this.#buffers.map((buffer) => buffer.take());
    this.#buffers.length = 1;
    this.#head = undefined;
    this.count = 0;
    return {
      first,
      table: { ...table, source: joinSources(parts.map(({ source }) => source)) },
      weights: weights && concatenate(parts.map((part) => part.weights as Float64Array)),
    };
  }
}

async function* batchesOf(
  items: Stream,
  request: InputRequest,
  size: number | undefined,
  signal: AbortSignal | undefined,
): AsyncGenerator<StreamBatch> {
  const reader = new BatchReader(request);
  const backlog = new Backlog();
  for await (const item of gathered(items, () => (size ?? DEFAULT_BATCH_ROWS) - backlog.count, signal)) {
    const first = reader.rows;
    const batch = { first, ...(await fromRow(first, () => reader.read(item))) };
    const { count } = batch.table.source;
    for (let start = 0; start < count; ) {
      const end = size ? Math.min(count, start + size - backlog.count) : count;
      const piece = sliceBatch(batch, start, end);
      if (!size || end - start === size) yield piece;
      else await fromRow(piece.first, () => backlog.add(piece, signal));
      if (backlog.count === size) yield backlog.take();
      start = end;
    }
  }
  if (backlog.count > 0) yield backlog.take();
}

/**
 * Batches of exactly `size` rows but for the last, or without a size, the batches as they come. An abort rejects at
 * once, even while the source is silent.
 */
export async function* readStream(
  items: Stream,
  request: InputRequest,
  size: number | undefined,
  signal: AbortSignal | undefined,
): AsyncGenerator<StreamBatch> {
  const iterable = Symbol.asyncIterator in Object(items) || Symbol.iterator in Object(items);
  if (!iterable || typeof items === "string") {
    throw invalidData(`A stream must be an iterable or async iterable of rows or batches, but is ${show(items)}.`);
  }
  const batches = batchesOf(holdsRows(items) ? [items] : items, request, size, signal);
  try {
    for (;;) {
      const next = await untilAborted(batches.next(), signal);
      if (next.done) return;
      yield next.value;
    }
  } finally {
    // A silent source can be closed only once it speaks, so an abort does not wait for that.
    const closing = batches.return(undefined);
    await (signal?.aborted ? void closing.catch(() => {}) : closing);
  }
}
