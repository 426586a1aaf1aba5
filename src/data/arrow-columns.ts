// One column of Arrow data, read from its buffers: numbers, lists of numbers, or Spark's vectors.
import { mention, say } from "../core/message.js";
import {
  type ArrowArray,
  type ArrowType,
  FLOAT,
  holdsNumbers,
  INT,
  isListType,
  isVectorStruct,
  NULL,
  valueType,
} from "./arrow-types.js";
import { copierOf } from "./arrow-values.js";
import { type FloatArray, invalidData } from "./row-source.js";
import { expandedNames, knownWidth } from "./table.js";
import { MAX_VECTOR_SIZE } from "./wrappers.js";

/** Rows that follow one another both in the data and in one batch. A table has a run for each of its batches. */
export interface Run {
  /** A struct of the columns. */
  readonly batch: ArrowArray;
  /** The first row's place in the batch, and its number in the data. */
  readonly first: number;
  readonly row: number;
  length: number;
}

/** A column, and the child to take at each level on the way down to it. */
export interface ColumnPath {
  readonly name: string;
  readonly type: ArrowType;
  readonly path: readonly number[];
}

export interface ArrowColumn {
  readonly names: string[];
  readonly hasNulls: boolean;
  readonly single: boolean;
  /** If so, only `visitEntries` can read it. */
  readonly isSparse: boolean;
  /** Writes rows start to end of the run's batch, from `at` on, into rows of `cols` values. */
  write(run: Run, start: number, end: number, out: FloatArray, at: number, cols: number): void;
  /** Visits the values that one row of the run's batch stores. */
  visitEntries(run: Run, row: number, visit: (index: number, value: number) => void): void;
}

function listStart({ valueOffsets, type }: ArrowArray, row: number): number {
  return valueOffsets ? Number(valueOffsets[row]) : row * type.listSize;
}

const listLength = (array: ArrowArray, row: number): number => listStart(array, row + 1) - listStart(array, row);

function childNamed(struct: ArrowArray, name: string): ArrowArray {
  return struct.children[struct.type.children.findIndex((field) => field.name === name)];
}

/** The part of a column that is in one batch. */
class Part {
  /** The numbers or lists. For a vector, its stored values. */
  readonly array: ArrowArray;
  readonly isList: boolean;
  readonly vector: ArrowArray | undefined;
  readonly copy: ReturnType<typeof copierOf>;
  /** The list and the structs around it, those of them that have a null. */
  readonly nullable: ArrowArray[];

  constructor(batch: ArrowArray, { type, path }: ColumnPath) {
    const chain = [batch];
    for (const child of path) chain.push(chain[chain.length - 1].children[child]);
    this.vector = isVectorStruct(type) ? chain[chain.length - 1] : undefined;
    if (this.vector) chain.push(childNamed(this.vector, "values"));
    this.array = chain[chain.length - 1];
    this.isList = isListType(this.array.type);
    this.copy = copierOf(this.isList ? this.array.children[0] : this.array);
    this.nullable = chain.slice(0, this.isList ? undefined : -1).filter(({ nullCount }) => nullCount > 0);
  }

  isNull(row: number): boolean {
    return this.nullable.length > 0 && this.nullable.some((array) => !array.getValid(row));
  }

  isSparse(row: number): boolean {
    return this.vector !== undefined && !this.isNull(row) && Number(childNamed(this.vector, "type").values[row]) === 0;
  }

  /** The length of a list or of a vector. */
  width(row: number): number {
    const { vector, array } = this;
    return vector && this.isSparse(row) ? Number(childNamed(vector, "size").values[row]) : listLength(array, row);
  }
}

