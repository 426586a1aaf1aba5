import { KMeansError } from "../core/errors.js";
import type { Message } from "../core/message.js";

export type FloatArray = Float32Array | Float64Array;

/** Compressed sparse rows. A column that a row does not store has the background's value. */
export interface SparseRows {
  readonly indptr: ArrayLike<number>;
  readonly indices: ArrayLike<number>;
  readonly values: ArrayLike<number>;
  readonly background: Float64Array;
}

/** Rows of numbers, whatever holds them. It reads the user's data in place, and checks values only when asked. */
export interface RowSource {
  readonly count: number;
  readonly cols: number;
  /** Whether every value is exactly an f32, so that the engine can store it as one. */
  readonly single: boolean;
  /** Writes rows start to end, row-major. Whatever is not a number becomes NaN. */
  read(start: number, end: number, out: FloatArray): void;
  /** What a cell really holds, where it may be something other than a number. Throws if the row is misshapen. */
  cell?(row: number, col: number): unknown;
  readonly sparse?: SparseRows | undefined;
}

export function invalidData(message: string | Message): KMeansError {
  return new KMeansError("INVALID_DATA", message);
}

/** The decimals and wide integers of DuckDB, decimal.js, Prisma and the like. */
interface BoxedNumber {
  toNumber?(): number;
  toDouble?(): number;
}

function unbox(value: unknown): number | undefined {
  if (typeof value === "bigint") return Number(value);
  const boxed = value as BoxedNumber | null | undefined;
  const convert = typeof boxed === "object" ? (boxed?.toNumber ?? boxed?.toDouble) : undefined;
  return typeof convert === "function" ? convert.call(boxed) : undefined;
}

export function isNumber(value: unknown): boolean {
  return typeof value === "number" || unbox(value) !== undefined;
}

export function isMissing(cell: unknown): boolean {
  return cell === null || cell === undefined || Number.isNaN(cell);
}

export function toNumber(value: unknown): number {
  return typeof value === "number" ? value : (unbox(value) ?? Number.NaN);
}

/** The array itself if it is long enough, and otherwise a copy with room to spare, though not beyond `most`. */
export function withRoom<Values extends FloatArray | Uint32Array>(
  values: Values,
  length: number,
  most = 2 * length,
): Values {
  if (length <= values.length) return values;
  const longer = new (values.constructor as new (length: number) => Values)(
    Math.max(length, Math.min(4 * length, most)),
  );
  longer.set(values);
  return longer;
}

/** Writes the entries start to end of a list to `out`, from `at` on. */
export function copyEntries(
  list: ArrayLike<number>,
  start: number,
  end: number,
  out: FloatArray | Uint32Array,
  at = 0,
): void {
  if (ArrayBuffer.isView(list)) out.set((list as Float64Array).subarray(start, end), at);
  else for (let entry = start; entry < end; entry++) out[at++] = list[entry];
}

export function readRow(
  source: RowSource,
  row: number,
  out: Float64Array = new Float64Array(source.cols),
): Float64Array {
  source.read(row, row + 1, out);
  return out;
}

export function sparseSource(sparse: SparseRows): RowSource {
  const { indptr, indices, values, background } = sparse;
  const cols = background.length;
  return {
    count: indptr.length - 1,
    cols,
    single: false,
    sparse,
    read(start, end, out) {
      for (let row = start, at = 0; row < end; row++, at += cols) {
        out.set(background, at);
        for (let entry = indptr[row]; entry < indptr[row + 1]; entry++) out[at + indices[entry]] = values[entry];
      }
    },
  };
}

function selectSparseRows({ indptr, indices, values, background }: SparseRows, rows: Int32Array): SparseRows {
  const starts = new Float64Array(rows.length + 1);
  for (const [index, row] of rows.entries()) starts[index + 1] = starts[index] + indptr[row + 1] - indptr[row];
  const selected = { indices: new Uint32Array(starts[rows.length]), values: new Float64Array(starts[rows.length]) };
  let at = 0;
  for (const row of rows) {
    for (let entry = indptr[row]; entry < indptr[row + 1]; entry++, at++) {
      selected.indices[at] = indices[entry];
      selected.values[at] = values[entry];
    }
  }
  return { indptr: starts, ...selected, background };
}

export function selectRows(source: RowSource, rows: Int32Array): RowSource {
  if (source.sparse) return sparseSource(selectSparseRows(source.sparse, rows));
  const { cols, single } = source;
  return {
    count: rows.length,
    cols,
    single,
    read(start, end, out) {
      for (let first = start, last = start; first < end; first = last) {
        do last++;
        while (last < end && rows[last] === rows[last - 1] + 1);
        source.read(rows[first], rows[last - 1] + 1, out.subarray((first - start) * cols));
      }
    },
    cell: source.cell && ((row, col) => source.cell?.(rows[row], col)),
  };
}

const SCAN_VALUES = 1 << 16;

/** Calls `visit` with each row and its number, a slice at a time, until it returns true. */
export function* scanRows(
  source: RowSource,
  visit: (values: Float64Array, row: number) => boolean | undefined,
): Generator<void, void, void> {
  const { count, cols } = source;
  const step = Math.min(count, Math.ceil(SCAN_VALUES / cols));
  const block = new Float64Array(step * cols);
  const values = new Float64Array(cols);
  for (let start = 0; start < count; start += step) {
    const end = Math.min(count, start + step);
    source.read(start, end, block);
    for (let row = start, at = 0; row < end; row++) {
      for (let col = 0; col < cols; col++) values[col] = block[at++];
      if (visit(values, row)) return;
    }
    yield;
  }
}
