export interface Example {
  readonly cell: unknown;
  readonly line: number;
}

/** How many cells of one kind a column holds, and the first of them. */
export class Tally implements Example {
  count = 0;
  line = 0;
  cell: unknown;

  add(cell: unknown, line: number): void {
    if (this.count++ > 0) return;
    this.cell = cell;
    this.line = line;
  }
}
