import { log } from "../../core/math.js";
import { sum } from "../../core/matrix.js";
import type { Random } from "../../core/random.js";
import type { Dataset } from "../../engine/dataset.js";
import type { Clustering } from "../../fitting/lloyd.js";
import { varyingColumns } from "../../fitting/varying-columns.js";
import { familyOf } from "./families.js";
import type { KScore } from "./model.js";

export type Criterion = "auto" | "bic" | "aic";

/** A perfect fit has an infinite likelihood, so a cost counts as at least this fraction of the first clustering's. */
const LEAST_COST_SHARE = 2 ** -100;
/** Bounds on the cost for each row, which keep the logarithms finite. */
const LEAST_COST = 1e-290;
const MOST_COST = 1e240;

/** A weight counts as that many rows, unless the weights average below 1. Then they are scaled up to average 1. */
export function observationsIn({ count, weights }: Dataset): number {
  return Math.max(count, weights ? sum(weights) : 0);
}

export async function scorerFor(
  data: Dataset,
  first: Clustering,
  criterion: Criterion,
  random: Random,
): Promise<(clustering: Clustering) => KScore> {
  const family = await familyOf(data, random);
  const d = varyingColumns(data);
  const n = observationsIn(data);
  const total = sum(first.weights);
  const perRow = (cost: number): number => Math.min(MOST_COST, cost / total);
  const floor = Math.max(LEAST_COST, perRow(first.cost) * LEAST_COST_SHARE);
  return ({ centers: { rows: k }, cost, weights }) => {
    const shares = weights.map((weight) => weight / total);
    const mixing = n * sum(shares.map((share) => (share > 0 ? share * log(share) : 0)));
    const logLikelihood = mixing + family(n * Math.max(floor, perRow(cost)), n, Math.max(1, n - k));
    const penalty = (k * d + k) * (criterion === "aic" ? 2 : log(n));
    return { k, cost, logLikelihood, score: penalty - 2 * logLikelihood };
  };
}
