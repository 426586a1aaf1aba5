import { show } from "../../core/errors.js";
import type { Input } from "../input.js";
import { countNumbers } from "./cell-kinds.js";
import { startsWithHash } from "./comments.js";
import { unescapeFormula } from "./formulas.js";
import { isMissingWord, looksNumeric } from "./numbers.js";
import { areNumbersNames } from "./numeric-header.js";
import { commonWidth, type Row } from "./rows.js";
import { completeHeader, type Spelling } from "./short-header.js";
import { parseVector } from "./vector-cells.js";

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

interface NumericColumn {
  position: number;
  isNumber(cell: string): boolean;
}

/**
 * Finds where the table starts below any title, and whether its first row names the columns. `commented` is a comment
 * above the rows that has a cell for each column.
 */
export function findLayout(
  input: Input,
  sampled: readonly Row<string>[],
  { commented, ...spelling }: Spelling & { commented?: Row<string> | undefined },
): Layout {
  const { header, missing, skipRows } = input.options;
  const isPresent = (cell: string): boolean => !isMissingWord(cell) && !missing?.includes(cell);
  const width = commonWidth(sampled);
  const numeric = numericColumns(sampled.slice(commented && sampled.length === 1 ? 0 : 1), width, isPresent);
  const judge = (row: Row<string>): Candidate => {
    const present = numeric.filter(({ position }) => isPresent(row.cells[position] ?? ""));
    const numbers = present.filter(({ position, isNumber }) => isNumber(row.cells[position])).length;
    return { ...row, words: present.length - numbers, numbers };
  };
  const isNames = ({ words, numbers }: Candidate): boolean => words > 0 && numbers === 0;

  const judged = sampled.map(judge);
  // Above a header, a line that starts with # is a comment even if it has as many cells.
  const top = judged.findIndex((row) => !startsWithHash(row));
  const rows = top > 0 && isNames(judged[top]) ? judged.slice(top) : judged;
  if (commented && header !== false && !isNames(rows[0])) {
    const names = judge(commented);
    if (header || names.words > 0 || numeric.length === 0) return withHeader(names.cells, rows[0].line);
  }

  // Once told how many lines to skip, skip no more.
  const first = skipRows === undefined ? firstOfTable(rows, width, numeric.length) : rows[0];
  if (first !== judged[0]) input.omit("the lines above its table");
  if (first !== rows[0]) input.warn(`the table starts on line ${first.line}; the lines above it were skipped.`);

  const below = rows.filter((row) => row.line > first.line);
  const hasWord = first.cells.some((cell) => isPresent(cell) && countNumbers(cell) === 0);
  const isWorded = numeric.length === 0 ? hasWord : isNames(first);
  if (header ?? (isWorded || areNumbersNames(input, first, below, first.words > 0))) {
    return withHeader(completeHeader(input, first, below, spelling), first.line + 1);
  }
  if (header === undefined) {
    const above = rows.find((row) => row.line === first.line - 1);
    if (above && spelling.delimiter !== " " && isNames(above)) checkNotHeader(input, above, width);
    input.warn(`line ${first.line} does not look like a header, so it was read as data.`);
  }
  return { names: new Array(width).fill(undefined), dataLine: first.line };
}

function withHeader(cells: readonly string[], dataLine: number): Layout {
  return { names: cells.map(unescapeFormula), dataLine };
}

function numericColumns(
  rows: readonly Row<string>[],
  width: number,
  isPresent: (cell: string) => boolean,
): NumericColumn[] {
  const body = rows.filter((row) => row.cells.length === width).slice(-BODY_ROWS);
  return [...Array(width).keys()].flatMap((position) => {
    const cells = body.map((row) => row.cells[position]).filter(isPresent);
    const holdsForMost = (test: (cell: string) => unknown): boolean =>
      cells.filter(test).length >= Math.max(1, cells.length / 2);
    // Above plain numbers, "25%" is a name. But "100 200 255" may be a vector as well as a number.
    if (holdsForMost(looksNumeric) && !holdsForMost(parseVector)) return [{ position, isNumber: looksNumeric }];
    const isNumber = (cell: string): boolean => countNumbers(cell) > 0;
    return holdsForMost(isNumber) ? [{ position, isNumber }] : [];
  });
}

/** Of the rows of words above the data, the one with the most distinct cells. Else the first that is not a title. */
function firstOfTable(rows: readonly Candidate[], width: number, numericCount: number): Candidate {
  const distinct = (row: Candidate): number => new Set(row.cells.filter(Boolean)).size;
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

/** Several names right above rows that have more cells are a header that the rows do not match, as likely as a title. */
function checkNotHeader(input: Input, { cells, line }: Row<string>, width: number): void {
  if (cells.length < 2 || !cells.every(Boolean)) return;
  const reason = `${show(cells.join(", "))} has ${cells.length} names, but the rows below have ${width} cells.`;
  throw input.error(`${reason} Put quotes around any cell that holds the delimiter.`, {
    line,
    hints: [{ option: "skipRows", value: line, when: "to read the rows without names" }],
  });
}
