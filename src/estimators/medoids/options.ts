import { mention, say } from "../../core/message.js";
import { type DescribedRules, described, integer, invalidOption, oneOf } from "../../core/options.js";
import { type DistanceOption, isDivergence } from "../../divergences/distance-option.js";
import { DIVERGENCE_RULE } from "../../divergences/index.js";
import { BASE_RULES, type BaseSettings, CENTER_RULES, type SpaceOptions } from "../../fitting/model-options.js";

export interface KMedoidsOptions extends SpaceOptions {
  /** The most clusters to find. */
  k: number;
  /** "euclidean" (the default, and not squared), any divergence, a function, or "precomputed". */
  distance?: DistanceOption | undefined;
  /** "auto", the default, is "pam" up to 20,000 rows (2,000 for a function, any for a matrix), and then "clara". */
  method?: "auto" | "pam" | "clara" | undefined;
  /** The most times that PAM goes round its candidates. Default 300. */
  maxIter?: number | undefined;
  /** PAM starts this many times, and keeps the cheapest. Default 1, or up to 10 on few rows. */
  runs?: number | undefined;
  /** CLARA's samples. Default 5. */
  numSamples?: number | undefined;
  /** Rows drawn for each. Default 80 + 4k. */
  sampleSize?: number | undefined;
}

export interface MedoidsSettings extends BaseSettings {
  readonly k: number;
  readonly distance: DistanceOption;
  readonly method: "auto" | "pam" | "clara";
  readonly maxIter: number;
  readonly runs: number | undefined;
  readonly numSamples: number;
  readonly sampleSize: number | undefined;
}

export const MEDOIDS_RULES: DescribedRules<MedoidsSettings> = {
  k: CENTER_RULES.k,
  distance: described("The distance from a medoid", {
    ...DIVERGENCE_RULE,
    expected: `a function, "precomputed", ${DIVERGENCE_RULE.expected}`,
    accepts: (value) => isDivergence(value) || value === "precomputed" || typeof value === "function",
    fallback: "euclidean",
    choices: ["euclidean", "precomputed", ...DIVERGENCE_RULE.choices],
  }),
  ...BASE_RULES,
  method: described("How medoids are found", oneOf("auto", "pam", "clara")),
  maxIter: described("The most iterations", integer(0, 300)),
  runs: described("Start this many times, and keep the best", integer(1, undefined)),
  numSamples: described("CLARA's samples", integer(1, 5)),
  sampleSize: described("Rows in a sample", integer(1, undefined)),
};

/** Checks what no single option's rule can. */
export function checkMedoidsSettings(settings: MedoidsSettings): void {
  const { k, sampleSize = k } = settings;
  if (sampleSize < k)
    throw invalidOption(
      say`${mention.option("sampleSize")} is ${mention.value(sampleSize)}, but must be at least ${mention.name("k")}, which is ${k}.`,
    );
  checkUntransformed(settings);
}

export function checkUntransformed({
  distance,
  inputTransform,
}: Pick<MedoidsSettings, "distance" | "inputTransform">): void {
  if (distance === "precomputed" && inputTransform !== "none") {
    throw invalidOption(
      say`${mention.option("inputTransform")} does not apply to ${mention.name("distance")} "precomputed". Leave it out.`,
    );
  }
}
