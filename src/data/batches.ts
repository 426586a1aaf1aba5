import { abortError, renumbered, show } from "../core/errors.js";
import { isList } from "../core/options.js";
import { isArrow } from "./arrow-types.js";
import { copyRow, isRecord } from "./fields.js";
import { type BatchSource, holdsRows } from "./read-data.js";
import { INSPECTED_RECORDS } from "./records.js";
import { invalidData } from "./row-source.js";

/** Starts a pass over the source. */
export async function openBatches(source: BatchSource): Promise<Iterable<unknown> | AsyncIterable<unknown>> {
  const batches = await source();
  const iterable = Symbol.asyncIterator in Object(batches) || Symbol.iterator in Object(batches);
  if (iterable && !holdsRows(batches)) return batches;
  const found = holdsRows(batches)
    ? `one table. Return ${isArrow(batches) ? "table.batches" : "[table]"}, or pass the table itself`
    : show(batches);
  throw invalidData(`A batch source must return an iterable or async iterable of batches, but returned ${found}.`);
}

/** The batches, with the first records gathered into one, so that columns are chosen as they would be in memory. */
export async function* withFullHead(source: BatchSource): AsyncGenerator<unknown> {
  let head: unknown[] | undefined = [];
  for await (const batch of await openBatches(source)) {
    if (isArrow(batch) ? batch.numRows === 0 : isList(batch) && batch.length === 0) continue;
    if (head && Array.isArray(batch) && isRecord(batch[0])) {
      const full: boolean = head.length + batch.length >= INSPECTED_RECORDS;
      head = head.concat(full ? batch : batch.map((row) => copyRow(row)));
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
