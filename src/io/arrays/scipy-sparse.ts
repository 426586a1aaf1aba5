// A matrix from SciPy's `save_npz`, as one column of sparse vectors.
import { type Data, DataType, Field, makeData, Precision, Schema, util } from "apache-arrow";
import { show } from "../../core/errors.js";
import { batchOf } from "../columns/types.js";
import { type NUMBER_LIST, VECTOR_STRUCT } from "../columns/vector-types.js";
import { type Batches, type Input, rowsPerBatch } from "../input.js";
import { npyArray, readNpyHeader } from "./npy.js";
import { countItems } from "./stored-array.js";

const COLUMN = "features";
/** What a stored value and a row take while the matrix is put in order. */
const ENTRY_BYTES = 32;
const ROW_BYTES = 16;
/** A shape may claim any number of empty rows at no cost in the file, so their number is limited by the others'. */
const MAX_ROWS_PER_ENTRY = 64;
const MAX_EMPTY_ROWS = 2 ** 20;

type Numbers = ArrayLike<number> & Iterable<number>;

/** Row, column and value of each stored entry, in any order. */
interface Entries {
  readonly rows: Numbers;
  readonly cols: Numbers;
  readonly values: Numbers;
}

interface Csr {
  readonly indptr: Int32Array;
  readonly indices: Int32Array;
  readonly values: Float64Array;
}

export function isSparseMatrix(names: readonly string[]): boolean {
  return ["format", "shape", "data"].every((name) => names.includes(name));
}

export async function openSparseMatrix(input: Input, open: (name: string) => Promise<Input>): Promise<Batches> {
  const read = async (name: string): Promise<Numbers> => readNumbers(await open(name));
  const format = await readText(await open("format"));
  const shape = Array.from(await read("shape"));
  if (!["csr", "csc", "coo"].includes(format) || shape.length !== 2) {
    throw input.error(`the sparse matrix has the format ${show(format)}. Save it with two axes, after tocsr().`);
  }
  const [rowCount, size] = shape;
  const values = await read("data");
  const mostRows = format === "csr" ? Infinity : MAX_EMPTY_ROWS + values.length * MAX_ROWS_PER_ENTRY;
  if (!shape.every((extent) => Number.isInteger(extent) && extent >= 0) || rowCount > mostRows) {
    throw input.damaged(`a matrix of ${values.length} values claims the shape (${shape.join(", ")})`);
  }
  input.checkVectorSize(size);
  input.selectColumns([COLUMN]);

  const expand = async (count: number): Promise<Numbers> =>
    expandPointers(input, await read("indptr"), count, values.length);
  const rows = await (format === "csr" ? expand(rowCount) : read(format === "csc" ? "indices" : "row"));
  const cols = await (format === "csc" ? expand(size) : read(format === "csr" ? "indices" : "col"));
  if (!areIndices(rows, values.length, rowCount) || !areIndices(cols, values.length, size)) {
    throw input.damaged("an index of the sparse matrix lies outside its shape");
  }
  input.checkBatchBytes(values.length * ENTRY_BYTES + rowCount * ROW_BYTES);
  const matrix = toCsr({ rows, cols, values }, rowCount, size);

  const schema = new Schema([new Field(COLUMN, VECTOR_STRUCT, true)]);
  const batchRows = rowsPerBatch((values.length / rowCount) * ENTRY_BYTES + ROW_BYTES);
  return async function* () {
    for (let first = 0; first < rowCount; first += batchRows) {
      const length = Math.min(batchRows, rowCount - first);
      yield batchOf(schema, length, [vectorColumn(matrix, size, first, length)]);
    }
  };
}

async function readText(input: Input): Promise<string> {
  const { dataStart } = await readNpyHeader(input);
  return new TextDecoder().decode(await input.source.read(dataStart, 16)).replaceAll("\0", "");
}

async function readNumbers(input: Input): Promise<Numbers> {
  const { type, shape, readItems } = await npyArray(input, "entry");
  const count = countItems(shape);
  input.checkBatchBytes(count * Float64Array.BYTES_PER_ELEMENT);
  const items = new type.ArrayType((await readItems(0, count)).buffer);
  if (DataType.isFloat(type) && type.precision === Precision.HALF)
    return Float64Array.from(items, util.uint16ToFloat64);
  return typeof items[0] === "bigint" ? Float64Array.from(items, Number) : items;
}

/** From where each row or column starts, to the row or column of each entry. */
function expandPointers(input: Input, pointers: Numbers, count: number, entries: number): Int32Array {
  let isSound = pointers.length === count + 1 && pointers[0] === 0 && pointers[count] === entries;
  const owners = new Int32Array(entries);
  for (let owner = 0; isSound && owner < count; owner++) {
    isSound = pointers[owner] <= pointers[owner + 1];
    owners.fill(owner, pointers[owner], pointers[owner + 1]);
  }
  if (!isSound) throw input.damaged("the sparse matrix's indptr does not rise to the number of its values");
  return owners;
}

function areIndices(indices: Numbers, count: number, limit: number): boolean {
  for (const index of indices) if (!(Number.isInteger(index) && index >= 0 && index < limit)) return false;
  return indices.length === count;
}

/** A counting sort by row. Entries in one place add up, as they do in SciPy. */
function toCsr(entries: Entries, rowCount: number, size: number): Csr {
  const count = entries.values.length;
  const ends = new Int32Array(rowCount + 1);
  for (const row of entries.rows) ends[row + 1]++;
  for (let row = 0; row < rowCount; row++) ends[row + 1] += ends[row];
  const order = new Int32Array(count);
  for (let entry = 0; entry < count; entry++) order[ends[entries.rows[entry]]++] = entry;

  const matrix = {
    indptr: new Int32Array(rowCount + 1),
    indices: new Int32Array(count),
    values: new Float64Array(count),
  };
  const placeOfColumn = new Int32Array(size).fill(-1);
  for (let row = 0, next = 0, stored = 0; row < rowCount; row++) {
    for (; next < ends[row]; next++) {
      const col = entries.cols[order[next]];
      if (placeOfColumn[col] < matrix.indptr[row]) placeOfColumn[col] = stored++;
      matrix.indices[placeOfColumn[col]] = col;
      matrix.values[placeOfColumn[col]] += entries.values[order[next]];
    }
    matrix.indptr[row + 1] = stored;
  }
  return matrix;
}

function vectorColumn({ indptr, indices, values }: Csr, size: number, first: number, length: number): Data {
  const [start, end] = [indptr[first], indptr[first + length]];
  const valueOffsets = indptr.slice(first, first + length + 1).map((offset) => offset - start);
  const [kind, sizes, ...lists] = VECTOR_STRUCT.children.map(({ type }) => type);
  const items = [indices, values].map((all, at) => {
    const type = lists[at] as typeof NUMBER_LIST;
    const child = makeData({ type: type.valueType, nullCount: 0, data: all.slice(start, end) });
    return makeData({ type, length, nullCount: 0, valueOffsets, child });
  });
  const children = [
    makeData({ type: kind, nullCount: 0, data: new Int8Array(length) }),
    makeData({ type: sizes, nullCount: 0, data: new Int32Array(length).fill(size) }),
    ...items,
  ];
  return makeData({ type: VECTOR_STRUCT, length, nullCount: 0, children });
}
