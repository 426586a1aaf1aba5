import { MessageHeader } from "apache-arrow";
import { show } from "../../core/errors.js";
import type { Input } from "../input.js";
import { viewOf } from "../source.js";

/** The members of a FlatBuffers table that lead to vectors, by their slot in Arrow's .fbs files. */
interface Shape {
  vectors?: number[];
  /** The slot of a vector of fields, each of which has fields of its own. */
  fields?: number;
  table?: [slot: number, shape: Shape];
}

/** By their id in Arrow's Schema.fbs. Arrow for JavaScript has no such types. */
const UNSUPPORTED_TYPES = new Map([
  [22, "run_end_encoded"],
  [25, "list_view"],
  [26, "large_list_view"],
]);

const FIELD: Shape = { fields: 5, vectors: [6] };
const SCHEMA: Shape = { fields: 1, vectors: [2] };
const BATCH: Shape = { vectors: [1, 2, 4] };
const FOOTER: Shape = { table: [1, SCHEMA], vectors: [2, 3, 4] };
const HEADERS: Record<number, Shape> = {
  [MessageHeader.Schema]: SCHEMA,
  [MessageHeader.RecordBatch]: BATCH,
  [MessageHeader.DictionaryBatch]: { table: [1, BATCH] },
};

/**
 * Arrow's decoder believes the length of every vector in a header, so one damaged byte can make it build a billion
 * objects. An item takes at least four bytes, which bounds how many there can be. It also ignores the byte order.
 */
export function checkHeader(input: Input, bytes: Uint8Array, kind: "message" | "footer"): Uint8Array {
  const view = viewOf(bytes);
  const follow = (position: number) => position + view.getInt32(position, true);
  let budget = bytes.length / 4;

  /** Where a member lies, or 0 if it is absent. */
  function member(table: number, slot: number): number {
    const vtable = table - view.getInt32(table, true);
    const offset = 4 + 2 * slot < view.getInt16(vtable, true) ? view.getInt16(vtable + 4 + 2 * slot, true) : 0;
    return offset && table + offset;
  }

  function items(table: number, slot: number): number[] {
    const vector = member(table, slot) && follow(member(table, slot));
    const length = vector && view.getUint32(vector, true);
    budget -= length;
    if (budget < 0) throw new Error(`an Arrow header of ${bytes.length} bytes claims ${length} items`);
    return Array.from({ length }, (_, i) => vector + 4 + 4 * i);
  }

  function checkType(field: number): void {
    const type = UNSUPPORTED_TYPES.get(member(field, 2) && bytes[member(field, 2)]);
    if (!type) return;
    const start = member(field, 0) && follow(member(field, 0)) + 4;
    const name = start ? new TextDecoder().decode(bytes.subarray(start, start + view.getUint32(start - 4, true))) : "";
    throw input.error(
      `column ${show(name)} has the Arrow type ${type}, which is not supported. Cast it to a plain type.`,
    );
  }

  function visit(table: number, shape: Shape): void {
    if (shape === FIELD) checkType(table);
    if (shape === SCHEMA && member(table, 0) && view.getInt16(member(table, 0), true) !== 0) {
      throw input.error(
        "its byte order is big-endian, which is not supported. Read it with pyarrow, and save it again.",
      );
    }
    for (const slot of shape.vectors ?? []) items(table, slot);
    if (shape.fields) for (const field of items(table, shape.fields)) visit(follow(field), FIELD);
    if (shape.table && member(table, shape.table[0])) visit(follow(member(table, shape.table[0])), shape.table[1]);
  }

  const root = follow(0);
  visit(root, kind === "footer" ? FOOTER : { table: [2, HEADERS[bytes[member(root, 1)]] ?? {}], vectors: [4] });
  return bytes;
}
