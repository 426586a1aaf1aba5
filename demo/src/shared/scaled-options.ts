// Options in the units of the divergence, for which no one number suits all data. They come from a k-means fit.
import type { Model } from "generalized-kmeans";
import type { EstimatorFields } from "./estimator-fields.js";

/** From the mean divergence of a row from its centre. */
const SCALED: Record<string, (meanCost: number, reference: Model) => number> = {
  // L1 grows only linearly with distance, so it takes more to keep the centres from merging.
  beta: (meanCost, { options }) => (options.divergence === "l1" ? 2 : 0.5) / meanCost,
  // In a plane, the farthest of n rows of a round cluster is about ln n times as far as the mean one.
  lambda: (meanCost) => 12 * meanCost,
};

/** Values for those of the chosen estimator that were left empty. Their fields show them. */
export async function scaledOptions(
  fields: EstimatorFields,
  fitReference: () => Promise<Model>,
): Promise<Record<string, number>> {
  const { estimator, options } = fields;
  const wanted = Object.keys(SCALED).filter((name) => name in estimator.options && !(name in options));
  if (wanted.length === 0) return {};
  const reference = await fitReference();
  const { cost, clusterSizes } = reference.summary;
  const meanCost = cost / clusterSizes.reduce((total, size) => total + size) || 1;
  const values = wanted.map((name) => [name, Number(SCALED[name](meanCost, reference).toPrecision(2))] as const);
  for (const [name, value] of values) fields.showUsed(name, value);
  return Object.fromEntries(values);
}
