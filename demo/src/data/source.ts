// A file, from its bytes to a table and back again with labels.
import { Table as ArrowTable, DataType, makeVector } from "apache-arrow";
import { formatOfName, parseTable, type ReadOptions, serializeTable } from "generalized-kmeans/io";
import { hasExtension, JSON_EXTENSION } from "../shared/internals.js";
import { wordsIn } from "./words.js";

export type Table = Awaited<ReturnType<typeof parseTable>>;

export interface Source {
  readonly file: File;
  readonly options: ReadOptions;
  readonly table: Table;
  readonly warnings: string[];
  /** Those of text, categories, or true and false. */
  readonly textColumns: readonly string[];
  /** Those that the page's tables have room for. */
  readonly shownColumns: string[];
}

export const MOST_COLUMNS = 40;
const MOST_CHARACTERS = 200;
const GLANCE = { rows: 100, words: 5 };
const WRITTEN_AS_READ = ["tsv", "json", "jsonl", "arrow", "parquet"] as const;

function isText(type: DataType): boolean {
  if (DataType.isDictionary(type)) return isText(type.dictionary);
  return DataType.isUtf8(type) || DataType.isLargeUtf8(type) || DataType.isBool(type);
}

export async function readSource(file: File, options: ReadOptions, signal: AbortSignal): Promise<Source> {
  const warnings: string[] = [];
  const table = await parseTable(file, { ...options, signal, onWarning: (message) => warnings.push(message) });
  const { fields } = table.schema;
  const names = fields.map(({ name }) => name);
  const textColumns = fields
    .filter((field) => isText(field.type) && !hasExtension(field, JSON_EXTENSION))
    .map(({ name }) => name);
  // Text says most about a row, and may come after hundreds of numbers.
  const shown = [...new Set([...textColumns.slice(0, MOST_COLUMNS / 2), ...names])].slice(0, MOST_COLUMNS);
  return { file, options, table, warnings, textColumns, shownColumns: names.filter((name) => shown.includes(name)) };
}

/** Gives the text of each row of a column, which is empty where it is missing. */
export function textsOf({ table }: Source, column: string): (row: number) => string {
  const vector = table.getChild(column);
  return (row) => String(vector?.get(row) ?? "");
}

/** The column of text whose first rows have the most different words, if it has a few. */
export function wordiestColumn(source: Source): string | undefined {
  const rows = Array.from({ length: Math.min(GLANCE.rows, source.table.numRows) }, (_, row) => row);
  const sizes = source.textColumns.map((name) => new Set(rows.map(textsOf(source, name)).flatMap(wordsIn)).size);
  return source.textColumns[sizes.indexOf(Math.max(GLANCE.words, ...sizes))];
}

/** Arrow gives a date or a decimal as a bare integer. A trip through JSON spells each as a reader expects. */
export async function spellRows({ table }: Source, rows: readonly number[], columns: string[]): Promise<string[][]> {
  if (rows.length === 0) return [];
  const narrow = table.select(columns);
  const [first, ...others] = rows.map((row) => narrow.slice(row, row + 1));
  const json = await serializeTable(first.concat(...others), { format: "json" });
  const spelled = await parseTable(json, { format: "json", textColumns: columns });
  return rows.map((_, row) =>
    columns.map((_, column) => {
      const text = String(spelled.getChildAt(column)?.get(row) ?? "");
      return text.length > MOST_CHARACTERS ? `${text.slice(0, MOST_CHARACTERS)}…` : text;
    }),
  );
}

export function stemOf({ name }: File): string {
  return name.replace(/\.gz$/i, "").replace(/\.[^.]+$/, "");
}

/** In the file's own format where that can be written, and otherwise as CSV. */
export async function labelledFile({ file, options, table }: Source, labels: Int32Array): Promise<File> {
  const own = formatOfName(file.name);
  const format = WRITTEN_AS_READ.find((known) => known === own) ?? "csv";
  // Read again as text, so that "1.50" and "007" go back as they were spelled.
  const rows = format === "csv" || format === "tsv" ? await parseTable(file, { ...options, verbatim: true }) : table;
  let name = "cluster";
  while (table.getChild(name)) name += "_";
  const labelled = rows.assign(new ArrowTable({ [name]: makeVector(labels) }));
  return new File([await serializeTable(labelled, { format })], `${stemOf(file)}-labelled.${format}`);
}
