// The input's rows and columns, with the model's columns added.
import { type Data, Field, makeData, makeVector, RecordBatch, Schema, Struct, Table, type Vector } from "apache-arrow";
import { KMeansError, type Model, type RunOptions } from "../../index.js";
import { renumbered, show } from "../internals.js";
import { counted } from "../report.js";
import { note, showProgress } from "../terminal.js";
import type { Source } from "./source.js";

/** The names of the columns that a model adds, labels first. */
function addedNames({ options }: Model): string[] {
  const { probabilityCol } = options as { probabilityCol?: string };
  return [options.predictionCol, options.distanceCol, probabilityCol].filter((name) => name !== undefined);
}

function freeName(name: string, taken: readonly string[]): string {
  let free = name;
  for (let copy = 2; taken.includes(free); copy++) free = `${name}_${copy}`;
  if (free !== name) note(`The input already has a column ${show(name)}, so the new one is ${show(free)}.`);
  return free;
}

/** `labels` are those that a fit gave these rows. Under size limits they are not always the nearest centres. */
async function addedColumns(
  model: Model,
  rows: Table,
  labels: Int32Array | undefined,
  run: RunOptions,
): Promise<Vector[]> {
  const names = addedNames(model);
  if (labels && names.length === 1) return [makeVector(labels)];
  const transformed = await model.transform(rows, run);
  const columns = names.map((name) => transformed.getChild(name) as Vector);
  const nearest = columns[0].toArray();
  if (!labels || labels.every((label, row) => label === nearest[row])) return columns;
  const { data, cols } = await model.distances(rows, run);
  for (const [row, label] of labels.entries()) {
    if (label !== nearest[row] && model.options.distanceCol) columns[1].set(row, data[row * cols + label]);
  }
  return columns.with(0, makeVector(labels));
}

function append(rows: Table, names: readonly string[], columns: readonly Vector[]): Table {
  const fields = [...rows.schema.fields, ...columns.map(({ type }, at) => new Field(names[at], type, true))];
  const children: Data[] = [...rows.data[0].children, ...columns.map(({ data }) => data[0])];
  const data = makeData({ type: new Struct(fields), length: rows.numRows, nullCount: 0, children });
  return new Table(new RecordBatch(new Schema(fields, rows.schema.metadata), data));
}

async function* batchesOf(batches: Source["batches"]): AsyncGenerator<Table, undefined> {
  yield* batches();
}

/** With `asSpelled`, cells of delimited text come back as the file had them. */
export async function* labelledRows(
  model: Model,
  source: Source,
  asSpelled: boolean,
  run: RunOptions,
): AsyncGenerator<Table> {
  const names: string[] = [];
  for (const name of addedNames(model)) names.push(freeName(name, [...source.names, ...names]));
  const spelled = asSpelled && source.spelled ? batchesOf(source.spelled) : undefined;
  const total = model.labels?.length || source.table?.numRows;
  let done = 0;
  let skipped = 0;
  for await (const batch of source.batches()) {
    showProgress(`writing, ${counted(done, "row")}`, total && done / total);
    const labels = model.labels?.length ? model.labels.slice(done, done + batch.numRows) : undefined;
    const columns = await addedColumns(model, batch.select(source.features), labels, run).catch((error) => {
      throw renumbered(error, (row) => done + row);
    });
    const rows = spelled ? (await spelled.next()).value : batch;
    if (rows?.numRows !== batch.numRows)
      throw new KMeansError("INVALID_FILE", "The input changed while it was being read.");
    for (const label of columns[0].toArray()) if (label < 0) skipped++;
    done += batch.numRows;
    yield append(rows, names, columns);
  }
  const cause = "threshold" in model ? "far from every centre or with a missing value" : "with a missing value";
  if (skipped > 0) note(`${show(names[0])} is -1 for ${counted(skipped, "row")} ${cause}.`);
}
