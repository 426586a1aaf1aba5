// Arrow's tables, their rows and their vectors, all read from the buffers behind them.
import { lowerBound, sum } from "../core/matrix.js";
import { mention, say } from "../core/message.js";
import { type ArrowColumn, arrowColumn, type ColumnPath, type Run } from "./arrow-columns.js";
import { extendArrow } from "./arrow-extend.js";
import {
  type ArrowArray,
  type ArrowField,
  type ArrowTable,
  type ArrowType,
  type ArrowVector,
  buriesNumbers,
  holdsNumbers,
  isArrowRow,
  isListType,
  isVectorStruct,
  ROW_BATCH,
  ROW_PLACE,
  STRUCT,
} from "./arrow-types.js";
import { csrSource } from "./csr.js";
import { extendRecords } from "./records.js";
import { invalidData, type RowSource, withRoom } from "./row-source.js";
import { type Catalog, type ColumnChoice, chooseFeatures, numericColumns, requireColumn, type Table } from "./table.js";

const rowCount = (runs: readonly Run[]): number => (runs.at(-1)?.row ?? 0) + (runs.at(-1)?.length ?? 0);

function runsOfBatches(batches: readonly ArrowArray[]): Run[] {
  const runs: Run[] = [];
  for (const batch of batches) {
    if (batch.length > 0) runs.push({ batch, first: 0, row: rowCount(runs), length: batch.length });
  }
  return runs;
}

/** Undefined unless all are Arrow's rows, with the same columns. They may have been filtered or sorted. */
function runsOfRows(rows: readonly unknown[]): Run[] | undefined {
  const runs: Run[] = [];
  const schemas = new Map<ArrowArray, string>();
  for (const [row, item] of rows.entries()) {
    if (!isArrowRow(item) || !item[ROW_BATCH]) return undefined;
    const [batch, first, last] = [item[ROW_BATCH], item[ROW_PLACE], runs.at(-1)];
    if (!schemas.has(batch)) schemas.set(batch, String(batch.type));
    if (last?.batch === batch && last.first + last.length === first) last.length++;
    else runs.push({ batch, first, row, length: 1 });
  }
  return new Set(schemas.values()).size === 1 ? runs : undefined;
}

/** Lets a message speak of a null, which is read as NaN. Cells are asked for row by row. */
function nullableCells(source: RowSource): RowSource["cell"] {
  const values = new Float64Array(source.cols);
  let loaded = -1;
  return (row, col) => {
    if (row !== loaded) source.read(row, row + 1, values);
    loaded = row;
    return Number.isNaN(values[col]) ? null : values[col];
  };
}

function sparseColumns(runs: readonly Run[], columns: readonly ArrowColumn[], cols: number): RowSource {
  const indptr = new Float64Array(rowCount(runs) + 1);
  let [indices, values] = [new Uint32Array(0), new Float64Array(0)];
  let [count, firstCol] = [0, 0];
  const add = (index: number, value: number): void => {
    if (count === values.length) [indices, values] = [withRoom(indices, count + 1), withRoom(values, count + 1)];
    indices[count] = firstCol + index;
    values[count++] = value;
  };
  for (const run of runs) {
    for (let offset = 0; offset < run.length; offset++) {
      firstCol = 0;
      for (const { names, visitEntries } of columns) {
        visitEntries(run, run.first + offset, add);
        firstCol += names.length;
      }
      indptr[run.row + offset + 1] = count;
    }
  }
  return csrSource({ indptr, indices: indices.subarray(0, count), values: values.subarray(0, count), cols });
}

function sourceOf(runs: readonly Run[], columns: readonly ArrowColumn[]): RowSource {
  const cols = sum(columns.map(({ names }) => names.length));
  if (columns.some(({ isSparse }) => isSparse)) return sparseColumns(runs, columns, cols);
  const starts = runs.map(({ row }) => row);
  const source: RowSource = {
    count: rowCount(runs),
    cols,
    single: columns.every(({ single }) => single),
    read(start, end, out) {
      for (let row = start, index = lowerBound(starts, start + 1) - 1; row < end; index++) {
        const run = runs[index];
        const [shift, stop] = [run.first - run.row, Math.min(end, run.row + run.length)];
        let at = (row - start) * cols;
        for (const { names, write } of columns) {
          write(run, row + shift, stop + shift, out, at, cols);
          at += names.length;
        }
        row = stop;
      }
    },
  };
  return columns.some(({ hasNulls }) => hasNulls) ? { ...source, cell: nullableCells(source) } : source;
}

