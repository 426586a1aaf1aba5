// A file, from its bytes to a table and back again with labels.
import type { Model } from "generalized-kmeans";
import { formatOfName, parseTable, type ReadOptions, serializeTable } from "generalized-kmeans/io";

export type Table = Awaited<ReturnType<typeof parseTable>>;

export interface Source {
  readonly file: File;
  readonly options: ReadOptions;
  readonly table: Table;
  readonly warnings: readonly string[];
  /** The first rows and columns, as text. */
  readonly preview: Table;
  /** A name for the labels that no column has. */
  readonly predictionCol: string;
}

const PREVIEW_ROWS = 5;
export const MOST_COLUMNS = 40;

/** Arrow gives a date or a decimal as a bare integer. A trip through JSON spells each as a reader expects. */
async function previewOf(table: Table): Promise<Table> {
  const textColumns = table.schema.fields.slice(0, MOST_COLUMNS).map(({ name }) => name);
  const corner = table.select(textColumns).slice(0, PREVIEW_ROWS);
  return parseTable(await serializeTable(corner, { format: "json" }), { format: "json", textColumns });
}

export async function readSource(file: File, options: ReadOptions, signal: AbortSignal): Promise<Source> {
  const warnings: string[] = [];
  const table = await parseTable(file, { ...options, signal, onWarning: (message) => warnings.push(message) });
  let predictionCol = "cluster";
  while (table.getChild(predictionCol)) predictionCol += "_";
  return { file, options, table, warnings, predictionCol, preview: await previewOf(table) };
}

export function stemOf({ name }: File): string {
  return name.replace(/\.gz$/i, "").replace(/\.[^.]+$/, "");
}

/** In the file's own format where that can be written, and otherwise as CSV. */
export async function labelledFile({ file, options, table, predictionCol }: Source, model: Model): Promise<File> {
  const own = formatOfName(file.name);
  const format = own && own !== "npy" && own !== "text" ? own : "csv";
  let labelled: Table = await model.transform(table);
  if (format === "csv" || format === "tsv") {
    // Read again as text, so that "1.50" and "007" go back as they were spelled.
    const spelled = await parseTable(file, { ...options, verbatim: true });
    labelled = spelled.assign(labelled.select([predictionCol]));
  }
  return new File([await serializeTable(labelled, { format })], `${stemOf(file)}-labelled.${format}`);
}
