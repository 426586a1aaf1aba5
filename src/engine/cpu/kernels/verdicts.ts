// Labels rows from an accelerator's screen.
import { accept } from "./assign";
import { HUGE, indexAt, rowAt, singleAt } from "./common";
import { prefersSparse, referenceDistance } from "./cost";
import { distancesTo, distanceTo } from "./distance";
import { decodeRow, fitsAccelerator } from "./rows";
import { judgeAgainstAll } from "./screen-row";
import { sortByKey } from "./select";
import { counters, stored } from "./state";

/** A case is a row's position, the accelerator's winner, and its only rival or −1 to consider every centre. */
export const CASE_WORDS: i32 = 3;

function nearerOf(row: usize, first: usize, second: usize): usize {
  counters.undecidedRows += 1;
  if (stored.skipsZeros) return prefersSparse(row, second, first) ? second : first;
  const x = decodeRow(row);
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

/** Writes the term that all of a row's scores leave out, in their `unit`. One that f32 cannot hold becomes HUGE. */
export function measureRowTerms(start: usize, end: usize, unit: f64, out: usize): void {
  for (let position = start; position < end; position++) {
    const term = referenceDistance(rowAt(position), -1) * unit;
    store<f32>(out + (position - start) * 4, term < HUGE ? <f32>term : HUGE);
  }
}

/**
 * `listNearest`, from lines of contenders that are padded with −1. A full line may have left some out, and that row gets
 * −1 for its first label. `distances` needs room for a line more than it keeps, with or without `withDistances`.
 */
export function settleContenders(
  start: usize,
  end: usize,
  lines: usize,
  line: usize,
  width: usize,
  withDistances: bool,
  labels: usize,
  distances: usize,
): void {
  for (let position = start; position < end; position++, lines += line * 4, labels += width * 4) {
    const row = rowAt(position);
    let count = width;
    while (count < line && load<i32>(lines + count * 4) >= 0) count++;
    if (count === line || !fitsAccelerator(row)) {
      store<i32>(labels, -1);
    } else {
      if (withDistances || count > width) {
        distancesTo(decodeRow(row), lines, count, distances);
        sortByKey(distances, lines, count);
      }
      if (withDistances)
        for (let index: usize = 0; index < width; index++) store<u32>(labels + index * 4, indexAt(lines, index));
      else writeAscending(lines, width, labels);
    }
    if (withDistances) distances += width * 8;
  }
}

/** Each goes to the place given by how many are less, which takes no branch. */
function writeAscending(centers: usize, count: usize, out: usize): void {
  for (let index: usize = 0; index < count; index++) {
    const center = indexAt(centers, index);
    let place: usize = 0;
    for (let other: usize = 0; other < count; other++) place += <usize>(indexAt(centers, other) < center);
    store<u32>(out + place * 4, center);
  }
}
