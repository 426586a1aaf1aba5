import { pace } from "./internals.js";

const SLICE_ROWS = 1024;
const SLICE_VALUES = 50_000;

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

/** The same for a list of rows, each `width` values long. */
export async function forEachRow(
  rows: readonly number[],
  width: number,
  signal: AbortSignal,
  visit: (row: number) => void,
): Promise<void> {
  const slice = Math.min(SLICE_ROWS, Math.ceil(SLICE_VALUES / width));
  for (const [index, row] of rows.entries()) {
    if (index % slice === 0) await pace(signal);
    visit(row);
  }
}
