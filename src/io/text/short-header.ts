import { show } from "../../core/errors.js";
import type { Input } from "../input.js";
import { commonWidth, type Row } from "./rows.js";

export interface Spelling {
  readonly delimiter: string;
  /** Whether the file begins with a quote, as R's do. */
  readonly isQuoted: boolean;
}

/**
 * The names for a header that may be one cell short. Then each row ends in a delimiter, or begins with a name of its own
 * as R writes them, or has a cell that an unquoted delimiter split in two, as in 52,100.
 */
export function completeHeader(
  input: Input,
  header: Row<string>,
  below: readonly Row<string>[],
  spelling: Spelling,
): string[] {
  const { cells } = header;
  const width = commonWidth([header, ...below]);
  if (cells.length !== width - 1 || below.every((row) => !row.cells[width - 1])) return cells;
  const { rowNames } = input.options;
  if (rowNames !== undefined) return rowNames ? ["", ...cells] : [...cells, ""];

  const problem = "the rows have one cell more than the header";
  if (haveRowNames(below, spelling)) {
    input.warn(`${problem}, so the first cell of each was taken for its name.`);
    return ["", ...cells];
  }
  const example = below.find((row) => row.cells.length === width) as Row<string>;
  const text = show(example.cells.join(spelling.delimiter));
  throw input.error(`${problem}, as in ${text}. Put quotes around any cell that holds ${show(spelling.delimiter)}.`, {
    line: example.line,
    hints: [
      { option: "rowNames", value: true, when: "if each row begins with its name" },
      { option: "rowNames", value: false, when: "if the last column has no name" },
    ],
  });
}

function haveRowNames(rows: readonly Row<string>[], { delimiter, isQuoted }: Spelling): boolean {
  const names = rows.map(({ cells }) => cells[0]);
  if (new Set(names).size < names.length) return false;
  return isQuoted || delimiter.trim() === "";
}
