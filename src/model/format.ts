import { toArrays } from "../core/matrix.js";
import { plainCopy } from "../core/plain-copy.js";
import { isCustomDivergence } from "../divergences/custom.js";
import { toSaved } from "./field.js";
import type { ModelState } from "./state.js";

export const FORMAT_NAME = "generalized-kmeans";

/** Raise this only for a change that older releases would misread, and keep every earlier version readable. */
export const FORMAT_VERSION = 1;

/** A model as plain data. docs/saving.md describes the fields. */
export interface SavedModel {
  readonly format: typeof FORMAT_NAME;
  readonly version: number;
  readonly estimator: string;
  readonly [field: string]: unknown;
}

/** Code cannot be saved, so an option that is code is saved as its name. */
function savedOption(value: unknown): unknown {
  return isCustomDivergence(value)
    ? { custom: value.name }
    : typeof value === "function"
      ? { function: value.name }
      : value;
}

/** `parts` are the fields that only this kind of model has. */
export function saveState(
  estimator: string,
  { settings, space, centers, summary }: ModelState,
  parts: object,
): SavedModel {
  const options = Object.entries(settings).filter(([, value]) => value !== undefined);
  const { divergence, transform, features, columns } = space;
  return {
    format: FORMAT_NAME,
    version: FORMAT_VERSION,
    estimator,
    options: plainCopy(Object.fromEntries(options.map(([name, value]) => [name, savedOption(value)]))),
    ...(toSaved({
      smoothing: divergence.smoothing,
      transform,
      features,
      columns,
      centers: toArrays(centers),
      ...parts,
      summary,
    }) as object),
  };
}
