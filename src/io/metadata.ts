import type { Field } from "apache-arrow";

/** On a field: the header cell that it had, where that was empty or a repeat. */
export const SPELLED_NAME = "generalized-kmeans:name";
/** On a field: what its file declares it to be, where that is no measurement: "a key", say. */
export const ROLE = "generalized-kmeans:role";
/** On the schema of a verbatim table: how its cells were separated, and how its numbers are spelled. */
export const DELIMITER = "generalized-kmeans:delimiter";
export const DECIMAL_MARK = "generalized-kmeans:decimal";
/** On a field: a Parquet logical type that Arrow has no name for. */
export const PARQUET_ANNOTATION = "generalized-kmeans:parquet";

export const EXTENSION = "ARROW:extension:name";
export const JSON_EXTENSION = "arrow.json";
export const UUID_EXTENSION = "arrow.uuid";

export function hasExtension(field: Field, name: string): boolean {
  return field.metadata.get(EXTENSION) === name;
}
