import { Tally } from "./tally.js";
import type { VectorCell } from "./vector-cells.js";

/** A telephone or card number: a few groups of digits, not all short. */
const GROUPED_CODE = /^(?=.*\d{3})\d+( \d+){1,5}$/;

/** What one pass has seen of the vectors in a column. */
export class VectorProfile {
  count = 0;
  /** Those that are also one number in thousands, as "100 200 255" is, and those that may be codes. */
  alsoNumbers = 0;
  alsoCodes = 0;
  /** The size of the first. */
  size: number | undefined;
  storedValues = 0;
  hasFraction = false;
  /** Whether some are sparse, or are given as Spark's struct. */
  needsStruct = false;
  /** Of those that have no size: the first with an index of 0, and the first with the largest index. */
  readonly withIndexZero = new Tally();
  largestIndex = { cell: 0, line: 0 };
  readonly otherSizes = new Tally();
  readonly words = new Tally();

  add({ size, indices, values }: VectorCell, cell: unknown, line: number): void {
    this.count++;
    this.storedValues += values.length;
    this.hasFraction ||= !values.every(Number.isInteger);
    this.needsStruct ||= indices !== undefined || typeof cell === "object";
    if (typeof cell === "string" && GROUPED_CODE.test(cell)) this.alsoCodes++;
    // An empty list is a missing vector.
    this.size ||= size;
    if (size && size !== this.size) this.otherSizes.add(cell, line);
    for (const index of size === undefined ? (indices ?? []) : []) {
      if (index === 0) this.withIndexZero.add(index, line);
      if (index > this.largestIndex.cell) this.largestIndex = { cell: index, line };
    }
  }
}
