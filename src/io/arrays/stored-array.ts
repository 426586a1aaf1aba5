import * as arrow from "apache-arrow";
import { type Data, DataType, Field, type Int, makeData, Schema } from "apache-arrow";
import { buildColumn } from "../columns/builders.js";
import { batchOf, defaultName } from "../columns/types.js";
import { type Batches, type Input, rowsPerBatch } from "../input.js";

/** A batch in Fortran order takes one read for each column, so it is made larger. */
const FORTRAN_BATCH_FACTOR = 8;

/** By NumPy's codes, which end in the bytes that an item takes. Arrow has no bfloat16, so that is widened. */
const TYPES = {
  b1: arrow.Bool,
  i1: arrow.Int8,
  i2: arrow.Int16,
  i4: arrow.Int32,
  i8: arrow.Int64,
  u1: arrow.Uint8,
  u2: arrow.Uint16,
  u4: arrow.Uint32,
  u8: arrow.Uint64,
  f2: arrow.Float16,
  bf2: arrow.Float32,
  f4: arrow.Float32,
  f8: arrow.Float64,
};

export type ItemCode = keyof typeof TYPES;

/** An array in a file, whatever the format around it. */
export interface StoredArray {
  readonly type: DataType;
  readonly itemBytes: number;
  readonly fortranOrder: boolean;
  readonly shape: readonly number[];
  /** Little-endian items of `type`, in a buffer of their own. In C order, only whole rows are asked for. */
  readItems(first: number, count: number): Promise<Uint8Array>;
}

export interface ArrayHeader {
  readonly code: ItemCode;
  readonly bigEndian: boolean;
  readonly fortranOrder: boolean;
  readonly shape: readonly number[];
  readonly dataStart: number;
}

export function isItemCode(code: string | undefined): code is ItemCode {
  return Object.hasOwn(TYPES, code ?? "");
}

export function countItems(shape: readonly number[]): number {
  return shape.reduce((product, extent) => product * extent, 1);
}

export function storedBytes(code: ItemCode, shape: readonly number[]): number {
  return countItems(shape) * Number(code.at(-1));
}

/** An array whose items follow one another with no gaps. */
export async function contiguousArray(input: Input, header: ArrayHeader): Promise<StoredArray> {
  const { code, bigEndian, fortranOrder, shape, dataStart } = header;
  await input.checkClaim(dataStart, storedBytes(code, shape), `an array of shape (${shape.join(", ")})`);
  const bytesOf = (count: number): number => storedBytes(code, [count]);

  async function readItems(first: number, count: number): Promise<Uint8Array> {
    const bytes = await input.readClaimed(dataStart + bytesOf(first), bytesOf(count), "the array");
    if (bigEndian) swapBytes(bytes, bytesOf(1));
    return code === "bf2" ? widenBfloat16(bytes) : bytes;
  }

  return { type: new TYPES[code](), itemBytes: code === "bf2" ? 4 : bytesOf(1), fortranOrder, shape, readItems };
}

/** The first axis gives the rows. The others are flattened into columns, as `reshape(n, -1)` does. */
export function arrayBatches(input: Input, { type, itemBytes, fortranOrder, shape, readItems }: StoredArray): Batches {
  const [rows = 1, ...rowShape] = shape;
  const cols = countItems(rowShape);
  if (rows * cols === 0) throw input.error("the array is empty.");
  input.checkColumnCount(cols);
  input.checkTableBytes(rows * cols * itemBytes);

  const selected = input.selectColumns(Array.from({ length: cols }, (_, column) => defaultName(column)));
  const schema = new Schema(selected.map((column) => new Field(defaultName(column), type, true)));
  const batchRows = rowsPerBatch(cols * itemBytes) * (fortranOrder ? FORTRAN_BATCH_FACTOR : 1);

  return async function* () {
    for (let first = 0; first < rows; first += batchRows) {
      const length = Math.min(batchRows, rows - first);
      let columns: Uint8Array[] = [];
      if (fortranOrder) {
        for (const column of selected)
          columns.push(await readItems(fortranPosition(column, rowShape) * rows + first, length));
      } else {
        columns = transpose(await readItems(first * cols, length * cols), itemBytes, cols, selected);
      }
      yield batchOf(
        schema,
        length,
        columns.map((bytes) => columnOf(type, bytes)),
      );
    }
  };
}

/** Where a column lies when the first axis varies fastest. */
function fortranPosition(column: number, rowShape: readonly number[]): number {
  let position = 0;
  let rest = column;
  for (const extent of rowShape.toReversed()) {
    position = position * extent + (rest % extent);
    rest = Math.floor(rest / extent);
  }
  return position;
}

function transpose(bytes: Uint8Array, itemBytes: number, cols: number, selected: readonly number[]): Uint8Array[] {
  // Items move as whole words of bits, which is exact for every type.
  const Words = itemBytes === 1 ? Uint8Array : itemBytes === 2 ? Uint16Array : Int32Array;
  const wordsPerItem = itemBytes / Words.BYTES_PER_ELEMENT;
  const source = new Words(bytes.buffer as ArrayBuffer);
  const rowWords = cols * wordsPerItem;
  return selected.map((column) => {
    const target = new Words(source.length / cols);
    for (let to = 0, from = column * wordsPerItem; to < target.length; to += wordsPerItem, from += rowWords) {
      target[to] = source[from];
      if (wordsPerItem === 2) target[to + 1] = source[from + 1];
    }
    return new Uint8Array(target.buffer);
  });
}

function swapBytes(bytes: Uint8Array, itemBytes: number): void {
  for (let item = 0; item < bytes.length; item += itemBytes) {
    for (let low = item, high = item + itemBytes - 1; low < high; low++, high--) {
      const byte = bytes[low];
      bytes[low] = bytes[high];
      bytes[high] = byte;
    }
  }
}

/** A bfloat16 is the upper half of a float32. */
function widenBfloat16(bytes: Uint8Array): Uint8Array {
  const halves = new Uint16Array(bytes.buffer);
  const words = new Uint32Array(halves.length);
  for (let item = 0; item < halves.length; item++) words[item] = halves[item] << 16;
  return new Uint8Array(words.buffer);
}

function columnOf(type: DataType, bytes: Uint8Array): Data {
  if (DataType.isBool(type)) return buildColumn(type, Array.from(bytes, Boolean));
  return makeData({ type: type as Int, nullCount: 0, data: new type.ArrayType(bytes.buffer) });
}
