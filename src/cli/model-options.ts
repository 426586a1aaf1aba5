// From flags to an estimator's options.

import { type Algorithm, algorithmsWith } from "./algorithms.js";
import { flagOf, pick } from "./flag-types.js";
import { MODEL_FLAGS, type Values } from "./flags.js";
import { invalidOption } from "./internals.js";
import type { ModelValues } from "./model-flags.js";

export function modelOptions(values: Values): ModelValues {
  const { standardize, inputTransform = "standardize" } = values;
  if (standardize && inputTransform !== "standardize") {
    throw invalidOption(`--standardize and --input-transform ${inputTransform} cannot be combined. Leave one out.`);
  }
  return {
    // Real tables have gaps. A model to go on from brings its own rule.
    ...(values.initialModel === undefined && { handleInvalid: "skip" }),
    ...pick(values, MODEL_FLAGS),
    ...(standardize && { inputTransform }),
  };
}

export function checkApplicable(algorithm: Algorithm, options: ModelValues): void {
  for (const option of Object.keys(options)) {
    const takers = algorithmsWith(option);
    if (takers.includes(algorithm)) continue;
    const bounds = ["minK", "maxK"].filter((bound) => algorithmsWith(bound).includes(algorithm)).map(flagOf);
    const range = `${bounds.length > 1 ? "between" : "up to"} ${bounds.join(" and ")}`;
    const advice = option === "k" && bounds.length > 0 ? `It chooses k ${range}` : `It is for ${takers.join(", ")}`;
    throw invalidOption(`${flagOf(option)} does not apply to --algorithm ${algorithm}. ${advice}.`);
  }
  if (
    algorithmsWith("k").includes(algorithm) &&
    (options.k ?? options.initialCenters ?? options.initialModel) === undefined
  ) {
    throw invalidOption(
      "fit needs the number of clusters, such as -k 3. To choose one, try gkmeans elbow or --algorithm xmeans.",
    );
  }
}
