// The parts of apache-arrow's objects that are used, as they have been since its version 7. The package itself is never
// imported, so any copy of it will do, and those who pass no table do not download it.

/** An Apache Arrow `Table` or `RecordBatch`. */
export interface ArrowData {
  readonly schema: { readonly fields: readonly { readonly name: string }[] };
  readonly numRows: number;
  getChildAt(index: number): unknown;
}

/** Type ids, from Arrow's format. */
export const DICTIONARY = -1;
export const NULL = 1;
export const INT = 2;
export const FLOAT = 3;
export const DECIMAL = 7;
export const LIST = 12;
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

/** A column's share of one batch, which Arrow calls `Data`. In a slice, all buffers but the bitmap start at its first row. */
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
