import type { Schema, Table } from "apache-arrow";
import { concatenateAs } from "../core/concatenate.js";
import { KMeansError, show } from "../core/errors.js";
import { arrowEncoder } from "./arrow/write.js";
import type { Encoder } from "./encoder.js";
import { checkWriteOptions, type WriteFormat, type WriteOptions } from "./options.js";
import { delimitedEncoder } from "./text/write-delimited.js";
import { jsonEncoder } from "./text/write-json.js";

type Options = WriteOptions & { format: WriteFormat };

/** A table as the bytes of a file. */
export async function serializeTable(table: Table, options: Options): Promise<Uint8Array<ArrayBuffer>> {
  checkWriteOptions(options);
  if (!options.format) throw new KMeansError("INVALID_OPTION", 'serializeTable needs a format, such as "csv".');
  const parts: Uint8Array[] = [];
  for await (const part of encodeTables(table, options)) parts.push(part);
  return concatenateAs(Uint8Array, parts);
}

export async function* encodeTables(
  tables: Table | AsyncIterable<Table>,
  options: Options,
): AsyncGenerator<Uint8Array> {
  let encoder: Encoder | undefined;
  let firstColumns: string | undefined;
  for await (const table of Symbol.asyncIterator in Object(tables)
    ? (tables as AsyncIterable<Table>)
    : [tables as Table]) {
    if (!Array.isArray(table?.batches)) {
      throw new KMeansError("INVALID_DATA", `Expected an Arrow table to write, not ${show(table)}.`);
    }
    const columns = table.schema.fields.join(", ");
    firstColumns ??= columns;
    if (columns !== firstColumns) {
      throw new KMeansError(
        "INVALID_DATA",
        `A batch has the columns (${columns}), but the first had (${firstColumns}).`,
      );
    }
    encoder ??= await encoderFor(table.schema, options);
    for (const batch of table.batches) if (batch.numRows > 0) yield* asBytes(encoder.write(batch));
  }
  if (!encoder) throw new KMeansError("INVALID_DATA", "There is no table to write: the source gave no batches.");
  yield* asBytes(encoder.finish());
}

async function encoderFor(schema: Schema, options: Options): Promise<Encoder> {
  switch (options.format) {
    case "csv":
      return delimitedEncoder(schema, options);
    case "tsv":
      return delimitedEncoder(schema, { ...options, delimiter: "\t" });
    case "json":
    case "jsonl":
      return jsonEncoder(schema, options.format);
    case "arrow":
      return arrowEncoder(schema);
    case "parquet":
      return (await import("./parquet/write.js")).parquetEncoder(schema);
  }
}

function* asBytes(pieces: Iterable<Uint8Array | string>): Generator<Uint8Array> {
  const utf8 = new TextEncoder();
  for (const piece of pieces) yield typeof piece === "string" ? utf8.encode(piece) : piece;
}
