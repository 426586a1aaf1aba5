import type { DescribedRules } from "../core/options.js";
import type { LloydOptions } from "./lloyd.js";
import { ITERATION_RULES, type IterationOptions, type IterationSettings } from "./model-options.js";

/** The options of an estimator that decides for itself what becomes of an empty cluster. */
export type FillingOptions = Omit<IterationOptions, "emptyClusterStrategy">;
export type FillingSettings = Omit<IterationSettings, "emptyClusterStrategy">;

const { emptyClusterStrategy: _, ...fillingRules } = ITERATION_RULES;
export const FILLING_RULES: DescribedRules<FillingSettings> = fillingRules;

export function reseeding({ maxIter, tol }: Pick<FillingSettings, "maxIter" | "tol">): LloydOptions {
  return { maxIter, tol, emptyClusterStrategy: "reseed" };
}
