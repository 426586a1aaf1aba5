// A whole vector in one cell, as JSON, NumPy, PyTorch, PostgreSQL, pgvector and Spark print it.
import { isRecord } from "./json-syntax.js";

const INDEX_LIMIT = 2 ** 31;
const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const SPECIAL_VALUES = new Map([
  ...["nan", "null", "none"].map((word) => [word, Number.NaN] as const),
  ...["inf", "infinity"].flatMap((word) => [[word, Infinity] as const, [`-${word}`, -Infinity] as const]),
]);
const CALL = /^(?:array|tensor|DenseVector)\((\[.*\])(?:,[^[\]]*)?\)$/s;
const NUMPY_SCALAR = /np\.[a-z]+\d+\(([^()]*)\)/g;
const BRACKETED = /^(?:\[\[([^[\]]*)\]\]|\[([^[\]]*)\]|\{([^{}]*)\}|\(([^(),]*,[^()]*)\))$/;
const SPARK_SPARSE = /^\((\d+), ?\[([^[\]]*)\], ?\[([^[\]]*)\]\)$/;
const PGVECTOR_SPARSE = /^\{([^{}]*)\}\/(\d+)$/;
const SPARK_MEMBERS = ["type", "size", "indices", "values"];

export interface VectorCell {
  readonly values: readonly number[];
  /** Present if it is sparse. */
  readonly indices?: readonly number[];
  /** Undefined in libsvm, where the size, and whether indices start at 0 or 1, show only in the whole file. */
  readonly size: number | undefined;
}

/** A cell as a vector, if it is one: text, or an object with the members of Spark's vector struct. */
export function parseVector(cell: unknown): VectorCell | undefined {
  if (typeof cell !== "string") return isRecord(cell) ? fromStruct(cell) : undefined;
  if (/^[-+.\d]/.test(cell)) return dense(isBareList(cell) ? parseItems(cell) : undefined);
  if (!/^([[{(]|array\(|tensor\(|DenseVector\()/.test(cell)) return undefined;
  if (cell.startsWith('{"type":')) return fromJson(cell);

  const spark = SPARK_SPARSE.exec(cell);
  if (spark) return sparse(Number(spark[1]), parseItems(spark[2]), parseItems(spark[3]));
  const pgvector = PGVECTOR_SPARSE.exec(cell);
  if (pgvector) {
    const pairs = parseItems(pgvector[1].replaceAll(":", ","));
    const indices = pairs?.filter((_, at) => at % 2 === 0).map((index) => index - 1);
    const values = pairs?.filter((_, at) => at % 2 === 1);
    return sparse(Number(pgvector[2]), indices, values);
  }
  const items = BRACKETED.exec((CALL.exec(cell)?.[1] ?? cell).replace(NUMPY_SCALAR, "$1"));
  return items ? dense(parseItems(items[1] ?? items[2] ?? items[3] ?? items[4])) : undefined;
}

/** NumPy and PyTorch print only the ends of a long vector. */
export function isAbridgedVector(cell: unknown): boolean {
  const ellipsis = /\s(\.\.\.,?|…)\s/;
  return typeof cell === "string" && ellipsis.test(cell) && parseVector(cell.replace(ellipsis, " ")) !== undefined;
}

/** Without brackets, a list must differ from one number such as 1,234.5, and from a date or a code such as 01 02. */
function isBareList(cell: string): boolean {
  if (!/[\s,]/.test(cell) || /(^|[\s,])(0\d|\+)/.test(cell)) return false;
  return !cell.includes(",") || /,.*,|\.\d+, ?-?\d+\./.test(cell);
}

function parseItems(text: string): number[] | undefined {
  const trimmed = text.trim();
  const values: number[] = [];
  for (const item of trimmed === "" ? [] : trimmed.split(trimmed.includes(",") ? "," : /\s+/)) {
    const word = item.trim();
    const value = NUMBER.test(word) ? Number(word) : SPECIAL_VALUES.get(word.toLowerCase());
    if (value === undefined) return undefined;
    values.push(value);
  }
  return values;
}

function dense(values: unknown): VectorCell | undefined {
  return isNumbers(values) ? { values, size: values.length } : undefined;
}

function sparse(size: unknown, indices: unknown, values: unknown): VectorCell | undefined {
  const isSound = isNumbers(indices) && isNumbers(values) && indices.length === values.length && indices.every(isIndex);
  return isSound && (size === undefined || isIndex(size)) ? { size, indices, values } : undefined;
}

function fromStruct(struct: Record<string, unknown>): VectorCell | undefined {
  if (!Object.keys(struct).every((key) => SPARK_MEMBERS.includes(key))) return undefined;
  if (struct.type === 1) return dense(struct.values);
  return struct.type === 0 ? sparse(struct.size, struct.indices, struct.values) : undefined;
}

function fromJson(text: string): VectorCell | undefined {
  try {
    return fromStruct(JSON.parse(text));
  } catch {
    return undefined;
  }
}

function isNumbers(list: unknown): list is number[] {
  return Array.isArray(list) && list.every((item) => typeof item === "number");
}

function isIndex(value: unknown): value is number {
  return typeof value === "number" && Number.isInteger(value) && value >= 0 && value < INDEX_LIMIT;
}
