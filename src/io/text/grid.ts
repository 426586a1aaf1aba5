import { show } from "../../core/errors.js";
import { mention, say } from "../../core/message.js";
import type { Input } from "../input.js";
import type { Layout } from "./header.js";
import type { Row, RowSource } from "./rows.js";
import type { Shortcut } from "./split-plain.js";

const TOTAL = /^(grand |sub)?(totals?|sum|summe|gesamt|totaal|totale|average|mean)\s*:?$/i;

/** The cells of delimited text or of a sheet, with any title, header and footer still among them. */
export interface Grid {
  readonly delimiter: string;
  readonly layout: Layout;
  /** The first rows. */
  readonly sampled: readonly Row<string>[];
  rows(shortcuts: readonly Shortcut[]): AsyncIterable<Row[]> | Iterable<Row[]>;
}

/** The rows of data in a grid. */
export function gridRows(input: Input, grid: Grid): RowSource {
  const { delimiter, layout, sampled } = grid;
  const { names, dataLine } = layout;
  const required = names.findLastIndex((name) => name !== "") + 1;
  let hasComments = false;

  function fits({ cells }: Row): boolean {
    if (cells.length === names.length) return true;
    return cells.length >= required && cells.slice(names.length).every((cell) => cell === "");
  }

  /** With no space after it, a # may also begin a colour or a rank. Such a line is a comment only if it is no row. */
  function isData(row: Row): boolean {
    if (row.line < dataLine) return false;
    if (fits(row) || input.options.comments === false || !String(row.cells[0]).startsWith("#")) return true;
    if (!hasComments) noteComment(input, row.line);
    hasComments = true;
    return false;
  }

  function checkWidth(row: Row): void {
    if (fits(row)) return;
    const { cells, line } = row;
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
    if (!TOTAL.test(label)) return;
    if (sampled.some((row) => row.line >= dataLine && row.line < line && row.cells.includes(label))) return;
    throw input.error(`the last row, ${show(label)}, looks like a summary of the others.`, {
      line,
      hints: [
        { option: "footer", value: true, when: "to leave it out" },
        { option: "footer", value: false, when: "to keep it" },
      ],
    });
  }

  async function* rows(shortcuts: readonly Shortcut[]): AsyncGenerator<Row[]> {
    // The newest row is held back until it is known not to be the last.
    let held: Row[] = [];
    hasComments = false;
    for await (const split of grid.rows(shortcuts)) {
      const ready = held.concat(split.filter(isData));
      held = ready.splice(-1);
      ready.forEach(checkWidth);
      yield ready;
    }
    if (input.options.footer) return input.omit("its last row");
    if (input.options.footer === undefined) held.forEach(checkLast);
    held.forEach(checkWidth);
    yield held;
  }

  return { names, delimiter, unit: "line", rows };
}

/** For the first comment among the rows, which might have been one of them. */
export function noteComment(input: Input, line: number): void {
  input.omit("its comments");
  if (input.options.comments) return;
  const advice = say`Use ${mention.suggestion({ comments: false })} if they are rows.`;
  input.warn(say`lines that start with # were skipped as comments, the first on line ${line}. ${advice}`);
}

/** For the first row whose cells are all empty. */
export function noteEmptyRow(input: Input, line: number): void {
  input.omit("its empty rows");
  const advice = say`Use ${mention.suggestion({ keepEmptyRows: true })} to keep them.`;
  input.warn(say`rows with every cell empty were skipped, the first on line ${line}. ${advice}`);
}
