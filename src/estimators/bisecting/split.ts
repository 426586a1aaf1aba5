import type { Dataset } from "../../engine/dataset.js";
import type { Rules } from "../../options.js";
import type { Random } from "../../random.js";
import { type Clustering, type LloydOptions, lloyd } from "../lloyd.js";
import { ITERATION_RULES, type IterationOptions, type IterationSettings } from "../model-options.js";
import { seedCenters } from "../seeding/index.js";

/** The options of an estimator that decides for itself what becomes of an empty cluster. */
export type FillingOptions = Omit<IterationOptions, "emptyClusterStrategy">;
export type FillingSettings = Omit<IterationSettings, "emptyClusterStrategy">;

const { emptyClusterStrategy: _, ...fillingRules } = ITERATION_RULES;
export const FILLING_RULES: Rules<FillingSettings> = fillingRules;

export function reseeding({ maxIter, tol }: Pick<FillingSettings, "maxIter" | "tol">): LloydOptions {
  return { maxIter, tol, emptyClusterStrategy: "reseed" };
}

/** The cheapest of `runs` seeded 2-means. Undefined if the rows cannot be told apart. */
export async function splitInTwo(
  data: Dataset,
  settings: FillingSettings,
  random: Random,
  runs = 1,
): Promise<Clustering | undefined> {
  let best: Clustering | undefined;
  for (let run = 0; run < runs; run++) {
    const halves = await lloyd(data, await seedCenters(data, settings, { k: 2, random }), reseeding(settings));
    if (halves.centers.rows === 2 && (!best || halves.cost < best.cost)) best = halves;
  }
  return best;
}
