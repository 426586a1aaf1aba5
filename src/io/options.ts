import type { Details } from "../core/message.js";
import { integer, oneOf, type Rules, resolveOptions, rule } from "../core/options.js";

export const WRITE_FORMATS = ["csv", "tsv", "json", "jsonl", "arrow", "parquet"] as const;
const ARRAY_FORMATS = ["npy", "npz", "safetensors", "fvecs", "ivecs", "bvecs"] as const;
export const READ_FORMATS = [...WRITE_FORMATS, "text", "libsvm", "word2vec", "xlsx", ...ARRAY_FORMATS] as const;

export type WriteFormat = (typeof WRITE_FORMATS)[number];
export type ReadFormat = (typeof READ_FORMATS)[number];
export type DecimalMark = "." | ",";

export interface ReadOptions {
  /** Found from the content, then the extension, if not given. `"text"` is whitespace-separated. */
  format?: ReadFormat;
  /** Read only these columns, in this order. Digits in them are numbers, even if quoted or padded with zeros. */
  columns?: readonly string[];
  /** Read all but these columns. */
  exclude?: readonly string[];
  /** With `columns` or `exclude`: keep the rest too, in the file's order, as text where they mix numbers and words. */
  keepOtherColumns?: boolean;
  /** Columns of a text or JSON file to read as text, whatever they hold. */
  textColumns?: readonly string[];
  /** Read every cell of delimited text as it is spelled, to write it back unchanged. */
  verbatim?: boolean;
  /** One character. A space stands for any run of spaces and tabs. */
  delimiter?: string;
  decimal?: DecimalMark;
  /** A label that `TextDecoder` knows, such as `"windows-1251"`. */
  encoding?: string;
  /** Whether the first row holds the column names. */
  header?: boolean;
  /** Under a header that is one name short: whether each row begins with its name, or else ends in an unnamed cell. */
  rowNames?: boolean;
  /** Whether every line that starts with # is a comment, or none is. By default those are that look like one. */
  comments?: boolean;
  /** Whether the last row holds totals, and so is left out. */
  footer?: boolean;
  /** How many lines to skip at the top. */
  skipRows?: number;
  /** Lines to skip anywhere, counted from 1. */
  skipLines?: readonly number[];
  /** Whether a row of delimiters alone is a row of missing values, as pandas means it, and not a blank line. */
  keepEmptyRows?: boolean;
  /** More spellings of a missing value. */
  missing?: readonly string[];
  /** What the outer keys of a JSON object of objects are. */
  orient?: "columns" | "index";
  /** The sheet of a workbook: its name, or its position from 1. By default the first that holds a table of numbers. */
  sheet?: string | number;
  /** The name of the array to read from an .npz or .safetensors file that has several. */
  array?: string;
  /** For libsvm: how many columns the vectors have. By default the largest index tells. */
  dimensions?: number;
  /** For libsvm: the index of the first column. By default 1, unless the file has an index of 0. */
  firstIndex?: 0 | 1;
  /** The most data to hold at once: the whole table, or one batch. 2 GiB by default. */
  maxBytes?: number;
  /** Hears, once each, of what was assumed or skipped. */
  onWarning?: (message: string) => void;
  /** Hears the same, with the fields that an error has. */
  onWarningDetails?: (warning: Details) => void;
  /** Hears of all that the file holds and the table does not, such as "its comments". */
  onOmission?: (what: string) => void;
  signal?: AbortSignal;
}

export interface WriteOptions {
  format?: WriteFormat;
  /** For CSV. */
  delimiter?: string;
  /** For CSV and TSV. */
  decimal?: DecimalMark;
}

const optional = (expected: string, accepts: (value: unknown) => boolean) => rule(expected, accepts, undefined);
const isCount = (value: unknown): boolean => Number.isSafeInteger(value) && (value as number) >= 0;
const FLAG = optional("true or false", (value) => typeof value === "boolean");
const STRINGS = optional("an array of strings", (value) => Array.isArray(value) && value.every(isString));
const CALLBACK = optional("a function", (value) => typeof value === "function");
const DECIMAL = oneOf(".", ",");
const DELIMITER = optional(
  "one character other than a quote or a line break",
  (value) => isString(value) && /^[^"\r\n]$/.test(value),
);

const READ_RULES: Rules<Record<keyof ReadOptions, unknown>> = {
  format: oneOf(...READ_FORMATS),
  columns: optional(
    "an array of one or more names",
    (value) => STRINGS.accepts(value) && (value as string[]).length > 0,
  ),
  exclude: STRINGS,
  keepOtherColumns: FLAG,
  textColumns: STRINGS,
  verbatim: FLAG,
  delimiter: DELIMITER,
  decimal: DECIMAL,
  encoding: optional('the name of an encoding, such as "windows-1252"', isEncoding),
  header: FLAG,
  rowNames: FLAG,
  comments: FLAG,
  footer: FLAG,
  skipRows: integer(0, undefined),
  skipLines: optional("an array of line numbers", (value) => Array.isArray(value) && value.every(isCount)),
  keepEmptyRows: FLAG,
  missing: STRINGS,
  orient: oneOf("columns", "index"),
  sheet: optional("a name, or a position from 1", (value) => isString(value) || (isCount(value) && value !== 0)),
  array: optional("a name", isString),
  dimensions: integer(1, undefined),
  firstIndex: optional("0 or 1", (value) => value === 0 || value === 1),
  maxBytes: optional("a positive number", (value) => typeof value === "number" && value > 0),
  onWarning: CALLBACK,
  onWarningDetails: CALLBACK,
  onOmission: CALLBACK,
  signal: optional("an AbortSignal", (value) => value instanceof AbortSignal),
};

const WRITE_RULES: Rules<Record<keyof WriteOptions, unknown>> = {
  format: oneOf(...WRITE_FORMATS),
  delimiter: DELIMITER,
  decimal: DECIMAL,
};

// The rules' defaults go unused: what an option leaves open is found from the file.
export function checkReadOptions(options: ReadOptions): void {
  resolveOptions(options, READ_RULES);
}

export function checkWriteOptions(options: WriteOptions): void {
  resolveOptions(options, WRITE_RULES);
}

function isString(value: unknown): value is string {
  return typeof value === "string";
}

function isEncoding(value: unknown): boolean {
  try {
    return isString(value) && Boolean(new TextDecoder(value));
  } catch {
    return false;
  }
}
