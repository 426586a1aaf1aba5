import { pace } from "./internals.js";

const SLICE_ROWS = 1024;

/** Does `work` on all the rows, a range at a time, and lets the page draw in between. */
export async function inSlices(
  rows: number,
  signal: AbortSignal,
  work: (start: number, end: number) => void,
): Promise<void> {
  for (let start = 0; start < rows; start += SLICE_ROWS) {
    await pace(signal);
    work(start, Math.min(rows, start + SLICE_ROWS));
  }
}
