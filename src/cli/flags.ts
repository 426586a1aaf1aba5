// Every flag. One that sets an option of the library has that option's name, and the library checks its value.

import { ALGORITHM_ALIASES, ALGORITHM_NAMES } from "./algorithms.js";
import {
  choice,
  type Flag,
  type Flags,
  names,
  number,
  numbers,
  repeated,
  text,
  toggle,
  type ValuesOf,
} from "./flag-types.js";
import { READ_FORMATS, WRITE_FORMATS } from "./internals.js";
import { MODEL_FLAGS, type ModelValues } from "./model-flags.js";

const DELIMITER_NAMES = new Map([
  ["tab", "\t"],
  ["\\t", "\t"],
  ["space", " "],
]);

const delimiter: Flag<string> = {
  ...text("CHAR", 'What separates cells: one character, "tab" or "space"'),
  parse: (value) => DELIMITER_NAMES.get(value) ?? value,
};

export const COMMAND_FLAGS = {
  algorithm: { ...choice(ALGORITHM_NAMES, "The estimator", ALGORITHM_ALIASES), short: "a" },
  columns: { ...names("The columns to cluster. By default the numeric ones, without an index or id"), short: "c" },
  exclude: { ...names("Columns to leave out"), short: "x" },
  standardize: toggle("Scale each column to mean 0 and deviation 1"),
  model: { ...text("FILE", "Save the model as JSON"), short: "m" },
  output: {
    ...text("FILE", "Write the rows with their clusters. - is standard output"),
    short: "o",
    // Taken as a file, it would replace the one that standard output is being appended to.
    parse: (path: string) => (path === "/dev/stdout" ? "-" : path),
  },
  outputFormat: choice(WRITE_FORMATS, "The output's format, if its name does not tell"),
  plot: text("FILE.svg", "Draw the result"),
  json: toggle("Print the result as one JSON object"),
  stream: toggle("Read the file in batches, whatever its size. --no-stream reads it whole"),
  quiet: { ...toggle("Print no notes and no progress"), short: "q" },
};

export { MODEL_FLAGS };

export const READ_FLAGS = {
  format: choice(READ_FORMATS, "The input's format, if it is not recognised"),
  delimiter,
  decimal: text("CHAR", 'The decimal mark: "." or ","'),
  encoding: text("NAME", "Such as windows-1251"),
  header: toggle("The first row holds the names, or with --no-header it does not"),
  rowNames: toggle("Under a header that is one name short, each row begins with its name"),
  comments: toggle("Every line that starts with # is a comment, or with --no-comments none is"),
  footer: toggle("Leave out a last row of totals, or with --no-footer keep it"),
  skipRows: number("Lines to skip at the top"),
  skipLines: numbers("Lines to skip anywhere, counted from 1"),
  keepEmptyRows: toggle("Take a row of empty cells for missing values, not for a blank line"),
  missing: repeated("TEXT", "Another spelling of a missing value. May be repeated"),
  textColumns: names("Columns to read as text, whatever they hold"),
  orient: choice(["columns", "index"], "What the outer keys of a JSON object of objects are"),
  sheet: text("NAME", "The sheet of a workbook, by name or by position from 1"),
  array: text("NAME", "The array of an .npz or .safetensors file"),
  dimensions: number("How many columns the vectors of a libsvm file have"),
  firstIndex: number("Whether the indices of a libsvm file start at 0 or 1"),
  maxBytes: number("The most data to hold at once"),
};

export const RUN_FLAGS = {
  backend: { ...choice(["auto", "webgpu", "cpu"], "Where the work runs"), short: "b" },
  threads: number("CPU threads"),
  pruning: toggle("Skip what bounds rule out, or with --no-pruning do not"),
  assignmentStrategy: choice(["auto", "broadcast", "chunked"], "How centres are laid out"),
  chunkSize: number("Centres in each chunk"),
  maxBufferBytes: number("The largest GPU buffer"),
};

const INFO_FLAGS = { benchmark: toggle("Time two fits on both backends, and compare the models") };

export const FLAGS = { ...COMMAND_FLAGS, ...INFO_FLAGS, ...MODEL_FLAGS, ...READ_FLAGS, ...RUN_FLAGS };

export type Values = ValuesOf<typeof COMMAND_FLAGS & typeof INFO_FLAGS & typeof READ_FLAGS & typeof RUN_FLAGS> &
  ModelValues;

/** The named flags, as a group. */
export function flagsNamed(...wanted: string[]): Record<string, Flag> {
  return Object.fromEntries(wanted.map((name) => [name, (FLAGS as Flags)[name]]));
}
