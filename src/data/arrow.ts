import { lowerBound, sum } from "../core/matrix.js";
import { mention, say } from "../core/message.js";
import { extendArrow } from "./arrow-extend.js";
import {
  type ArrowArray,
  type ArrowTable,
  type ArrowType,
  DECIMAL,
  DICTIONARY,
  FIXED_SIZE_LIST,
  FLOAT,
  INT,
  LARGE_LIST,
  LIST,
  NULL,
} from "./arrow-types.js";
import { copierOf, startsOf } from "./arrow-values.js";
import { type FloatArray, invalidData, type RowSource } from "./row-source.js";
import {
  type ColumnChoice,
  chooseFeatures,
  expandedNames,
  knownWidth,
  numericColumns,
  requireColumn,
  type Table,
} from "./table.js";

/** Writes rows start to end of one batch, from `at` on, into rows of `cols` values. */
type Writer = (start: number, end: number, out: FloatArray, at: number, cols: number) => void;

const isListType = ({ typeId }: ArrowType): boolean => [LIST, LARGE_LIST, FIXED_SIZE_LIST].includes(typeId);

/** The type of the values themselves, whether they are in a list, a dictionary or neither. */
function valueType(type: ArrowType): ArrowType {
  const item = isListType(type) ? type.children[0].type : type;
  return item.typeId === DICTIONARY ? item.dictionary : item;
}

const holdsNumbers = (type: ArrowType): boolean => [INT, FLOAT, DECIMAL].includes(valueType(type).typeId);

function listStart({ valueOffsets, type }: ArrowArray, row: number): number {
  return valueOffsets ? Number(valueOffsets[row]) : row * type.listSize;
}

/** The length of the first list that has values. */
function listWidth(arrays: readonly ArrowArray[]): number | undefined {
  for (const array of arrays) {
    for (let row = 0; row < array.length; row++) {
      const width = listStart(array, row + 1) - listStart(array, row);
      if (width > 0 && array.getValid(row)) return width;
    }
  }
  return arrays[0]?.type.listSize || undefined;
}

function writerOf(array: ArrowArray, name: string, width: number, firstRow: number): Writer {
  if (!isListType(array.type)) {
    const copy = copierOf(array);
    return (start, end, out, at, cols) => {
      // Only a column of the null type is wider than 1, when it stands for a list.
      for (let col = 0; col < width; col++) copy(start, end - start, out, at + col, cols);
    };
  }
  const copy = copierOf(array.children[0]);
  const { nullCount, valueOffsets } = array;
  return (start, end, out, at, cols) => {
    if (width === cols && !nullCount && !valueOffsets) return copy(start * width, (end - start) * width, out, at, 1);
    for (let row = start; row < end; row++, at += cols) {
      const first = listStart(array, row);
      const length = listStart(array, row + 1) - first;
      if (nullCount && !array.getValid(row)) out.fill(Number.NaN, at, at + width);
      else if (length === width) copy(first, width, out, at, 1);
      else {
        const place = say`${mention.row(firstRow + row)}, column ${mention.column(name)}`;
        throw invalidData(say`${place} has ${length} values, but must be a list of ${width}.`);
      }
    }
  };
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

export function arrowTable(table: ArrowTable, choice: ColumnChoice): Table {
  const { fields } = table.schema;
  const names = fields.map(({ name }) => name);
  const positions = new Map(names.map((name, position) => [name, position]));
  const batches = (table.batches ?? [table]).map(({ data }) => data).filter(({ length }) => length > 0);
  const starts = startsOf(batches);

  const readColumn = (name: string) => {
    const position = positions.get(name) as number;
    const { type } = fields[position];
    if (positions.size < names.length && names.indexOf(name) !== position) {
      throw invalidData(say`The table has two columns called ${mention.column(name)}. Rename one.`);
    }
    const { typeId, precision, bitWidth } = valueType(type);
    if (!holdsNumbers(type) && typeId !== NULL) {
      throw invalidData(
        say`Column ${mention.column(name)} has the type ${String(type)}, but must hold numbers or lists of numbers.`,
      );
    }
    const arrays = batches.map(({ children }) => children[position]);
    const width =
      typeId === NULL || isListType(type) ? (listWidth(arrays) ?? knownWidth(name, choice.columns)) : undefined;
    return {
      names: expandedNames(name, width),
      hasNulls: arrays.some(({ nullCount, children }) => nullCount > 0 || children[0]?.nullCount > 0),
      single: typeId === FLOAT ? precision < 2 : typeId === INT && bitWidth <= 16,
      writers: arrays.map((array, batch) => writerOf(array, name, width ?? 1, starts[batch])),
    };
  };

  const sourceOf = (features: readonly string[]): RowSource & { columns: string[] } => {
    const columns = features.map(readColumn);
    const cols = sum(columns.map(({ names }) => names.length));
    const source: RowSource & { columns: string[] } = {
      count: starts[batches.length],
      cols,
      single: columns.every(({ single }) => single),
      columns: columns.flatMap(({ names }) => names),
      read(start, end, out) {
        for (let row = start, batch = lowerBound(starts, start + 1) - 1; row < end; row = starts[++batch]) {
          let at = (row - start) * cols;
          for (const { names, writers } of columns) {
            writers[batch](row - starts[batch], Math.min(end, starts[batch + 1]) - starts[batch], out, at, cols);
            at += names.length;
          }
        }
      },
    };
    return columns.some(({ hasNulls }) => hasNulls) ? { ...source, cell: nullableCells(source) } : source;
  };

  const numeric = new Set(fields.filter(({ type }) => holdsNumbers(type)).map(({ name }) => name));
  const isNumeric = (name: string): boolean => numeric.has(name);
  const features = chooseFeatures(choice, names, isNumeric);
  const source = sourceOf(features);
  return {
    source,
    features,
    columns: source.columns,
    numericColumns: (except) => numericColumns(names, [...choice.reserved, ...except], isNumeric),
    has: (name) => positions.has(name),
    column(name) {
      requireColumn(name, names);
      return sourceOf([name]);
    },
    extend: (columns) => extendArrow(table, columns),
  };
}
