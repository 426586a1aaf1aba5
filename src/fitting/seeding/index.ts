import type { Matrix } from "../../core/matrix.js";
import type { Dataset } from "../../engine/dataset.js";
import { annealed } from "./annealing.js";
import { parallelPlusPlus } from "./parallel.js";
import { plusPlus, type SeedingOptions } from "./plus-plus.js";
import { randomRows } from "./random-rows.js";

export interface InitSettings {
  /** "auto" leaves the choice to the estimator. Where that seeds at all, it uses k-means++. */
  readonly initMode: "auto" | "k-means++" | "k-means||" | "random";
  readonly initSteps: number;
}

function seedRows(data: Dataset, { initMode, initSteps }: InitSettings, options: SeedingOptions): Promise<Matrix> {
  if (initMode === "random") return randomRows(data, options);
  return initMode === "k-means||" ? parallelPlusPlus(data, options, initSteps) : plusPlus(data, options);
}

/** k different centres, or as many as there are different rows. They are rows, unless iterations would freeze there. */
export async function seedCenters(
  data: Dataset,
  settings: InitSettings & { readonly maxIter: number },
  options: SeedingOptions,
): Promise<Matrix> {
  const seeds = await seedRows(data, settings, options);
  return settings.maxIter > 0 ? annealed(data, seeds) : seeds;
}
