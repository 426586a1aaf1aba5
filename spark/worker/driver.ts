// The driver's side of a pass. It tells Python which task Spark is to run, and gets the results back.
import { readMessages, reply } from "./frames.js";
import type { Task } from "./tasks.js";

/** One at a time, so that only two results are in memory. Undefined if there are none. */
export function readMerged<Result>(task: Task<never, Result>): Result | undefined {
  let total: Result | undefined;
  for (const result of readMessages<Result>()) total = total === undefined ? result : task.merge(total, result);
  return total;
}

/** `resultBytes` is about the most that one partition's result takes, unless merging makes it no smaller. */
export function overPartitions<Request, Result>(
  task: Task<Request, Result>,
  request: Request,
  resultBytes = 0,
): Result | undefined {
  reply({ task: task.name, resultBytes });
  reply(request);
  return readMerged(task);
}

/** Tells Python that no more passes are wanted. The result is the next reply. */
export const endPasses = (): void => reply(null);
