import { show } from "../../core/errors.js";
import { sum } from "../../core/matrix.js";
import { formatOfName } from "../format.js";
import type { Input } from "../input.js";
import { countNumbers } from "./cell-kinds.js";
import { commentRule, withoutOddComments } from "./comments.js";
import { looksNumeric } from "./numbers.js";
import { commonWidth, type Row } from "./rows.js";
import { type CommentRule, DelimitedSplitter } from "./split-delimited.js";

/** In order of preference: a comma also turns up inside numbers, and a space inside any text. */
const CANDIDATES = ["\t", ";", "|", ",", " "];
const SAMPLE_ROWS = 200;
const SCORED_ROWS = 20;

/** The start of a file, below any lines that the options skip. */
export interface Sample {
  text: string;
  firstLine: number;
  complete: boolean;
}

export function sampleRows(
  input: Input,
  sample: Sample,
  delimiter: string,
  onComment: CommentRule["onComment"] = () => {},
): Row<string>[] {
  const splitter = new DelimitedSplitter(delimiter, [], false, commentRule(input, onComment));
  const rows: Row<string>[] = [];
  splitter.line = sample.firstLine;
  splitter.split(sample.text, sample.complete, rows);
  const kept = input.options.comments === false ? rows : withoutOddComments(rows);
  return kept.slice(0, SAMPLE_ROWS).filter((row) => !input.options.skipLines?.includes(row.line) && !isDecoration(row));
}

/** Excel's `sep=` line, or a Markdown code fence. */
export function isDecoration({ cells, line }: Row): boolean {
  return (
    (line === 1 && /^sep=.?$/i.test(String(cells[0]))) || (cells.length === 1 && /^```\w*$/.test(String(cells[0])))
  );
}

/** How well a delimiter cuts the sample into a table. */
interface Split {
  readonly delimiter: string;
  /** The fraction of the rows that have the common width, and the fraction of numbers in the last of those. */
  readonly regular: number;
  readonly numeric: number;
  /** Whether a row of names has that width too. */
  readonly hasHeader: boolean;
  readonly vectorRow: Row<string> | undefined;
}

function trySplit(input: Input, sample: Sample, delimiter: string): Split | undefined {
  const rows = sampleRows(input, sample, delimiter);
  const width = commonWidth(rows);
  if (width < 2) return undefined;
  const regular = rows.filter((row) => row.cells.length === width);
  const last = regular.slice(-SCORED_ROWS);
  // A vector counts once for each of its numbers, or a delimiter that cuts it up would score better. Two numbers in a
  // cell count for nothing: that is what a comma leaves of "1,5 2,5".
  const weigh = (cell: string): number => {
    const count = countNumbers(cell);
    return count === 2 && /^[-+.\d]/.test(cell) ? 0 : count;
  };
  const counts = last.map((row) => row.cells.map(weigh));
  const numbers = sum(counts.flat());
  const words = counts.flat().filter((count) => count === 0).length;
  return {
    delimiter,
    regular: regular.length / rows.length,
    numeric: numbers / (numbers + words),
    hasHeader: numbers > 0 && regular[0].cells.every((cell) => !/^[-+.\d[]/.test(cell)),
    vectorRow: last.find((_, row) => counts[row].some((count) => count > 1)),
  };
}

/** The delimiter that gives the most rows of one width, and the most cells that are numbers. */
export function findDelimiter(input: Input, sample: Sample): string {
  const { delimiter, format } = input.options;
  const declared = delimiter ?? /^"?sep=([^"\r\n])"?[\r\n]/i.exec(sample.text)?.[1];
  if (declared) return declared;
  if (format === "tsv") return "\t";
  if (format === "text") return " ";

  const named = format ?? formatOfName(input.name);
  const splits = CANDIDATES.flatMap((candidate) => trySplit(input, sample, candidate) ?? []);
  const score = ({ delimiter, regular, numeric }: Split): number =>
    regular * (1 + numeric) + (delimiter === "," && named === "csv" ? 0.01 : 0);
  const spaces = splits.find((split) => split.delimiter === " " && split.numeric > 0);
  const [best] = splits.filter((split) => split.delimiter !== " ").sort((a, b) => score(b) - score(a));

  // Spaces separate cells only where nothing else does, or where they leave hardly anything but numbers.
  if (spaces && !best) return " ";
  if (spaces && spaces.numeric >= 0.9 && (spaces.hasHeader || !best.hasHeader)) {
    if (score(spaces) > score(best)) return " ";
    if (score(spaces) === score(best) && best.delimiter === "," && best.vectorRow)
      throw twoReadings(input, best.vectorRow);
  }
  const found = best?.delimiter ?? (named === "tsv" ? "\t" : ",");
  return found === "," && isOneColumnWithCommas(input, sample) ? ";" : found;
}

function twoReadings(input: Input, { cells, line }: Row<string>): Error {
  return input.error(`in ${show(cells.join(","))}, either commas or spaces may separate the cells.`, {
    line,
    hints: [
      { option: "delimiter", value: ",", when: "if a cell holds a vector" },
      { option: "delimiter", value: " ", when: "if the comma is a decimal mark" },
    ],
  });
}

/** Below a single name, "1,5" may be one number or two. */
function isOneColumnWithCommas(input: Input, sample: Sample): boolean {
  const [first, ...rest] = sampleRows(input, sample, ";");
  if (!first) return false;
  const example = rest.find((row) => row.cells[0].includes(","));
  if (!example || !rest.every(({ cells }) => cells.length === 1 && looksNumeric(cells[0]))) return false;
  if (input.options.decimal === ",") return looksNumeric(first.cells[0]) || !first.cells[0].includes(",");
  if (first.cells[0].includes(",")) return false;
  if (input.options.decimal) return true;
  throw input.error(`${show(example.cells[0])} may be one number or two.`, {
    line: example.line,
    hints: [
      { option: "decimal", value: ",", when: "if it is one" },
      { option: "delimiter", value: ",", when: "if it is two" },
    ],
  });
}
