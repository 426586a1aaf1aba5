import { Message, Schema } from "apache-arrow";
import { ByteWriter, ParquetWriter } from "hyparquet-writer";
import { KMeansError, show } from "../../core/errors.js";
import { encodeHeader } from "../arrow/messages.js";
import { storedValues } from "../columns/stored-values.js";
import type { Encoder } from "../encoder.js";
import { rowsPerBatch } from "../input.js";
import { ARROW_SCHEMA_KEY, apply } from "./convert.js";
import { SPARK_SCHEMA_KEY, sparkSchema } from "./spark-schema.js";
import { layOutColumn, type SchemaElement } from "./write-schema.js";

export function parquetEncoder(schema: Schema): Encoder {
  const names = schema.fields.map((field) => field.name);
  if (new Set(names).size < names.length) {
    const repeated = names.find((name, position) => names.indexOf(name) < position);
    throw new KMeansError("INVALID_DATA", `Parquet cannot hold two columns called ${show(repeated)}. Rename one.`);
  }
  const layouts = schema.fields.map((field) => layOutColumn(field));
  const elements = [{ name: "schema", num_children: layouts.length }, ...layouts.flatMap((layout) => layout.elements)];

  const bytes = new ByteWriter();
  const writer = new ParquetWriter({
    writer: bytes,
    // The writer is given physical values, and learns their logical types only for the footer. It would round some
    // values otherwise. Without those types it cannot order values, so it keeps no statistics.
    schema: elements.map(withoutLogicalType),
    statistics: false,
    kvMetadata: Array.from(footerMetadata(schema), ([key, value]) => ({ key, value })),
  });

  function take(): Uint8Array {
    const piece = bytes.getBytes().slice();
    bytes.index = 0;
    return piece;
  }

  return {
    *write(batch) {
      const getters = batch.data.children.map(storedValues);
      const groupRows = rowsPerBatch(batch.data.byteLength / batch.numRows);
      for (let first = 0; first < batch.numRows; first += groupRows) {
        const length = Math.min(groupRows, batch.numRows - first);
        const columnData = layouts.map(({ convert }, column) => ({
          name: names[column],
          data: Array.from({ length }, (_, row) => apply(convert, getters[column](first + row))),
        }));
        writer.write({ columnData, rowGroupSize: length });
        yield take();
      }
    },
    *finish() {
      writer.schema = elements;
      writer.finish();
      yield take();
    },
  };
}

function footerMetadata(schema: Schema): Map<string, string> {
  const metadata = new Map(schema.metadata);
  const spark = sparkSchema(schema);
  if (spark) metadata.set(SPARK_SCHEMA_KEY, spark);
  else metadata.delete(SPARK_SCHEMA_KEY);
  const recorded = new Schema(schema.fields, new Map(metadata));
  return metadata.set(ARROW_SCHEMA_KEY, toBase64(encodeHeader(Message.from(recorded))));
}

function withoutLogicalType(element: SchemaElement): SchemaElement {
  const { converted_type, logical_type: _, ...physical } = element;
  return ["LIST", "MAP", "UTF8"].includes(converted_type ?? "") ? element : physical;
}

function toBase64(bytes: Uint8Array): string {
  return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
}
