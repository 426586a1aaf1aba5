import type { Sheet } from "read-excel-file/universal";
import { show } from "../../core/errors.js";
import { mention, say } from "../../core/message.js";
import { type Input, listed, NO_ROWS } from "../input.js";
import { gridRows, noteEmptyRow } from "../text/grid.js";
import { findLayout } from "../text/header.js";
import { looksNumeric } from "../text/numbers.js";
import type { Row, RowSource } from "../text/rows.js";
import type { ZipEntry } from "../zip.js";
import { readWorkbook } from "./workbook.js";

const SAMPLE_ROWS = 200;
/** A sheet is typed as if it had been copied out, which puts tabs between its cells. */
const DELIMITER = "\t";

/** One sheet of a workbook. A row's line is its number in the sheet. */
export async function sheetRows(input: Input, entries: readonly ZipEntry[]): Promise<RowSource> {
  input.omit("its formulas, formats and other sheets");
  const { data = [] } = chooseSheet(input, await readWorkbook(input, entries));
  const { skipRows = 0, skipLines = [], keepEmptyRows } = input.options;
  const isFilled = (cell: unknown): boolean => cell !== null && cell !== "";
  const kept = data
    .map((cells, at) => ({ cells, line: at + 1 }))
    .filter(({ line }) => line > skipRows && !skipLines.includes(line));
  const filled = kept.filter(({ cells }) => cells.some(isFilled));
  if (filled.length === 0) throw input.error(NO_ROWS);

  const margin = filled.reduce((least, { cells }) => Math.min(least, cells.findIndex(isFilled)), Infinity);
  const asRow = ({ cells, line }: Row): Row => ({ cells: cells.slice(margin).map(plainCell), line });
  const sampled = filled
    .slice(0, SAMPLE_ROWS)
    .map(asRow)
    .map(({ cells, line }) => ({ cells: cells.map(String), line }));
  const layout = findLayout(input, sampled, { delimiter: DELIMITER, isQuoted: false });
  const gap = kept.find(({ cells, line }) => line >= layout.dataLine && !cells.some(isFilled));
  if (gap && !keepEmptyRows) noteEmptyRow(input, gap.line);
  const rows = (keepEmptyRows ? kept : filled).map(asRow);
  return gridRows(input, { delimiter: DELIMITER, layout, sampled, rows: () => [rows] });
}

function chooseSheet(input: Input, sheets: readonly Sheet[]): Sheet {
  const { sheet: wanted } = input.options;
  const names = listed(sheets.map(({ sheet }) => show(sheet)));
  if (wanted !== undefined) {
    const found = sheets.find(({ sheet }) => sheet === wanted) ?? sheets[Number(wanted) - 1];
    if (!found) throw input.error(`there is no sheet ${show(wanted)}. Its sheets are ${names}.`);
    return found;
  }
  const used = sheets.filter(({ data }) => data?.length > 0);
  const isNumber = (cell: unknown): boolean => looksNumeric(String(cell));
  const chosen = used.find(({ data }) => data.filter((row) => row.some(isNumber)).length > 1) ?? used[0];
  if (!chosen) throw input.error("the workbook is empty.");
  if (used.length > 1) {
    input.warn(
      say`of the sheets ${names}, ${show(chosen.sheet)} was read. Choose another with ${mention.name("sheet")}.`,
    );
  }
  return chosen;
}

/** Numbers stay numbers, so that no decimal mark is in doubt. A date becomes text, as it is in any other file. */
function plainCell(cell: unknown): string | number {
  if (!(cell instanceof Date)) return typeof cell === "number" ? cell : String(cell ?? "");
  // Days are stored as floats, so a whole second may come back a millisecond short.
  const rounded = new Date(Math.round(cell.getTime() / 10) * 10);
  return (rounded.toJSON() ?? "").replace(/(T00:00:00)?\.000Z$|Z$/, "");
}
