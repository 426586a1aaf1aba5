import type { Input } from "../input.js";
import { type Row, type Splitter, splitRows } from "./rows.js";

class LineSplitter implements Splitter<string> {
  line = 1;

  split(text: string, last: boolean, rows: Row<string>[]): number {
    const lines = text.split(/\r\n|\r(?!$)|\n/);
    const unfinished = last ? "" : (lines.pop() ?? "");
    for (const content of lines) {
      if (/\S/.test(content)) rows.push({ cells: [content], line: this.line });
      this.line++;
    }
    return text.length - unfinished.length;
  }
}

/** One pass over a format that has a row on each line. `parse` gives no row for a line that holds none. */
export async function* parseLines(input: Input, parse: (text: string, line: number) => Row[]): AsyncGenerator<Row[]> {
  for await (const rows of splitRows(input, new LineSplitter())) {
    yield rows.flatMap(({ cells, line }) => parse(cells[0], line));
  }
}
