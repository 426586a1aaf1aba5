import { pow } from "../../core/math.js";
import { type DescribedRules, described, isList, oneOf, real } from "../../core/options.js";
import {
  BASE_RULES,
  type BaseSettings,
  CENTER_RULES,
  type CenterSettings,
  ITERATION_RULES,
} from "../../fitting/model-options.js";
import type { InitSettings } from "../../fitting/seeding/index.js";

export interface StreamingSettings extends BaseSettings, CenterSettings, InitSettings {
  readonly initialWeights: readonly number[] | undefined;
  /** Follows from `halfLife`, if there is one. */
  readonly decayFactor: number;
  readonly halfLife: number | undefined;
  readonly timeUnit: "batches" | "points";
}

const isWeight = (value: unknown): boolean => typeof value === "number" && value >= 0 && value <= 1e50;

export const STREAMING_RULES: DescribedRules<StreamingSettings> = {
  ...CENTER_RULES,
  ...BASE_RULES,
  initMode: ITERATION_RULES.initMode,
  initSteps: ITERATION_RULES.initSteps,
  initialWeights: described("The weight of each initial centre", {
    expected: "a list of numbers from 0 to 1e50",
    accepts: (value) => isList(value) && Array.from(value).every(isWeight),
    fallback: undefined,
    type: "numbers",
  }),
  decayFactor: described(
    "The fraction of its weight that a cluster keeps for each unit of time",
    real("a number from 0 to 1", (value) => value >= 0 && value <= 1, 1),
  ),
  halfLife: described(
    "The time in which weights halve",
    real("a number above 0", (value) => value > 0, undefined),
  ),
  timeUnit: described("The unit of time", oneOf("batches", "points")),
};

/** The fraction of its weight that a cluster keeps when a batch of this weight arrives. */
export function decayOver(weight: number, { decayFactor, halfLife, timeUnit }: StreamingSettings): number {
  const time = timeUnit === "points" ? weight : 1;
  return halfLife === undefined ? pow(decayFactor, time) : pow(0.5, time / halfLife);
}
