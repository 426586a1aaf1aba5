import { Field, Float64, Int8, Int32, List, Struct } from "apache-arrow";

export const NUMBER_LIST = new List(new Field("item", new Float64(), true));

/** Spark's vector struct, which holds every sparse vector that is read. `type` is 0 if it is sparse and 1 if dense. */
export const VECTOR_STRUCT = new Struct([
  new Field("type", new Int8(), true),
  new Field("size", new Int32(), true),
  new Field("indices", new List(new Field("item", new Int32(), true)), true),
  new Field("values", NUMBER_LIST, true),
]);

/** The stored value of a `VECTOR_STRUCT`. */
export function storedVector(size: number, indices: Iterable<number> | undefined, values: Iterable<number>): object {
  return indices ? { type: 0, size, indices, values } : { type: 1, values };
}
