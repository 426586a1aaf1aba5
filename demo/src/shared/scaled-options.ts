// Options in the units of the divergence, for which no one number suits all data. They come from a k-means fit.
import type { Data, Model, RunOptions } from "generalized-kmeans";
import type { EstimatorFields } from "./estimator-fields.js";

/** From the divergence of each row from its centre. */
const SCALED: Record<string, (costs: Float64Array, reference: Model) => number> = {
  // L1 grows only linearly with distance, so it takes more to keep the centres from merging.
  beta: (costs, { options }) =>
    (options.divergence === "l1" ? 2 : 0.5) / (costs.reduce((total, cost) => total + cost) / costs.length || 1),
  // A little room, or the farthest row would get a cluster to itself.
  lambda: (costs) => 1.2 * costs.reduce((most, cost) => Math.max(most, cost)) || 1,
};

/** Values for those of the chosen estimator that were left empty. Their fields show them. */
export async function scaledOptions(
  fields: EstimatorFields,
  data: Data,
  run: RunOptions,
  fitReference: () => Promise<Model>,
): Promise<Record<string, number>> {
  const { estimator, options } = fields;
  const wanted = Object.keys(SCALED).filter((name) => name in estimator.options && !(name in options));
  if (wanted.length === 0) return {};
  const reference = await fitReference();
  const { distances } = await reference.nearest(data, 1, run);
  const costs = distances.filter((cost) => !Number.isNaN(cost));
  const values = wanted.map((name) => [name, Number(SCALED[name](costs, reference).toPrecision(2))] as const);
  for (const [name, value] of values) fields.showUsed(name, value);
  return Object.fromEntries(values);
}
