import { sum } from "../core/matrix.js";
import type { Execution } from "../engine/engine.js";
import type { PassClustering, Passes } from "../fitting/batches/passes.js";
import type { Clustering } from "../fitting/lloyd.js";
import type { BaseSettings } from "../fitting/model-options.js";
import type { ModelState } from "./state.js";
import type { Summary } from "./summary.js";

export function summarize(
  { k }: BaseSettings & { readonly k?: number },
  { centers, cost, costHistory, converged, weights, method }: Omit<Clustering, "labels">,
  clusterSizes: number[],
  skippedRows: number,
  execution: Execution,
  rows = sum(clusterSizes) + skippedRows,
): Summary {
  const warnings: string[] = [];
  if (k !== undefined && centers.rows < k) {
    const cause = cost === 0 ? "the data has no more distinct rows" : "the others were empty or could not be formed";
    warnings.push(`Found ${centers.rows} of the ${k} clusters asked for: ${cause}.`);
  }
  if (skippedRows > 0) {
    warnings.push(`Left out ${skippedRows} of ${rows} rows for a missing value.`);
  }
  return {
    cost,
    ...(method && { method }),
    iterations: costHistory.length,
    converged,
    costHistory: [...costHistory],
    clusterSizes,
    clusterWeights: Array.from(weights),
    skippedRows,
    warnings,
    ...execution,
  };
}

/** What a model that was fitted in passes is made of, but for its labels. */
export function stateOf<Settings extends BaseSettings>(
  { space, statistics }: Passes,
  settings: Settings,
  outcome: PassClustering,
): ModelState<Settings> {
  const { centers, clusterSizes, execution } = outcome;
  return {
    settings,
    space,
    centers,
    summary: summarize(settings, outcome, clusterSizes, statistics.skippedRows, execution),
  };
}
