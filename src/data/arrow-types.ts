// The parts of apache-arrow's objects that are used, as they have been since its version 7. The package itself is never
// imported, so any copy of it will do, and those who pass no table do not download it.

/** An Apache Arrow `Table` or `RecordBatch`. */
export interface ArrowData {
  readonly schema: { readonly fields: readonly { readonly name: string }[] };
  readonly numRows: number;
  getChildAt(index: number): unknown;
}

/** An Apache Arrow `Vector`. */
export interface ArrowVectorData {
  readonly type: { readonly typeId: number };
  readonly data: readonly unknown[];
  readonly length: number;
}

/** Type ids, from Arrow's format. */
export const DICTIONARY = -1;
export const NULL = 1;
export const INT = 2;
export const FLOAT = 3;
export const DECIMAL = 7;
export const LIST = 12;
export const STRUCT = 13;
export const FIXED_SIZE_LIST = 16;
export const LARGE_LIST = 21;

/** Each type has only the members that apply to it. */
export interface ArrowType {
  readonly typeId: number;
  readonly bitWidth: number;
  readonly isSigned: boolean;
  /** 0, 1 and 2 are half, single and double. */
  readonly precision: number;
  readonly scale: number;
  readonly listSize: number;
  readonly children: readonly ArrowField[];
  readonly dictionary: ArrowType;
}

export interface ArrowField {
  readonly name: string;
  readonly type: ArrowType;
}

/** The part of a column that is in one batch, which Arrow calls `Data`. In a slice, all buffers but the bitmap start at its first row. */
export interface ArrowArray {
  readonly type: ArrowType;
  readonly offset: number;
  readonly length: number;
  readonly stride: number;
  readonly nullCount: number;
  readonly values: Float64Array;
  readonly valueOffsets?: ArrayLike<number | bigint>;
  readonly children: readonly ArrowArray[];
  readonly dictionary: { readonly data: readonly ArrowArray[] };
  getValid(index: number): boolean;
}

export interface ArrowBatch {
  readonly numRows: number;
  readonly data: ArrowArray;
  /** Older versions have none, and refuse the argument. */
  readonly metadata?: unknown;
  selectAt(columns: number[]): ArrowBatch;
}

/** A table, or a batch that stands for a table of one. */
export interface ArrowTable extends ArrowBatch {
  readonly schema: {
    readonly fields: readonly ArrowField[];
    readonly metadata: Map<string, string>;
    readonly metadataVersion?: number;
  };
  readonly batches?: readonly ArrowBatch[];
}

export function isArrow(data: unknown): data is ArrowTable {
  const table = data as Partial<ArrowTable> | undefined;
  return typeof table?.selectAt === "function" && Array.isArray(table.schema?.fields) && "data" in table;
}

export interface ArrowVector {
  readonly type: ArrowType;
  readonly data: readonly ArrowArray[];
  readonly length: number;
}

export function isArrowVector(value: object): value is ArrowVector {
  const vector = value as Partial<ArrowVector>;
  return typeof vector.type?.typeId === "number" && Array.isArray(vector.data);
}

export const ROW_BATCH = Symbol.for("parent");
export const ROW_PLACE = Symbol.for("rowIndex");

/** A view of one row of a struct, or of one map, which has no batch. */
export interface ArrowRow {
  readonly [ROW_BATCH]?: ArrowArray;
  readonly [ROW_PLACE]: number;
}

export function isArrowRow(value: unknown): value is ArrowRow {
  return (value as Record<symbol, unknown> | null | undefined)?.[Symbol.toStringTag] === "Row";
}

/** A decimal as a row gives it: an array of the 32-bit words of an integer, with no sign of where the point was. */
export function isArrowDecimal(value: unknown): boolean {
  return ArrayBuffer.isView(value) && Symbol.for("isArrowBigNum") in value;
}

export function isListType({ typeId }: Pick<ArrowType, "typeId">): boolean {
  return typeId === LIST || typeId === LARGE_LIST || typeId === FIXED_SIZE_LIST;
}

interface TypeTree {
  readonly typeId: number;
  readonly children?: readonly { readonly name: string; readonly type: TypeTree }[] | null;
}

/** Spark's vector: `values` alone where `type` is 1, and where it is 0, `values` at `indices` among `size` zeros. */
export function isVectorStruct({ typeId, children }: TypeTree): boolean {
  if (typeId !== STRUCT || children?.length !== 4) return false;
  const typeOf = (name: string): TypeTree | undefined => children.find((child) => child.name === name)?.type;
  const itemsOf = (list: TypeTree | undefined): TypeTree | undefined =>
    list && isListType(list) ? list.children?.[0].type : undefined;
  const integers = [typeOf("type"), typeOf("size"), itemsOf(typeOf("indices"))];
  return integers.every((type) => type?.typeId === INT) && itemsOf(typeOf("values"))?.typeId === FLOAT;
}

/** The type of the values themselves, whether they are in a list, a dictionary or neither. */
export function valueType(type: ArrowType): ArrowType {
  const item = isListType(type) ? type.children[0].type : type;
  return item.typeId === DICTIONARY ? item.dictionary : item;
}

/** Whether a column of this type can be clustered. */
export function holdsNumbers(type: ArrowType): boolean {
  return [INT, FLOAT, DECIMAL].includes(valueType(type).typeId) || isVectorStruct(type);
}

/** Whether there are numbers at any depth, as in a list of lists or of structs. */
export function buriesNumbers({ type }: { readonly type: ArrowType }): boolean {
  return holdsNumbers(type) || ((isListType(type) || type.typeId === STRUCT) && type.children.some(buriesNumbers));
}
