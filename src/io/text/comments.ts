// Lines of # comments in delimited text.
import type { Input } from "../input.js";
import { commonWidth, type Row } from "./rows.js";
import { type CommentRule, DelimitedSplitter } from "./split-delimited.js";

/** Unless the option says so, a # alone makes no comment: it also begins colours, ranks and #N/A. */
export function commentRule({ options }: Input, onComment: CommentRule["onComment"]): CommentRule | undefined {
  return options.comments === false ? undefined : { needsSpace: !options.comments, onComment };
}

export function startsWithHash({ cells }: Row<string>): boolean {
  return cells[0].startsWith("#");
}

/** Without the lines that start with # and have another number of cells than the rows do. */
export function withoutOddComments(rows: readonly Row<string>[]): Row<string>[] {
  const others = rows.filter((row) => !startsWithHash(row));
  if (others.length <= 1) return [...rows];
  const width = commonWidth(others);
  const least = others.every(({ cells }) => !cells[width - 1]) ? width - 1 : width;
  return rows.filter((row) => !startsWithHash(row) || (row.cells.length >= least && row.cells.length <= width));
}

/** NumPy writes its header as the last comment above the rows. Each of `comments` has its whole text as one cell. */
export function headerInComment(
  comments: readonly Row<string>[],
  rows: readonly Row<string>[],
  delimiter: string,
): Row<string> | undefined {
  const last = comments.findLast(({ cells, line }) => line < rows[0]?.line && /[\p{L}\d]/u.test(cells[0]));
  if (!last) return undefined;
  const [text] = last.cells;
  const splits: Row<string>[] = [];
  // The sign may also be part of the first name, as in "# of rooms", or all of it.
  for (const spelling of [text.replace(/^#+ ?(?! ?of )/, ""), text]) {
    new DelimitedSplitter(delimiter).split(spelling, true, splits);
  }
  const cells = splits.find((row) => row.cells.length === commonWidth(rows))?.cells;
  return cells && !cells[0].endsWith(":") ? { cells, line: last.line } : undefined;
}
