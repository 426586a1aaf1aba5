import type { Input } from "../input.js";
import { commonWidth } from "./delimiter.js";
import { isMissingWord, looksNumeric } from "./numbers.js";
import { areNumbersNames } from "./numeric-header.js";
import type { Row } from "./rows.js";

const BODY_ROWS = 50;

export interface Layout {
  names: (string | undefined)[];
  /** Data starts on this line or later. */
  dataLine: number;
}

/** A row with what it holds in the columns that are numeric further down. That tells a header from data. */
interface Candidate extends Row<string> {
  words: number;
  numbers: number;
}

/** Finds where the table starts below any title, and whether its first row names the columns. */
export function findLayout(input: Input, sampled: readonly Row<string>[], delimiter: string): Layout {
  const { header, missing, skipRows } = input.options;
  const isWord = (cell: string) => !isMissingWord(cell) && !looksNumeric(cell) && !missing?.includes(cell);
  const plain = sampled.map((row) => uncomment(row, delimiter));
  const width = commonWidth(plain);
  const numeric = numericColumns(plain, width, isWord);
  const rows = plain.map((row): Candidate => {
    const cells = numeric.map((column) => row.cells[column] ?? "");
    return { ...row, words: cells.filter(isWord).length, numbers: cells.filter(looksNumeric).length };
  });

  // Once told how many lines to skip, skip no more.
  const first = skipRows === undefined ? firstOfTable(rows, width, numeric.length) : rows[0];
  if (first !== rows[0]) input.warn(`the table starts on line ${first.line}; the lines above it were skipped.`);

  const below = rows.filter((row) => row.line > first.line);
  const isWorded = numeric.length === 0 ? first.cells.some(isWord) : first.words > 0 && first.numbers === 0;
  if (header ?? (isWorded || areNumbersNames(input, first, below, first.words > 0))) {
    return { names: headerNames(first.cells, below, width), dataLine: first.line + 1 };
  }
  if (header === undefined) input.warn(`line ${first.line} does not look like a header, so it was read as data.`);
  return { names: new Array(width).fill(undefined), dataLine: first.line };
}

/** NumPy writes its header as a comment. */
function uncomment({ cells, line }: Row<string>, delimiter: string): Row<string> {
  if (cells.length === 1) return { cells, line };
  if (delimiter === " " && cells[0] === "#") return { cells: cells.slice(1), line };
  return { cells: cells.with(0, cells[0].replace(/^# (?!of )/, "")), line };
}

function numericColumns(rows: readonly Row<string>[], width: number, isWord: (cell: string) => boolean): number[] {
  const body = rows
    .slice(1)
    .filter((row) => row.cells.length === width)
    .slice(-BODY_ROWS);
  return [...Array(width).keys()].filter((column) => {
    const cells = body.map((row) => row.cells[column]);
    return cells.filter(looksNumeric).length >= Math.max(1, cells.filter(isWord).length);
  });
}

/** Of the rows of words above the data, the one with the most distinct cells. Else the first that is not a title. */
function firstOfTable(rows: readonly Candidate[], width: number, numericCount: number): Candidate {
  const distinct = (row: Candidate) => new Set(row.cells.filter(Boolean)).size;
  const firstData = rows.findIndex((row) => row.cells.length >= width && row.numbers > numericCount / 2);
  let best: Candidate | undefined;
  for (const [i, row] of rows.slice(0, Math.max(firstData, 0)).entries()) {
    if (isTitle(row, width) || row.words === 0 || row.numbers > 0) continue;
    // A blank line ends a preamble, so it breaks a tie.
    const startsBlock = i > 0 && row.line > rows[i - 1].line + 1;
    if (!best || distinct(row) + (startsBlock ? 1 : 0) > distinct(best)) best = row;
  }
  return best ?? rows.find((row) => !isTitle(row, width)) ?? rows[0];
}

function isTitle({ cells }: Row<string>, width: number): boolean {
  if (width === 1 || looksNumeric(cells[0])) return false;
  const isPadded = width > 2 && cells.slice(1).every((cell) => cell === "");
  return cells.length === 1 || cells.length < width - 1 || isPadded;
}

function headerNames(cells: string[], below: readonly Row<string>[], width: number): string[] {
  if (cells.length !== width - 1) return cells;
  // One name short: each row ends in a delimiter, or begins with a name of its own, as R writes them.
  return below.every((row) => !row.cells[width - 1]) ? cells : ["", ...cells];
}
