import { type Data, Field, Int32, type RecordBatch, Schema, Utf8 } from "apache-arrow";
import { show } from "../../core/errors.js";
import { buildColumn } from "../columns/builders.js";
import { batchOf } from "../columns/types.js";
import type { Batches, Input } from "../input.js";
import { ROLE } from "../metadata.js";
import { blaming, type OpenPart, type OpenParts, otherColumns, otherFormat, PARTITION_KEY, type Part } from "./part.js";

/** The batches of binary files, one after another, with their columns matched by name. */
export function joinBatches(input: Input, parts: readonly Part[], open: OpenParts, first: OpenPart): Batches {
  const keys = partitionFields(parts);

  return async function* () {
    let expected: { part: Part; columns: string[]; selected: number[]; schema: Schema; added: Field[] } | undefined;
    let bytes = 0;
    for await (const opened of open({})) {
      const { part, content } = opened;
      if (typeof content !== "function") throw otherFormat(opened, first);
      for await (const batch of blaming(opened.input, content())) {
        const columns = batch.schema.fields.map(({ name, type }) => `${show(name)} of type ${type}`);
        expected ??= { part, columns, ...plan(input, batch, keys) };
        const children = inOrder(batch.data.children, columns, expected.columns);
        if (!children) throw otherColumns(opened.input, columns, expected.part, expected.columns);
        children.push(...expected.added.map((key) => constantColumn(key, part, batch.numRows)));
        const selected = expected.selected.map((position) => children[position]);
        bytes += batch.data.byteLength;
        input.checkTableBytes(bytes);
        yield batchOf(expected.schema, batch.numRows, selected);
      }
    }
  };
}

function plan(input: Input, batch: RecordBatch, keys: Field[]): { selected: number[]; schema: Schema; added: Field[] } {
  const added = keys.filter(({ name }) => !batch.schema.names.includes(name));
  const fields = [...batch.schema.fields.map((field) => field.clone({ nullable: true })), ...added];
  const selected = input.selectColumns(fields.map(({ name }) => name));
  const schema = new Schema(
    selected.map((position) => fields[position]),
    batch.schema.metadata,
  );
  return { selected, schema, added };
}

/** Undefined if the columns are not those that are expected. */
function inOrder(children: Data[], columns: readonly string[], expected: readonly string[]): Data[] | undefined {
  if (columns.length !== expected.length) return undefined;
  const positions = expected.map((column, at) => (columns[at] === column ? at : columns.indexOf(column)));
  return positions.includes(-1) ? undefined : positions.map((position) => children[position]);
}

function partitionFields(parts: readonly Part[]): Field[] {
  return Array.from(parts[0].partition.keys(), (name) => {
    const isWhole = parts.every(({ partition }) => /^(0|-?[1-9]\d{0,8})$/.test(partition.get(name) ?? "0"));
    return new Field(name, isWhole ? new Int32() : new Utf8(), true, new Map([[ROLE, PARTITION_KEY]]));
  });
}

function constantColumn({ name, type }: Field, { partition }: Part, length: number): Data {
  const text = partition.get(name) ?? null;
  return buildColumn(type, new Array(length).fill(text !== null && type instanceof Int32 ? Number(text) : text));
}
