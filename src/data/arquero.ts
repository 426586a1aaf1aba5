import { addedValue, recordTable } from "./records.js";
import type { ColumnChoice, Table } from "./table.js";

/** A table of Arquero. */
export interface ArqueroData {
  columnNames(): string[];
  objects(): object[];
  assign(columns: Record<string, unknown[]>): unknown;
}

export function isArquero(data: object): data is ArqueroData {
  const { columnNames, objects } = data as Partial<ArqueroData>;
  return typeof columnNames === "function" && typeof objects === "function";
}

/** Read as records, which `objects` gives as the table's filter and order have them. */
export function arqueroTable(table: ArqueroData, choice: ColumnChoice): Table {
  const records = table.objects();
  return {
    ...recordTable(records, choice, table.columnNames()),
    extend: (columns) =>
      table.assign(
        Object.fromEntries(
          Array.from(columns, ([name, column]) => [name, records.map((_, row) => addedValue(column, row))]),
        ),
      ),
  };
}
