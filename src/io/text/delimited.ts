import { show } from "../../core/errors.js";
import type { Input } from "../input.js";
import { findDelimiter, isDecoration, type Sample, sampleRows } from "./delimiter.js";
import { findLayout } from "./header.js";
import { type Row, type RowSource, splitRows } from "./rows.js";
import { DelimitedSplitter } from "./split-delimited.js";
import type { Shortcut } from "./split-plain.js";

const TOTAL = /^(grand |sub)?(totals?|sum|summe|gesamt|totaal|totale|average|mean)\s*:?$/i;

/** CSV, TSV and whitespace-separated text. */
export function delimitedRows(input: Input, sample: Sample): RowSource {
  const delimiter = findDelimiter(input, sample);
  const sampled = sampleRows(input, sample, delimiter);
  input.checkColumnCount(Math.max(0, ...sampled.map((row) => row.cells.length)));
  // With nothing to go on, the pass over the file finds out why: it is blank, or its first row never ends.
  const { names, dataLine } = sampled.length > 0 ? findLayout(input, sampled, delimiter) : { names: [], dataLine: 1 };
  const required = names.findLastIndex((name) => name !== "") + 1;

  function checkWidth({ cells, line }: Row): void {
    if (cells.length === names.length) return;
    if (cells.length >= required && cells.slice(names.length).every((cell) => cell === "")) return;
    const counted = `${cells.length} ${cells.length === 1 ? "cell" : "cells"}`;
    throw input.error(`${show(cells.join(delimiter))} has ${counted}, but the table has ${names.length} columns.`, {
      line,
      hints: [
        { option: "skipLines", value: [...(input.options.skipLines ?? []), line], when: "to leave the line out" },
        {
          option: "delimiter",
          value: delimiter === "," ? ";" : ",",
          when: `or the like if ${show(delimiter)} does not separate the cells`,
        },
      ],
    });
  }

  function checkLast({ cells, line }: Row): void {
    const label = String(cells.find((cell) => cell !== ""));
    if (
      !TOTAL.test(label) ||
      sampled.some((row) => row.line >= dataLine && row.line < line && row.cells.includes(label))
    )
      return;
    throw input.error(`the last row, ${show(label)}, looks like a summary of the others.`, {
      line,
      hints: [
        { option: "footer", value: true, when: "to leave it out" },
        { option: "footer", value: false, when: "to keep it" },
      ],
    });
  }

  async function* rows(shortcuts: readonly Shortcut[]): AsyncGenerator<Row[]> {
    const splitter = new DelimitedSplitter<string | number>(delimiter, shortcuts, input.options.keepEmptyRows);
    // The newest row is held back until it is known not to be the last.
    let held: Row[] = [];
    for await (const split of splitRows(input, splitter)) {
      const ready = held.concat(split.filter((row) => row.line >= dataLine && !isDecoration(row)));
      held = ready.splice(-1);
      ready.forEach(checkWidth);
      yield ready;
    }
    if (splitter.openQuoteLine)
      throw input.error("a quote opens here and never closes.", { line: splitter.openQuoteLine });
    if (splitter.bareLine)
      input.warn(
        `rows with every cell empty were skipped, the first on line ${splitter.bareLine}. Use keepEmptyRows: true to keep them.`,
      );
    if (input.options.footer) return;
    if (input.options.footer === undefined) held.forEach(checkLast);
    held.forEach(checkWidth);
    yield held;
  }

  return { names, delimiter, unit: "line", rows };
}
