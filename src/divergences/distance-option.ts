// The `distance` option of KMedoids and the silhouette. Unlike `divergence`, its "euclidean" is not squared.

import { mention, say } from "../core/message.js";
import { invalidOption } from "../core/options.js";
import { isCustomDivergence } from "./custom.js";
import { createDivergence, DIVERGENCE_RULE, type DivergenceOption } from "./index.js";

/** The distance of a row from a medoid: a finite number of 0 or more. The arrays are reused, so do not keep them. */
export type DistanceFunction = (row: Float64Array, medoid: Float64Array) => number;

export type DistanceOption = DivergenceOption | DistanceFunction | "precomputed";

export function isDivergence(distance: unknown): distance is DivergenceOption {
  return DIVERGENCE_RULE.accepts(distance);
}

/** The divergence that the engine loads the rows with. */
export function divergenceFor(distance: DistanceOption): DivergenceOption {
  return distance !== "euclidean" && isDivergence(distance) ? distance : "squaredEuclidean";
}

export function sameDivergence(a: DivergenceOption, b: DivergenceOption): boolean {
  const identify = (option: DivergenceOption): unknown =>
    isCustomDivergence(option) ? option : createDivergence(option, 0).name;
  return identify(a) === identify(b);
}

/** The user's options with both `distance` and `divergence` set, if one was. Their rules check them afterwards. */
export function pairDistance(options: unknown): unknown {
  const { distance, divergence }: { distance?: DistanceOption; divergence?: unknown } = Object(options);
  if (distance === undefined) {
    if (!isDivergence(divergence)) return options;
    return { ...(options as object), distance: divergence === "euclidean" ? "squaredEuclidean" : divergence };
  }
  if (divergence === undefined) return { ...(options as object), divergence: divergenceFor(distance) };
  if (!isDivergence(divergence) || sameDivergence(divergence, divergenceFor(distance))) return options;
  throw invalidOption(
    say`${mention.option("distance", "Options distance")} and ${mention.name("divergence")} disagree. Give only one of them.`,
  );
}
