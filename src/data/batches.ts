import { abortError, renumbered, show } from "../core/errors.js";
import { isList } from "../core/options.js";
import { isArrow } from "./arrow-types.js";
import type { BatchSource } from "./read-data.js";
import { INSPECTED_RECORDS, isRecord } from "./records.js";
import { invalidData } from "./row-source.js";

/** Starts a pass over the source. */
export async function openBatches(source: BatchSource): Promise<Iterable<unknown> | AsyncIterable<unknown>> {
  const batches = await source();
  const iterable = Symbol.asyncIterator in Object(batches) || Symbol.iterator in Object(batches);
  if (iterable && !isArrow(batches)) return batches;
  const found = iterable ? "one table. Return table.batches, or pass the table itself" : show(batches);
  throw invalidData(`A batch source must return an iterable or async iterable of batches, but returned ${found}.`);
}

/** A source may refill the objects that it has yielded. */
export function copyRow(row: unknown): unknown {
  if (isList(row)) return Array.from(row);
  if (!isRecord(row)) return row;
  const entries = Object.entries(row).map(([name, value]) => [name, isList(value) ? Array.from(value) : value]);
  return Object.setPrototypeOf(Object.fromEntries(entries), Object.getPrototypeOf(row));
}

/** The batches, with the first records gathered into one, so that columns are chosen as they would be in memory. */
export async function* withFullHead(source: BatchSource): AsyncGenerator<unknown> {
  let head: unknown[] | undefined = [];
  for await (const batch of await openBatches(source)) {
    if (isArrow(batch) ? batch.numRows === 0 : isList(batch) && batch.length === 0) continue;
    if (head && Array.isArray(batch) && isRecord(batch[0])) {
      const full: boolean = head.length + batch.length >= INSPECTED_RECORDS;
      head = head.concat(full ? batch : batch.map(copyRow));
      if (!full) continue;
      yield head;
    } else {
      if (head?.length) yield head;
      yield batch;
    }
    head = undefined;
  }
  if (head?.length) yield head;
}

/** Runs work on rows whose first has this number in the whole source. */
export async function fromRow<Result>(first: number, work: () => Result | Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    throw renumbered(error, (row) => first + row);
  }
}

/** Rejects as soon as the signal is aborted, even if the user's code is keeping the work waiting. */
export function untilAborted<Result>(work: Promise<Result>, signal: AbortSignal | undefined): Promise<Result> {
  if (!signal) return work;
  return new Promise((resolve, reject) => {
    const onAbort = (): void => reject(abortError(signal));
    if (signal.aborted) onAbort();
    signal.addEventListener("abort", onAbort);
    work.then(resolve, reject).finally(() => signal.removeEventListener("abort", onAbort));
  });
}
