// Labels rows from an accelerator's screen.
import { accept } from "./assign";
import { indexAt, rowAt, singleAt } from "./common";
import { distanceTo } from "./distance";
import { decodeRow, fitsAccelerator } from "./rows";
import { judgeAgainstAll } from "./screen-row";
import { counters } from "./state";

/** A case is a row's position, the accelerator's winner, and its only rival or −1 to consider every centre. */
export const CASE_WORDS: i32 = 3;

function nearerOf(row: usize, first: usize, second: usize): usize {
  const x = decodeRow(row);
  counters.undecidedRows += 1;
  return distanceTo(x, second, true) < distanceTo(x, first, true) ? second : first;
}

/** Writes each case's exact label. A row too long for the accelerator keeps the winner, which `acceptVerdicts` ignores. */
export function judgeCases(cases: usize, count: usize, out: usize): void {
  for (let index: usize = 0; index < count; index++, cases += CASE_WORDS * 4) {
    const row = rowAt(indexAt(cases, 0));
    const rival = load<i32>(cases, 8);
    let label = indexAt(cases, 1);
    if (fitsAccelerator(row)) {
      label = rival < 0 ? judgeAgainstAll(row) : nearerOf(row, min(label, <usize>rival), max(label, <usize>rival));
    }
    store<u32>(out + index * 4, label);
  }
}

/** Takes the settled labels for the queue. `gaps` is null if the rows have no bounds. */
export function acceptVerdicts(queue: usize, count: usize, labels: usize, gaps: usize): void {
  for (let index: usize = 0; index < count; index++) {
    const position = indexAt(queue, index);
    const row = rowAt(position);
    if (fitsAccelerator(row)) accept(position, indexAt(labels, index), gaps ? singleAt(gaps, index) : 0);
    else accept(position, judgeAgainstAll(row), 0);
  }
}
