// Objects that wrap a list of numbers. Read as records, they would yield their bookkeeping: sizes, strides and ids.
import type { KMeansError } from "../core/errors.js";
import { type Message, mention, say } from "../core/message.js";
import { isList } from "../core/options.js";
import { type ArrowVector, holdsNumbers, isArrowDecimal, isArrowRow, isArrowVector } from "./arrow-types.js";
import { copierOf } from "./arrow-values.js";
import { invalidData } from "./row-source.js";
import { colsOf, shapeOf, valuesOf } from "./tensors.js";

/** Every entry of a vector gets a name, so a vector in a table is narrower than sparse rows may be. */
export const MAX_VECTOR_SIZE = 2 ** 22;

/** What other libraries' containers are known by. */
interface Container {
  readonly items?: unknown;
  readonly length?: unknown;
  readonly size?: unknown;
  readonly type?: unknown;
  readonly indices?: unknown;
  readonly values?: unknown;
  toArray?(): unknown;
  arraySync?(): unknown;
}

/** A list or an array from @duckdb/node-api. */
const isDuckList = (value: Container): boolean => Array.isArray(value.items) && /^DuckDB/.test(value.constructor?.name);

/** Such as a matrix of math.js. A point that has `toArray` but no size is a record. */
const isCollection = (value: Container): boolean =>
  typeof value.toArray === "function" && (typeof value.length === "number" || "size" in value) && !isArrowRow(value);

/** Spark's vector: of type 0 it is sparse, and of type 1 dense. */
const isSparkVector = (value: Container): boolean =>
  (value.type === 0 || value.type === 1) && "size" in value && "indices" in value && isWrapperOrList(value.values);

/** Of TensorFlow.js. Its values may be on a GPU, where to fetch them blocks the page, so that is left to the caller. */
const isDeviceTensor = (value: Container): boolean => typeof value.arraySync === "function";

export function isWrapper(value: unknown): value is object {
  if (typeof value !== "object" || value === null || isList(value)) return false;
  return (
    shapeOf(value) !== undefined || [isCollection, isDuckList, isSparkVector, isDeviceTensor].some((is) => is(value))
  );
}

const isWrapperOrList = (value: unknown): boolean => isList(value) || isWrapper(value);

function vectorValues({ type, data, length }: ArrowVector): Float64Array | undefined {
  if (!holdsNumbers(type) || type.children?.length) return undefined;
  const values = new Float64Array(length);
  let at = 0;
  for (const array of data) {
    copierOf(array)(0, array.length, values, at, 1);
    at += array.length;
  }
  return values;
}

function sparkValues({ type, size, indices, values }: Container): ArrayLike<unknown> | undefined {
  const [places, stored] = [listIn(indices), listIn(values)];
  if (type === 1) return stored;
  const isSize = typeof size === "number" && size >= 0 && size <= MAX_VECTOR_SIZE;
  if (!isSize || !places || places.length !== stored?.length) return undefined;
  const dense = new Float64Array(size);
  for (let entry = 0; entry < places.length; entry++) {
    // The index is out of range, or repeated.
    if (dense[Number(places[entry])] !== 0) return undefined;
    dense[Number(places[entry])] = Number(stored[entry] ?? Number.NaN);
  }
  return dense;
}

/** The list that a value is or wraps. Undefined for anything else, such as a tensor of several rows. */
export function listIn(value: unknown): ArrayLike<unknown> | undefined {
  if (Array.isArray(value)) return value;
  if (isList(value)) return isArrowDecimal(value) ? undefined : value;
  if (typeof value !== "object" || value === null) return undefined;
  if (isArrowVector(value)) return vectorValues(value);
  const shape = shapeOf(value);
  if (shape) return shape.length < 2 || (shape.length === 2 && shape[0] === 1) ? valuesOf(value) : undefined;
  const container: Container = value;
  if (isDuckList(container)) return container.items as unknown[];
  if (isSparkVector(container)) return sparkValues(container);
  return isCollection(container) ? listIn(container.toArray?.()) : undefined;
}

/** Whether the value holds numbers that cannot be read from it, and so must not be passed over. */
export function isUnreadable(value: unknown): boolean {
  return isArrowDecimal(value) || (isWrapper(value) && isDeviceTensor(value));
}

/** The error for a value that should have been a list, or a number. `need` completes "but must be". */
export function misfit(place: Message, value: unknown, need: string): KMeansError {
  if (isArrowDecimal(value)) {
    const advice = "Pass the table, or the rows of table.toArray() without toJSON(). In SQL, cast it to DOUBLE.";
    return invalidData(say`${place} is an Arrow decimal, which has lost its scale outside its table. ${advice}`);
  }
  if (isUnreadable(value))
    return invalidData(say`${place} is a TensorFlow.js tensor. Convert it with await tensor.data().`);
  const shape = isWrapper(value) && shapeOf(value);
  const list = listIn(value);
  const found = list
    ? `has ${list.length} values`
    : say`is ${shape ? `a tensor of shape [${shape.join(", ")}]` : mention.value(value)}`;
  return invalidData(say`${place} ${found}, but must be ${need}.`);
}

/** The rows in a list of wrappers. Each is a row, or a batch of rows as a model returns it. */
export function unwrapRows(items: readonly unknown[]): unknown[] {
  const rows: unknown[] = [];
  for (const item of items) {
    const list = listIn(item);
    // A tensor of n by 1 could be one row or n.
    const shape = list || !isWrapper(item) ? undefined : shapeOf(item);
    if (list) rows.push(list);
    else if (shape?.length === 2 && shape[1] > 1 && !isUnpooled(item as object)) {
      const [values, cols] = [valuesOf(item as object) as Float64Array, colsOf(shape)];
      for (let at = 0; at < values.length; at += cols) rows.push(values.slice(at, at + cols));
    } else throw misfit(say`${mention.row(rows.length)}`, item, "one vector, or a tensor of rows by columns");
  }
  return rows;
}

/** A batch of one that still has a row for each token: it has not been pooled. */
function isUnpooled({ dims, shape = dims }: { dims?: number[]; shape?: number[] }): boolean {
  return shape !== undefined && shape.length > 2 && shape[0] === 1;
}
