// Python holds a model as its saved form, with the centres in binary.
import { runSliced } from "../../src/core/pacing.js";
import { readInput } from "../../src/data/input.js";
import type { AddedColumn } from "../../src/data/table.js";
import type { RunOptions } from "../../src/engine/run-options.js";
import { loadModel } from "../../src/estimators/load-model.js";
import type { SavedModel } from "../../src/model/format.js";
import type { Model } from "../../src/model/model.js";
import type { Block } from "./batches.js";

/** Shorter lists stay in the JSON. */
const LEAST_BINARY_LENGTH = 8;
/** Beyond this, a name for each column would outweigh the centres of sparse rows. */
const MOST_NAMED_COLUMNS = 2 ** 14;

/** A deep copy in which `convert` has replaced what it wanted to. */
function converted(value: unknown, convert: (value: object) => unknown): unknown {
  if (typeof value !== "object" || value === null) return value;
  const copy = (entry: unknown): unknown => converted(entry, convert);
  const entries = (): [string, unknown][] => Object.entries(value).map(([name, entry]) => [name, copy(entry)]);
  return convert(value) ?? (Array.isArray(value) ? value.map(copy) : Object.fromEntries(entries()));
}

const isNumbers = (value: object): value is number[] =>
  Array.isArray(value) && value.length >= LEAST_BINARY_LENGTH && value.every((item) => typeof item === "number");

/** The summary stays as it is, since Python hands it to the user. */
export function compact({ summary, ...saved }: SavedModel): SavedModel {
  return {
    ...(converted(saved, (value) => (isNumbers(value) ? new Float64Array(value) : undefined)) as SavedModel),
    summary,
  };
}

/** `options` replace the saved ones. */
export function openModel(packed: SavedModel, options?: object): Model {
  const saved = converted(packed, (value) => (value instanceof Float64Array ? Array.from(value) : undefined));
  return loadModel({ ...(saved as SavedModel), options: { ...Object(saved).options, ...options } });
}

/** The columns that the model's `transform` would add, by their names. */
export async function labelBlock(model: Model, { data }: Block, run: RunOptions): Promise<Record<string, AddedColumn>> {
  const { settings, space } = model.state;
  const input = await runSliced(readInput(data, { settings, space, weighting: "ignored" }), undefined);
  return Object.fromEntries(await model.addedColumns(input, run));
}

/** The model, as if it had been fitted on a table with this column of vectors. */
export function withFeatures(saved: SavedModel, name: string): SavedModel {
  const cols = (saved.centers as ArrayLike<number>[])[0].length;
  const columns = cols > MOST_NAMED_COLUMNS ? undefined : Array.from({ length: cols }, (_, col) => `${name}[${col}]`);
  return { ...saved, options: { ...(saved.options as object), features: name }, features: [name], columns };
}
