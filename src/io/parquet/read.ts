import { type Data, type Field, Message, Schema } from "apache-arrow";
import { type ColumnMetaData, type FileMetaData, parquetMetadata, parquetSchema, type RowGroup } from "hyparquet";
import { checkHeader } from "../arrow/check-header.js";
import { batchOf } from "../columns/types.js";
import { SIGNATURES } from "../format.js";
import type { Batches, Input } from "../input.js";
import { startsWith, viewOf } from "../source.js";
import { ARROW_SCHEMA_KEY } from "./convert.js";
import { readColumn, startOf } from "./read-column.js";
import { planColumn } from "./read-schema.js";

const TRAILER_BYTES = 8;

/** Each row group is one batch. */
export async function openParquet(input: Input): Promise<Batches> {
  const file = await readFooter(input);
  const metadata = new Map(file.key_value_metadata?.map(({ key, value }) => [key, value ?? ""]));
  const originals = originalFields(input, metadata.get(ARROW_SCHEMA_KEY));
  metadata.delete(ARROW_SCHEMA_KEY);

  const nodes = parquetSchema(file).children;
  const plans = input
    .selectColumns(nodes.map((node) => node.element.name))
    .map((position) => planColumn(nodes[position], originals.get(nodes[position].element.name)));
  const schema = new Schema(
    plans.map((plan) => plan.field),
    metadata,
  );

  const groups = file.row_groups
    .filter((group) => group.num_rows > 0)
    .map((group) => ({ group, leaves: leavesByColumn(group) }));
  let total = 0;
  for (const { group, leaves } of groups) {
    const bytes = await checkGroup(
      input,
      group,
      plans.flatMap((plan) => leaves.get(plan.field.name) ?? []),
    );
    total += bytes;
    input.checkBatchBytes(bytes);
  }
  input.checkTableBytes(total);

  return async function* () {
    let built = 0;
    for (const { group, leaves } of groups) {
      const columns: Data[] = [];
      for (const plan of plans) {
        const column = await readColumn(input, file, group, plan, leaves.get(plan.field.name) ?? []);
        built += column.byteLength;
        input.checkTableBytes(built);
        columns.push(column);
      }
      yield batchOf(schema, Number(group.num_rows), columns);
    }
  };
}

async function readFooter(input: Input): Promise<FileMetaData> {
  const end = (await input.source.size()) - TRAILER_BYTES;
  const trailer = await input.source.read(Math.max(end, 0), TRAILER_BYTES);
  if (!startsWith(trailer.subarray(4), SIGNATURES.parquet)) throw input.damaged("the Parquet footer is missing");
  const length = viewOf(trailer).getUint32(0, true);
  const footer = await input.readClaimed(end - length, length + TRAILER_BYTES, "the Parquet footer");
  return parquetMetadata(footer.buffer as ArrayBuffer, { geoparquet: false });
}

function leavesByColumn(group: RowGroup): Map<string, ColumnMetaData[]> {
  const leaves = new Map<string, ColumnMetaData[]>();
  for (const { meta_data: leaf } of group.columns) {
    if (leaf) leaves.set(leaf.path_in_schema[0], [...(leaves.get(leaf.path_in_schema[0]) ?? []), leaf]);
  }
  return leaves;
}

/** Checks a row group's claims against the file, and returns about how many bytes it will take. */
async function checkGroup(input: Input, group: RowGroup, leaves: readonly ColumnMetaData[]): Promise<number> {
  let bytes = 0;
  for (const leaf of leaves) {
    await input.checkClaim(startOf(leaf), Number(leaf.total_compressed_size), "a Parquet column");
    if (leaf.num_values < group.num_rows) {
      throw input.damaged(`a Parquet row group claims ${group.num_rows} rows, but holds ${leaf.num_values}`);
    }
    const valueBytes = leaf.type === "DOUBLE" || leaf.type === "INT64" ? 8 : 4;
    bytes += Math.max(Number(leaf.total_uncompressed_size), Number(leaf.num_values) * valueBytes);
  }
  return bytes;
}

function originalFields(input: Input, base64: string | undefined): Map<string, Field> {
  try {
    const bytes = Uint8Array.from(atob(base64 ?? ""), (character) => character.charCodeAt(0));
    const schema = Message.decode(checkHeader(input, bytes.subarray(8), "message")).header() as Schema;
    return new Map(schema.fields.map((field) => [field.name, field]));
  } catch {
    // It only refines the Parquet schema, and may use types that Arrow for JavaScript lacks.
    return new Map();
  }
}
