import { nextFrame } from "./dom.js";

const SLICE_ROWS = 2048;
const TURN_MS = 10;

/** Does `work` on all the rows, a range at a time, and lets the page draw in between. */
export async function inSlices(
  rows: number,
  signal: AbortSignal,
  work: (start: number, end: number) => void,
): Promise<void> {
  let turnStarted = performance.now();
  for (let start = 0; start < rows; start += SLICE_ROWS) {
    if (performance.now() - turnStarted > TURN_MS) {
      await nextFrame();
      turnStarted = performance.now();
    }
    signal.throwIfAborted();
    work(start, Math.min(rows, start + SLICE_ROWS));
  }
}
