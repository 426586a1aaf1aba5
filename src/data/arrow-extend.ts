// Adds columns to a table, with the constructors of the copy of apache-arrow that made it.
import { type ArrowArray, type ArrowField, type ArrowTable, FIXED_SIZE_LIST, FLOAT, INT } from "./arrow-types.js";
import type { AddedColumn } from "./table.js";

/** A new object of the same class. */
function another<Instance extends object>(like: Instance, ...args: unknown[]): Instance {
  return Reflect.construct(like.constructor, args);
}

/** The field in Arrow's JSON format, with its type also as the members that an instance has. */
interface FieldJson {
  readonly name: string;
  readonly nullable: true;
  readonly type: object;
  readonly children: readonly FieldJson[];
  readonly members: object;
}

function describe(name: string, column: AddedColumn): FieldJson {
  const item = (type: object, members: object, children: FieldJson[] = []): FieldJson => ({
    name,
    nullable: true,
    type,
    children,
    members,
  });
  if (column instanceof Int32Array) {
    const size = { isSigned: true, bitWidth: 32 };
    return item({ name: "int", ...size }, { typeId: INT, ArrayType: Int32Array, ...size });
  }
  if (!("cols" in column)) {
    return item(
      { name: "floatingpoint", precision: "DOUBLE" },
      { typeId: FLOAT, ArrayType: Float64Array, precision: 2 },
    );
  }
  const listSize = column.cols;
  const children = [describe("item", column.data)];
  return item({ name: "fixedsizelist", listSize }, { typeId: FIXED_SIZE_LIST, listSize }, children);
}

function fieldOf(like: ArrowField, json: FieldJson): ArrowField {
  const { fromJSON } = like.constructor as { fromJSON?(json: object): ArrowField };
  if (fromJSON) return fromJSON(json);
  // A bundler drops fromJSON along with Arrow's readers and writers. The rest of Arrow asks only for a DataType.
  let base = like.type;
  while (Object.getPrototypeOf(base) !== Object.prototype) base = Object.getPrototypeOf(base);
  const children = json.children.map((child) => fieldOf(like, child));
  const members = Object.getOwnPropertyDescriptors({ ...json.members, children });
  return another(like, json.name, Object.create(base, members), true);
}

/** Rows start to end of the column. */
function arrayOf(like: ArrowArray, { type }: ArrowField, column: AddedColumn, start: number, end: number): ArrowArray {
  const [values, width] = "cols" in column ? [column.data, column.cols] : [column, 1];
  const length = end - start;
  const bitmap = new Uint8Array(Math.ceil(length / 64) * 8);
  let nulls = 0;
  for (let row = 0; row < length; row++) {
    if (Number.isNaN(values[(start + row) * width])) nulls++;
    else bitmap[row >> 3] |= 1 << (row & 7);
  }
  const children = "cols" in column ? [arrayOf(like, type.children[0], values, start * width, end * width)] : [];
  const buffers = [undefined, "cols" in column ? undefined : values.subarray(start, end), bitmap];
  return another(like, type, 0, length, nulls, buffers, children);
}

/** The other columns keep their buffers, their batches and their metadata. */
export function extendArrow(table: ArrowTable, columns: ReadonlyMap<string, AddedColumn>): ArrowTable {
  const fields = [...table.schema.fields];
  const added = Array.from(columns, ([name, column]) => {
    const taken = fields.findIndex((field) => field.name === name);
    const position = taken < 0 ? fields.length : taken;
    fields[position] = fieldOf(fields[0], describe(name, column));
    return { position, column };
  });
  const { metadata, metadataVersion } = table.schema;
  const schema = another(table.schema, fields, new Map(metadata), undefined, metadataVersion);
  let end = 0;
  const batches = (table.batches ?? [table]).map((batch) => {
    const { data, numRows } = batch;
    const children = [...data.children];
    end += numRows;
    for (const { position, column } of added) {
      children[position] = arrayOf(data, fields[position], column, end - numRows, end);
    }
    const struct = another(data, another(data.type, fields), 0, numRows, 0, undefined, children);
    // A selection is a plain RecordBatch, which the placeholder in an empty table is not.
    return another(batch.selectAt([]), schema, struct, ...(batch.metadata ? [batch.metadata] : []));
  });
  return table.batches ? another(table, schema, batches) : (batches[0] as ArrowTable);
}
