import type { Input } from "../input.js";
import { decodeText } from "./decode.js";
import type { Shortcut } from "./split-plain.js";

const MAX_ROW_CHARACTERS = 2 ** 26;

export interface Row<Cell = unknown> {
  cells: Cell[];
  /** Where the row starts: its line, or its place in a JSON document. Both count from 1. */
  line: number;
}

/** A text or JSON file as rows of untyped cells. */
export interface RowSource {
  /** Complete after the first pass. Undefined where the file names no column. */
  names: (string | undefined)[];
  /** What the file declares columns to be, by name, where that is no measurement: "a key", say. */
  roles?: ReadonlyMap<string, string>;
  /** Undefined where the file tells strings and numbers apart, as JSON does. */
  delimiter?: string;
  /** Whether `Row.line` counts lines or the records of a document. */
  unit: "line" | "record";
  /** Where the rows come from several files: the file that a `Row.line` stands for, and the line in it. */
  locate?(line: number): { input: Input; line: number };
  /** `shortcuts` is by column, and may grow during the pass. */
  rows(shortcuts: readonly Shortcut[]): AsyncIterable<Row[]> | Iterable<Row[]>;
}

/** Cuts text into rows, keeping its place from one piece to the next. */
export interface Splitter<Cell> {
  line: number;
  /** Adds the complete rows in `text` to `rows`, and returns where the unfinished one starts. */
  split(text: string, last: boolean, rows: Row<Cell>[]): number;
}

/** Runs a splitter over a file, without the lines that the options skip. */
export async function* splitRows<Cell>(input: Input, splitter: Splitter<Cell>): AsyncGenerator<Row<Cell>[]> {
  const skipped = new Set(input.options.skipLines);
  if (skipped.size > 0 || input.options.skipRows) input.omit("the skipped lines");
  let text = "";
  let unfinished = 0;

  function take(last: boolean): Row<Cell>[] {
    const rows: Row<Cell>[] = [];
    text = text.slice(skipTop(text, splitter, input.options.skipRows ?? 0));
    if (splitter.line > (input.options.skipRows ?? 0)) text = text.slice(splitter.split(text, last, rows));
    unfinished = text.length;
    return skipped.size === 0 ? rows : rows.filter((row) => !skipped.has(row.line));
  }

  for await (const piece of decodeText(input)) {
    // Joining gives a flat string, which is quicker to scan than the rope that + makes.
    text = text.length < piece.length ? [text, piece].join("") : text + piece;
    // A long row is scanned again only once it has doubled, which keeps the work linear.
    if (text.length < Math.min(2 * unfinished, MAX_ROW_CHARACTERS)) continue;
    yield take(false);
    if (unfinished > MAX_ROW_CHARACTERS) {
      const reason = `the row is longer than the limit of ${MAX_ROW_CHARACTERS} characters. Is a quote left open?`;
      throw input.error(reason, { code: "LIMIT_EXCEEDED", line: splitter.line });
    }
  }
  yield take(true);
}

/** Skipped lines are not parsed, so they may hold anything. */
export function skipTop(text: string, splitter: { line: number }, lines: number): number {
  const lineEnd = /\r\n|\r(?!$)|\n/g;
  let start = 0;
  for (; splitter.line <= lines && lineEnd.test(text); splitter.line++) start = lineEnd.lastIndex;
  return start;
}

/** The number of cells that most rows have, and the larger of two that are as common. */
export function commonWidth(rows: readonly Row[]): number {
  const counts = new Map<number, number>();
  for (const { cells } of rows) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  return [...counts].reduce(
    (best, next) => (next[1] > best[1] || (next[1] === best[1] && next[0] > best[0]) ? next : best),
    [0, 0],
  )[0];
}
