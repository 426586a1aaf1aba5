import { show } from "../../core/errors.js";
import { formatOfName } from "../format.js";
import type { Input } from "../input.js";
import { looksNumeric } from "./numbers.js";
import type { Row } from "./rows.js";
import { DelimitedSplitter } from "./split-delimited.js";

/** In order of preference: a comma also turns up inside numbers, and a space inside any text. */
const CANDIDATES = ["\t", ";", "|", ",", " "];
const SAMPLE_ROWS = 200;

/** The start of a file, below any lines that the options skip. */
export interface Sample {
  text: string;
  firstLine: number;
  complete: boolean;
}

export function sampleRows(input: Input, sample: Sample, delimiter: string): Row<string>[] {
  const splitter = new DelimitedSplitter(delimiter);
  const rows: Row<string>[] = [];
  splitter.line = sample.firstLine;
  splitter.split(sample.text, sample.complete, rows);
  return rows.slice(0, SAMPLE_ROWS).filter((row) => !input.options.skipLines?.includes(row.line) && !isDecoration(row));
}

/** Excel's `sep=` line, or a Markdown code fence. */
export function isDecoration({ cells, line }: Row): boolean {
  return (
    (line === 1 && /^sep=.?$/i.test(String(cells[0]))) || (cells.length === 1 && /^```\w*$/.test(String(cells[0])))
  );
}

export function commonWidth(rows: readonly Row<string>[]): number {
  const counts = new Map<number, number>();
  for (const { cells } of rows) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  return [...counts].reduce(
    (best, next) => (next[1] > best[1] || (next[1] === best[1] && next[0] > best[0]) ? next : best),
    [0, 0],
  )[0];
}

/** The delimiter that gives the most rows of one width, and the most cells that are numbers. */
export function findDelimiter(input: Input, sample: Sample): string {
  const { delimiter, format } = input.options;
  const declared = delimiter ?? /^"?sep=([^"\r\n])"?[\r\n]/i.exec(sample.text)?.[1];
  if (declared) return declared;
  if (format === "tsv") return "\t";
  if (format === "text") return " ";

  const named = format ?? formatOfName(input.name);
  let best = { delimiter: named === "tsv" ? "\t" : ",", score: 0 };
  for (const candidate of CANDIDATES) {
    const rows = sampleRows(input, sample, candidate);
    const width = commonWidth(rows);
    if (width < 2) continue;
    const regular = rows.filter((row) => row.cells.length === width);
    const cells = regular.slice(-20).flatMap((row) => row.cells);
    const numeric = cells.filter(looksNumeric).length / cells.length;
    // Spaces separate cells only where nothing else does, or where they leave hardly anything but numbers.
    if (candidate === " " && (numeric === 0 || (best.score > 0 && numeric < 0.9))) continue;
    const score = (regular.length / rows.length) * (1 + numeric) + (candidate === "," && named === "csv" ? 0.01 : 0);
    if (score > best.score) best = { delimiter: candidate, score };
  }
  return best.delimiter === "," && isOneColumnWithCommas(input, sample) ? ";" : best.delimiter;
}

/** Below a single name, "1,5" may be one number or two. */
function isOneColumnWithCommas(input: Input, sample: Sample): boolean {
  const [first, ...rest] = sampleRows(input, sample, ";");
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
