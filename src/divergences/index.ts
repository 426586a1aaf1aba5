import { show } from "../core/errors.js";
import { invalidOption, type Rule, rule } from "../core/options.js";
import { type CustomDivergence, checkDefinition, custom, isCustomDivergence } from "./custom.js";
import type { Divergence } from "./divergence.js";
import { generalizedI } from "./generalized-i.js";
import { itakuraSaito } from "./itakura-saito.js";
import { kl } from "./kl.js";
import { l1 } from "./l1.js";
import { logistic } from "./logistic.js";
import { spherical } from "./spherical.js";
import { squaredEuclidean } from "./squared-euclidean.js";

const BUILT_IN = {
  squaredEuclidean,
  euclidean: squaredEuclidean,
  kl,
  generalizedI,
  itakuraSaito,
  logistic,
  spherical,
  cosine: spherical,
  l1,
  manhattan: l1,
} satisfies Record<string, (smoothing: number) => Divergence>;

export type DivergenceName = keyof typeof BUILT_IN;
export type DivergenceOption = DivergenceName | CustomDivergence;

export function isDivergenceName(value: unknown): value is DivergenceName {
  return typeof value === "string" && Object.hasOwn(BUILT_IN, value);
}

export const DIVERGENCE_RULE: Rule<DivergenceOption> = rule(
  `one of ${Object.keys(BUILT_IN).map(show).join(", ")}, or the result of defineDivergence`,
  (value) => isDivergenceName(value) || isCustomDivergence(value),
  "squaredEuclidean",
);

export function createDivergence(option: DivergenceOption, smoothing: number): Divergence {
  return typeof option === "string" ? BUILT_IN[option](smoothing) : custom(option, smoothing);
}

/** Makes a Bregman divergence of your own, to pass as the `divergence` option. It runs on both backends. */
export function defineDivergence(definition: CustomDivergence): CustomDivergence {
  const divergence = checkDefinition(definition);
  if (isDivergenceName(divergence.name)) {
    throw invalidOption(`The name ${show(divergence.name)} belongs to a built-in divergence. Choose another.`);
  }
  return divergence;
}