export function arrowColumn(runs: readonly Run[], column: ColumnPath, known?: readonly string[]): ArrowColumn {
  const { name, type } = column;
  const isVector = isVectorStruct(type);
  const { typeId, precision, bitWidth } = valueType(type);
  if (!holdsNumbers(type) && typeId !== NULL) {
    throw invalidData(
      say`Column ${mention.column(name)} has the type ${String(type)}, but must hold numbers or lists of numbers.`,
    );
  }
  const parts = new Map<ArrowArray, Part>();
  for (const { batch } of runs) if (!parts.has(batch)) parts.set(batch, new Part(batch, column));
  const partOf = ({ batch }: Run): Part => parts.get(batch) as Part;

  /** The first result that is not falsy. */
  const find = <Result>(test: (part: Part, row: number) => Result): Result | undefined => {
    for (const run of runs) {
      for (let row = run.first, part = partOf(run); row < run.first + run.length; row++) {
        const result = test(part, row);
        if (result) return result;
      }
    }
    return undefined;
  };
  const hasWidth = isVector || isListType(type);
  const found = hasWidth ? find((part, row) => (part.isNull(row) ? 0 : part.width(row))) : undefined;
  if (found !== undefined && !(found > 0 && found <= MAX_VECTOR_SIZE)) {
    throw invalidData(
      say`Column ${mention.column(name)} has vectors of ${found} values, and the limit is ${MAX_VECTOR_SIZE}.`,
    );
  }
  // A column of the null type may stand for a list.
  const names = expandedNames(
    name,
    hasWidth || typeId === NULL ? (found ?? (type.listSize || knownWidth(name, known))) : undefined,
  );
  const width = names.length;

  const rowError = (run: Run, row: number, problem: string): Error =>
    invalidData(say`${mention.row(run.row + row - run.first)}, column ${mention.column(name)} ${problem}.`);
  const checkWidth = (run: Run, row: number, length: number): void => {
    if (length !== width) throw rowError(run, row, `has ${length} values, but must be a list of ${width}`);
  };

  const write: ArrowColumn["write"] = (run, start, end, out, at, cols) => {
    const part = partOf(run);
    const { array, copy, isList, nullable } = part;
    const isPacked = isList && width === cols && nullable.length === 0 && !array.valueOffsets;
    if (isPacked) return copy(start * width, (end - start) * width, out, at, 1);
    for (let col = 0; !isList && col < width; col++) copy(start, end - start, out, at + col, cols);
    for (let row = start; (isList || nullable.length > 0) && row < end; row++, at += cols) {
      if (part.isNull(row)) out.fill(Number.NaN, at, at + width);
      else if (isList) {
        checkWidth(run, row, listLength(array, row));
        copy(listStart(array, row), width, out, at, 1);
      }
    }
  };

  let scratch: Float64Array | undefined;
  const visitEntries: ArrowColumn["visitEntries"] = (run, row, visit) => {
    const part = partOf(run);
    if (part.isNull(row)) return visit(0, Number.NaN);
    scratch ??= new Float64Array(width);
    if (!part.vector || !part.isSparse(row)) {
      write(run, row, row + 1, scratch, 0, width);
      for (let index = 0; index < width; index++) if (scratch[index] !== 0) visit(index, scratch[index]);
      return;
    }
    checkWidth(run, row, part.width(row));
    const indices = childNamed(part.vector, "indices");
    const [first, count] = [listStart(indices, row), listLength(indices, row)];
    const stored = listLength(part.array, row);
    if (count !== stored || count > width)
      throw rowError(run, row, `has ${count} indices and ${stored} values for a vector of ${width}`);
    part.copy(listStart(part.array, row), count, scratch, 0, 1);
    for (let entry = 0; entry < count; entry++) {
      const index = Number(indices.children[0].values[first + entry]);
      if (!(index >= 0 && index < width))
        throw rowError(run, row, `has the index ${index}, but they run from 0 to ${width - 1}`);
      visit(index, scratch[entry]);
    }
  };

  return {
    names,
    hasNulls: [...parts.values()].some(
      ({ array, nullable }) => nullable.length > 0 || array.nullCount > 0 || array.children[0]?.nullCount > 0,
    ),
    single: typeId === FLOAT ? precision < 2 : typeId === INT && bitWidth <= 16,
    isSparse: isVector && find((part, row) => part.isSparse(row)) === true,
    write,
    visitEntries,
  };
}
