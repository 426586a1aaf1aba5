import { type Data, DataType, Field, type Int, makeData, Schema } from "apache-arrow";
import { buildColumn } from "../columns/builders.js";
import { batchOf, defaultName } from "../columns/types.js";
import { type Batches, type Input, rowsPerBatch } from "../input.js";
import { type NpyHeader, readNpyHeader } from "./header.js";

/** A batch in Fortran order takes one read for each column, so it is made larger. */
const FORTRAN_BATCH_FACTOR = 8;

/** The first axis gives the rows. The others are flattened into columns, as `reshape(n, -1)` does. */
export async function openNpy(input: Input): Promise<Batches> {
  const header = await readNpyHeader(input);
  const { type, itemBytes, fortranOrder, dataStart } = header;
  const [rows = 1, ...rowShape] = header.shape;
  const cols = rowShape.reduce((product, extent) => product * extent, 1);
  await input.checkClaim(dataStart, rows * cols * itemBytes, `an array of shape (${header.shape.join(", ")})`);
  if (rows * cols === 0) throw input.error("the array is empty.");
  input.checkColumnCount(cols);

  const selected = input.selectColumns(Array.from({ length: cols }, (_, column) => defaultName(column)));
  const schema = new Schema(selected.map((column) => new Field(defaultName(column), type, true)));
  const batchRows = rowsPerBatch(cols * itemBytes) * (fortranOrder ? FORTRAN_BATCH_FACTOR : 1);

  async function readItems(first: number, count: number): Promise<Uint8Array> {
    const bytes = await input.readClaimed(dataStart + first * itemBytes, count * itemBytes, "the array");
    return header.bigEndian ? swapBytes(bytes, itemBytes) : bytes;
  }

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
        columns.map((bytes) => columnOf(header, bytes)),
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

function swapBytes(bytes: Uint8Array, itemBytes: number): Uint8Array {
  for (let item = 0; item < bytes.length; item += itemBytes) {
    for (let low = item, high = item + itemBytes - 1; low < high; low++, high--) {
      const byte = bytes[low];
      bytes[low] = bytes[high];
      bytes[high] = byte;
    }
  }
  return bytes;
}

function columnOf({ type }: NpyHeader, bytes: Uint8Array): Data {
  if (DataType.isBool(type)) return buildColumn(type, Array.from(bytes, Boolean));
  return makeData({ type: type as Int, nullCount: 0, data: new type.ArrayType(bytes.buffer) });
}
