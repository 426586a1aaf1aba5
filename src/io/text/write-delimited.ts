import type { Field, Schema } from "apache-arrow";
import { isNumberType, withoutDictionary } from "../columns/types.js";
import type { Encoder } from "../encoder.js";
import { DECIMAL_MARK, DELIMITER, SPELLED_NAME } from "../metadata.js";
import type { WriteOptions } from "../options.js";
import { escapeFormula } from "./formulas.js";
import { textSpeller } from "./spell.js";
import { spellRows } from "./write-rows.js";

/** A spreadsheet may split on a delimiter other than ours, and so find a formula in the middle of a cell. */
const NEEDS_QUOTES = /["\r\n]|^\s|\s$|[,;\t]\s*[=+\-@]/;

export function delimitedEncoder(schema: Schema, options: WriteOptions): Encoder {
  const decimal = options.decimal ?? schema.metadata.get(DECIMAL_MARK) ?? ".";
  const delimiter = options.delimiter ?? schema.metadata.get(DELIMITER) ?? (options.decimal === "," ? ";" : ",");

  const quote = (text: string) =>
    text.includes(delimiter) || NEEDS_QUOTES.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  // A row of empty cells would be taken for a blank line.
  const joinRow = (cells: string[]) => `${cells.some(Boolean) ? "" : '""'}${cells.join(delimiter)}\n`;

  function cellSpeller(field: Field): (value: unknown) => string {
    const spell = textSpeller(field);
    const finish = isNumberType(withoutDictionary(field).type)
      ? (text: string) => (decimal === "." && delimiter === "," ? text : quote(text.replace(".", decimal)))
      : (text: string) => quote(escapeFormula(text));
    return (value) => (value === null ? "" : finish(spell(value as never)));
  }

  const spellers = schema.fields.map(cellSpeller);
  const header = [
    joinRow(schema.fields.map((field) => quote(escapeFormula(field.metadata.get(SPELLED_NAME) ?? field.name)))),
  ];
  return {
    *write(batch) {
      yield* header.splice(0);
      yield* spellRows(batch, spellers, joinRow);
    },
    finish: () => header,
  };
}
