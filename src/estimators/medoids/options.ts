import { integer, invalidOption, oneOf, type Rules, rule } from "../../core/options.js";
import { DIVERGENCE_RULE } from "../../divergences/index.js";
import {
  BASE_RULES,
  type BaseSettings,
  CENTER_RULES,
  resolveSettings,
  type SpaceOptions,
} from "../../fitting/model-options.js";
import { type DistanceOption, isDivergence, pairDistance } from "./distance-option.js";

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

export const MEDOIDS_RULES: Rules<MedoidsSettings> = {
  k: CENTER_RULES.k,
  distance: rule(
    `a function, "precomputed", ${DIVERGENCE_RULE.expected}`,
    (value) => isDivergence(value) || value === "precomputed" || typeof value === "function",
    "euclidean",
  ),
  ...BASE_RULES,
  method: oneOf("auto", "pam", "clara"),
  maxIter: integer(0, 300),
  runs: integer(1, undefined),
  numSamples: integer(1, 5),
  sampleSize: integer(1, undefined),
};

export function resolveMedoidsSettings(options: KMedoidsOptions): MedoidsSettings {
  const settings = resolveSettings(pairDistance(options), MEDOIDS_RULES);
  const { k, distance, inputTransform, sampleSize = k } = settings;
  if (sampleSize < k) throw invalidOption(`Option sampleSize is ${sampleSize}, but must be at least k, which is ${k}.`);
  if (distance === "precomputed" && inputTransform !== "none") {
    throw invalidOption('Option inputTransform does not apply to distance "precomputed". Leave it out.');
  }
  return settings;
}
