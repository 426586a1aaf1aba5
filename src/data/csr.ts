import { show } from "../core/errors.js";
import { mention, say } from "../core/message.js";
import { isList } from "../core/options.js";
import { checkCols, type TypedArray } from "./arrays.js";
import { invalidData, type RowSource, sparseSource, toNumber } from "./row-source.js";

/** Compressed sparse rows, as in SciPy: row i holds `values` at `indices`, from indptr[i] up to indptr[i + 1]. */
export interface CsrData {
  readonly indptr: TypedArray | readonly number[];
  readonly indices: TypedArray | readonly number[];
  readonly values: TypedArray | readonly number[];
  readonly cols: number;
}

/** Centres are dense, so the columns are limited even though the rows are not stored that way. */
const MAX_COLS = 2 ** 26;

function numbersOf(list: unknown, name: string): ArrayLike<number> {
  if (!isList(list)) throw invalidData(`Sparse data needs an array called ${name}, but got ${show(list)}.`);
  if (!Array.isArray(list) && typeof list[0] === "number") return list as ArrayLike<number>;
  const numbers = new Float64Array(list.length);
  for (let index = 0; index < list.length; index++) numbers[index] = toNumber(list[index]);
  return numbers;
}

export function csrSource(data: CsrData): RowSource {
  const { cols } = data;
  checkCols(cols);
  if (cols > MAX_COLS) throw invalidData(`Sparse data may have ${MAX_COLS} columns, but cols is ${cols}.`);
  const indptr = numbersOf(data.indptr, "indptr");
  const indices = numbersOf(data.indices, "indices");
  const values = numbersOf(data.values, "values");
  if (indices.length !== values.length) {
    throw invalidData(`Sparse data has ${indices.length} indices but ${values.length} values. They must match.`);
  }
  if (indptr[0] !== 0 || indptr[indptr.length - 1] !== values.length) {
    throw invalidData(`Sparse data's indptr must start at 0 and end at ${values.length}, the number of values.`);
  }

  const lastRowOfColumn = new Int32Array(cols).fill(-1);
  for (let row = 0; row < indptr.length - 1; row++) {
    const end = indptr[row + 1];
    if (!Number.isInteger(end) || end < indptr[row] || end > values.length) {
      throw invalidData(
        say`${mention.row(row)} ends at indptr ${end}. indptr must hold integers that rise to ${values.length}.`,
      );
    }
    for (let entry = indptr[row]; entry < end; entry++) {
      const col = indices[entry];
      const seen = lastRowOfColumn[col];
      if (seen === undefined || seen === row) {
        const problem = seen === row ? "twice. Add the two values up" : `but columns run from 0 to ${cols - 1}`;
        throw invalidData(say`${mention.row(row)} has column ${mention.column(undefined, col)} ${problem}.`);
      }
      lastRowOfColumn[col] = row;
    }
  }
  return sparseSource({ indptr, indices, values, background: new Float64Array(cols) });
}
