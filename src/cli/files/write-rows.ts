import type { Model } from "../../index.js";
import type { WriteFormat } from "../../io/index.js";
import { writeTable } from "../../node.js";
import { pick } from "../flag-types.js";
import { RUN_FLAGS, type Values } from "../flags.js";
import { encodeTables, invalidOption, outputFormat } from "../internals.js";
import { printable, writeOut } from "../terminal.js";
import { labelledRows } from "./labelled-rows.js";
import type { Source } from "./source.js";

export type RowWriter = (path: string, model: Model, source: Source) => Promise<void>;

function formatFor(output: string, given: WriteFormat | undefined): WriteFormat {
  if (output !== "-") return given ?? outputFormat(output);
  if (process.stdout.isTTY && (given === "arrow" || given === "parquet")) {
    throw invalidOption(`A terminal cannot show ${given}. Name a file with --output, or redirect it.`);
  }
  return given ?? "csv";
}

/** Checks at once that rows can be written to `output`, and returns what will write them. */
export function rowWriter(output: string, values: Values): RowWriter {
  const format = formatFor(output, values.outputFormat);
  return async (path, model, source) => {
    const rows = labelledRows(model, source, format === "csv" || format === "tsv", pick(values, RUN_FLAGS));
    if (path !== "-") return writeTable(path, rows, { format });
    const decoder = new TextDecoder();
    for await (const bytes of encodeTables(rows, { format })) {
      await writeOut(
        process.stdout.isTTY ? decoder.decode(bytes, { stream: true }).replace(/[^\n\t]+/g, printable) : bytes,
      );
    }
  };
}
