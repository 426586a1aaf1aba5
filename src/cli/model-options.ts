// From flags to an estimator's options.
import { type Algorithm, algorithmsWith } from "./algorithms.js";
import { flagOf, pick, type ValuesOf } from "./flag-types.js";
import { MODEL_FLAGS, type Values } from "./flags.js";
import { invalidOption } from "./internals.js";

type ModelValues = ValuesOf<typeof MODEL_FLAGS>;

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
    const advice = option === "k" ? "It chooses k between --min-k and --max-k" : `It is for ${takers.join(", ")}`;
    throw invalidOption(`${flagOf(option)} does not apply to --algorithm ${algorithm}. ${advice}.`);
  }
  if (algorithm !== "xmeans" && (options.k ?? options.initialCenters ?? options.initialModel) === undefined) {
    throw invalidOption(
      "fit needs the number of clusters, such as -k 3. To choose one, try gkmeans elbow or --algorithm xmeans.",
    );
  }
}
