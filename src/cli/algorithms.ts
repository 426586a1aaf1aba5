import type { DivergenceName } from "../index.js";
import type { EstimatorDescription } from "./internals.js";
import { createDivergence, ESTIMATORS } from "./internals.js";

/** An estimator's alias. */
export type Algorithm = string;

export const ALGORITHM_NAMES = ESTIMATORS.map(({ alias }) => alias);
export const ALGORITHM_ALIASES = Object.fromEntries(ESTIMATORS.map(({ name, alias }) => [name, alias]));

/** Flags that a stream takes beside its options. */
const STREAM_OPTIONS = ["initialModel", "batchSize"];

export function descriptionOf(algorithm: Algorithm): EstimatorDescription {
  return ESTIMATORS[ALGORITHM_NAMES.indexOf(algorithm)];
}

/** The estimator checks the options. */
export function createEstimator(algorithm: Algorithm, options: object): ReturnType<EstimatorDescription["create"]> {
  return descriptionOf(algorithm).create(options);
}

export function algorithmsWith(option: string): Algorithm[] {
  return ESTIMATORS.filter(
    ({ options, supports }) => Object.hasOwn(options, option) || (supports.streams && STREAM_OPTIONS.includes(option)),
  ).map(({ alias }) => alias);
}

/** Why a fit cannot read its rows in batches, as the flag that rules it out. */
export function batchObstacle(algorithm: Algorithm, divergence: DivergenceName | undefined): string | undefined {
  const { batches, streams } = descriptionOf(algorithm).supports;
  if (!batches) return `--algorithm ${algorithm}`;
  const needsMedians = divergence && createDivergence(divergence, 0).centerRule === "median";
  return needsMedians && !streams ? `--divergence ${divergence}` : undefined;
}
