// The first batch with a row to learn from fixes the columns and the transform for the rest of the stream.

import { mention, say } from "../../core/message.js";
import type { Sliced } from "../../core/pacing.js";
import { fitSpace, type Input, inputOf } from "../../data/input.js";
import { invalidData } from "../../data/row-source.js";
import type { Table } from "../../data/table.js";
import type { StreamingSettings } from "./settings.js";

/** Refuses a batch that would have "standardize" map every later row to 0. */
export function requireSpread(input: Input, { k }: StreamingSettings): Input {
  const { transform } = input.space;
  if (k === 1 || transform.name !== "standardize" || transform.deviations.some((value) => value > 0)) return input;
  throw invalidData(
    say`${mention.name("inputTransform")} "standardize" is fitted to the first batch, whose rows are all the same. Start with a larger batch, or with an ${mention.name("initialModel")}.`,
  );
}

/** Undefined if every row is skipped or weighs 0, so that the stream must wait for another batch. */
export function* firstInput(
  table: Table,
  weights: Float64Array | undefined,
  settings: StreamingSettings,
): Sliced<Input | undefined> {
  const shape = { cols: table.source.cols, features: table.features, columns: table.columns };
  const plain = { ...settings, inputTransform: "none", divergence: "squaredEuclidean" } as const;
  const { source } = yield* inputOf(table, weights, plain, fitSpace(plain, shape, undefined));
  return source.count === 0 ? undefined : requireSpread(yield* inputOf(table, weights, settings, undefined), settings);
}