/** The columns, each followed by the fields inside it. */
function pathsOf(fields: readonly ArrowField[], outer?: ColumnPath): ColumnPath[] {
  return fields.flatMap(({ name, type }, position) => {
    const column = { name: outer ? `${outer.name}.${name}` : name, type, path: [...(outer?.path ?? []), position] };
    return [column, ...(type.typeId === STRUCT && !isVectorStruct(type) ? pathsOf(type.children, column) : [])];
  });
}

function tableOf(fields: readonly ArrowField[], runs: readonly Run[], choice: ColumnChoice): Table {
  const paths = pathsOf(fields);
  // A column wins over a nested field of the same name, so it comes later.
  const byName = new Map([...paths, ...paths.filter(({ path }) => path.length === 1)].map((path) => [path.name, path]));
  const names = fields.map(({ name }) => name);
  const hasRepeats = new Set(names).size < names.length;
  const readColumn = (name: string): ArrowColumn => {
    if (hasRepeats && names.indexOf(name) !== names.lastIndexOf(name)) {
      throw invalidData(say`The table has two columns called ${mention.column(name)}. Rename one.`);
    }
    return arrowColumn(runs, byName.get(name) as ColumnPath, choice.columns);
  };
  const isLeftOut = (column: ColumnPath): boolean =>
    holdsNumbers(column.type) ? column.path.length > 1 : isListType(column.type) && buriesNumbers(column);
  const numeric = new Set(fields.filter(({ type }) => holdsNumbers(type)).map(({ name }) => name));
  const catalog: Catalog = {
    names,
    has: (name) => byName.has(name),
    isNumeric: (name) => numeric.has(name),
    nested: () => new Map(paths.filter(isLeftOut).map(({ name, type }) => [name, holdsNumbers(type)])),
  };
  const { features, warnings } = chooseFeatures(choice, catalog);
  const columns = features.map(readColumn);
  return {
    source: sourceOf(runs, columns),
    features,
    warnings,
    columns: columns.flatMap(({ names }) => names),
    numericColumns: (except) => numericColumns(choice, catalog, except),
    has: catalog.has,
    column(name) {
      requireColumn(name, catalog);
      return sourceOf(runs, [readColumn(name)]);
    },
  };
}

function unnamedColumn(runs: readonly Run[], type: ArrowType): Table {
  return { source: sourceOf(runs, [arrowColumn(runs, { name: "vector", type, path: [] })]) };
}

export function arrowTable(table: ArrowTable, choice: ColumnChoice): Table {
  const runs = runsOfBatches((table.batches ?? [table]).map(({ data }) => data));
  return { ...tableOf(table.schema.fields, runs, choice), extend: (columns) => extendArrow(table, columns) };
}

/** The rows of `table.toArray()`. Their fields would give a decimal without its scale, and a time as a number. */
export function arrowRowTable(rows: readonly unknown[], choice: ColumnChoice): Table | undefined {
  const runs = runsOfRows(rows);
  if (!runs) return undefined;
  const { type } = runs[0].batch;
  if (isVectorStruct(type)) return unnamedColumn(runs, type);
  return { ...tableOf(type.children, runs, choice), extend: (columns) => extendRecords(rows, columns) };
}

/** A vector of structs is a table. Any other is a column without a name. */
export function arrowVectorTable({ type, data }: ArrowVector, choice: ColumnChoice): Table {
  const runs = runsOfBatches(data);
  if (type.typeId === STRUCT && !isVectorStruct(type)) return tableOf(type.children, runs, choice);
  return unnamedColumn(runs, type);
}
