import { show } from "../core/errors.js";
import { invalidOption, type Rule } from "../core/options.js";
import { type CustomDivergence, checkDefinition, custom, isCustomDivergence } from "./custom.js";
import type { Divergence } from "./divergence.js";
import { generalizedI } from "./generalized-i.js";
import { itakuraSaito } from "./itakura-saito.js";
import { kl } from "./kl.js";
import { l1 } from "./l1.js";
import { logistic } from "./logistic.js";
import { spherical } from "./spherical.js";
import { squaredEuclidean } from "./squared-euclidean.js";

const BUILT_IN = { squaredEuclidean, kl, generalizedI, itakuraSaito, logistic, spherical, l1 };
const ALIASES = { euclidean: "squaredEuclidean", cosine: "spherical", manhattan: "l1" } as const;

const BY_NAME: Record<string, (smoothing: number) => Divergence> = { ...BUILT_IN };
for (const [alias, name] of Object.entries(ALIASES)) BY_NAME[alias] = BUILT_IN[name];

export type DivergenceName = keyof typeof BUILT_IN | keyof typeof ALIASES;
export type DivergenceOption = DivergenceName | CustomDivergence;

export function isDivergenceName(value: unknown): value is DivergenceName {
  return typeof value === "string" && Object.hasOwn(BY_NAME, value);
}

export const DIVERGENCE_RULE = {
  expected: `one of ${Object.keys(BY_NAME).map(show).join(", ")}, or the result of defineDivergence`,
  accepts: (value) => isDivergenceName(value) || isCustomDivergence(value),
  fallback: "squaredEuclidean",
  type: "choice",
  choices: Object.keys(BUILT_IN),
  aliases: ALIASES,
} satisfies Rule<DivergenceOption>;

export function createDivergence(option: DivergenceOption, smoothing: number): Divergence {
  return typeof option === "string" ? BY_NAME[option](smoothing) : custom(option, smoothing);
}

/** Makes a Bregman divergence of your own, to pass as the `divergence` option. It runs on both backends. */
export function defineDivergence(definition: CustomDivergence): CustomDivergence {
  const divergence = checkDefinition(definition);
  if (isDivergenceName(divergence.name)) {
    throw invalidOption(`The name ${show(divergence.name)} belongs to a built-in divergence. Choose another.`);
  }
  return divergence;
}
