import type { Schema } from "apache-arrow";
import type { Encoder } from "../encoder.js";
import { jsonSpeller } from "./spell.js";
import { spellRows } from "./write-rows.js";

/** One record on each line, inside an array for JSON. */
export function jsonEncoder(schema: Schema, format: "json" | "jsonl"): Encoder {
  const spellers = schema.fields.map((field) => {
    const [key, spell] = [JSON.stringify(field.name), jsonSpeller(field)];
    return (value: unknown) => `${key}:${spell(value)}`;
  });
  let rows = 0;

  function joinRow(members: string[]): string {
    const record = `{${members.join(",")}}`;
    return format === "jsonl" ? `${record}\n` : `${rows++ === 0 ? "[" : ","}\n${record}`;
  }

  return {
    write: (batch) => spellRows(batch, spellers, joinRow),
    finish: () => (format === "jsonl" ? [] : [rows === 0 ? "[]\n" : "\n]\n"]),
  };
}
