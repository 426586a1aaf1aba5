import type { Input } from "../input.js";
import { commentRule, headerInComment } from "./comments.js";
import { findDelimiter, isDecoration, type Sample, sampleRows } from "./delimiter.js";
import { gridRows, noteComment, noteEmptyRow } from "./grid.js";
import { findLayout } from "./header.js";
import { type Row, type RowSource, splitRows } from "./rows.js";
import { DelimitedSplitter } from "./split-delimited.js";
import type { Shortcut } from "./split-plain.js";

/** CSV, TSV and whitespace-separated text. */
export function delimitedRows(input: Input, sample: Sample): RowSource {
  const delimiter = findDelimiter(input, sample);
  const comments: Row<string>[] = [];
  const sampled = sampleRows(input, sample, delimiter, (text, line) => comments.push({ cells: [text], line }));
  if (sampled.length === 0 && comments.length > 0 && sample.complete) {
    throw input.error("every line starts with #, as a comment does.", {
      hints: [{ option: "comments", value: false, when: "if they are rows" }],
    });
  }
  input.checkColumnCount(Math.max(0, ...sampled.map((row) => row.cells.length)));
  const commented = headerInComment(comments, sampled, delimiter);
  // With nothing to go on, the pass over the file finds out why: it is blank, or its first row never ends.
  const layout =
    sampled.length > 0
      ? findLayout(input, sampled, { delimiter, commented, isQuoted: sample.text.startsWith('"') })
      : { names: [], dataLine: 1 };
  if (sampled[0]?.line > sample.firstLine) input.omit("the lines above its table");

  async function* rows(shortcuts: readonly Shortcut[]): AsyncGenerator<Row[]> {
    let firstComment: number | undefined;
    const rule = commentRule(input, (_, line) => {
      if (line >= layout.dataLine) firstComment ??= line;
    });
    const splitter = new DelimitedSplitter<string | number>(delimiter, shortcuts, input.options.keepEmptyRows, rule);
    for await (const split of splitRows(input, splitter)) yield split.filter((row) => !isDecoration(row));
    if (splitter.openQuoteLine) {
      throw input.error("a quote opens here and never closes.", { line: splitter.openQuoteLine });
    }
    if (firstComment) noteComment(input, firstComment);
    if (splitter.bareLine) noteEmptyRow(input, splitter.bareLine);
  }

  return gridRows(input, { delimiter, layout, sampled, rows });
}
