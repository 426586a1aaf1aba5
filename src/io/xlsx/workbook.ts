import { zipSync } from "fflate";
import readXlsxFile, { type Sheet } from "read-excel-file/universal";
import type { Input } from "../input.js";
import type { ZipEntry } from "../zip.js";

/** The parts that hold cells, or say how to read them. Pictures, charts and pivot caches stay packed. */
const NEEDED = /^xl\/(_rels\/workbook\.xml\.rels|(worksheets\/)?[^/]+\.xml)$/;
const MAX_XML_BYTES = 2 ** 28;
/** The place of a row or a cell, and the rest of its tag if that is empty. */
const ADDRESS = /[\s:]r\s*=\s*["']([^"'\d<]*)([^"'<]{0,99})["']([^<>]{0,99}\/>)?/g;
const MAX_ROWS = 2 ** 20;
const MAX_COLUMNS = 2 ** 14;
const MAX_EMPTY_CELLS = 2 ** 22;

/** The library believes every size in a file, so it is handed an archive of parts that have been unpacked and checked. */
export async function readWorkbook(input: Input, entries: readonly ZipEntry[]): Promise<Sheet[]> {
  const needed = entries.filter(({ name }) => NEEDED.test(name));
  const total = needed.reduce((sum, { size }) => sum + size, 0);
  if (total > MAX_XML_BYTES) {
    const reason = `the limit for a workbook is ${MAX_XML_BYTES} bytes unpacked, and it has ${total}. Save the sheet as CSV.`;
    throw input.error(reason, { code: "LIMIT_EXCEEDED" });
  }
  input.checkBatchBytes(total);

  const parts: Record<string, Uint8Array> = {};
  let emptyCells = 0;
  for (const { name, size, open } of needed) {
    parts[name] = await (await open()).read(0, size);
    const xml = new TextDecoder().decode(parts[name]);
    if (xml.includes("sheetData")) emptyCells += Math.max(0, cellsSpanned(input, xml) - size);
  }
  if (emptyCells > MAX_EMPTY_CELLS) {
    const reason = `its sheets span at least ${emptyCells} empty cells. Delete the stray cells far from the table.`;
    throw input.error(reason, { code: "LIMIT_EXCEEDED" });
  }
  return readXlsxFile(zipSync(parts, { level: 0 }).buffer as ArrayBuffer);
}

/** The library fills the whole rectangle from A1 to the last cell that has a value. */
function cellsSpanned(input: Input, xml: string): number {
  let rows = 0;
  let columns = 0;
  for (const [, letters, digits, isEmpty] of xml.matchAll(ADDRESS)) {
    if (!digits) continue;
    const row = Number(digits);
    const column = [...letters].reduce((value, letter) => value * 26 + letter.charCodeAt(0) - 64, 0);
    if (!(row <= MAX_ROWS && column <= MAX_COLUMNS)) throw input.damaged(`no sheet has a cell ${letters}${row}`);
    if (isEmpty || column === 0) continue;
    rows = Math.max(rows, row);
    columns = Math.max(columns, column);
  }
  return rows * columns;
}
