// Coresets travel as Arrow tables of features and weights, so that merging them is building a coreset of those tables.
import { Field, FixedSizeList, Float64, makeData, makeVector, Table } from "apache-arrow";
import { buildCoreset, type CoresetOptions } from "generalized-kmeans";

export type Columns = { readonly features: string; readonly weightCol: string };

export async function coresetTable(
  tables: Iterable<Table>,
  options: CoresetOptions,
  { features, weightCol }: Columns,
): Promise<Table> {
  const { data, weights } = await buildCoreset(() => tables, options);
  const rows = (data as Record<string, number[]>[]).map((record) => record[features]);
  const cols = rows[0]?.length ?? 1;
  const values = new Float64Array(rows.length * cols);
  for (const [index, row] of rows.entries()) values.set(row, index * cols);
  const child = makeData({ type: new Float64(), data: values });
  const type = new FixedSizeList(cols, new Field("item", child.type));
  return new Table({
    [features]: makeVector(makeData({ type, length: rows.length, nullCount: 0, child })),
    [weightCol]: makeVector(Float64Array.from(weights)),
  });
}

/** The union of coresets, which is a coreset of the union. */
export function joinTables(tables: Iterable<Table>, { features, weightCol }: Columns) {
  const parts = [...tables].filter((table) => table.numRows > 0);
  const records = parts.flatMap((table) =>
    Array.from(table.getChild(features) ?? [], (row) => ({ [features]: row.toArray() as Float64Array })),
  );
  return { data: records, weights: parts.flatMap((table) => [...(table.getChild(weightCol) ?? [])] as number[]) };
}
