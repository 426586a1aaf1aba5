import type { Field } from "../../model/field.js";
import { Model, type ModelState } from "../../model/model.js";
import type { Summary } from "../../model/summary.js";

/** The best clustering that was found with k clusters. */
export interface KScore {
  readonly k: number;
  readonly cost: number;
  /** For some divergences, up to a term that is the same for every k. */
  readonly logLikelihood: number;
  /** The BIC or the AIC. Lower is better. */
  readonly score: number;
}

export interface XMeansSummary extends Summary {
  /** One for each k that was tried, ascending. */
  readonly scores: KScore[];
}

/** A model whose summary says how its number of clusters was chosen. */
export class XMeansModel extends Model {
  declare readonly summary: XMeansSummary;

  /** @internal */
  constructor(state: ModelState, scores: KScore[]) {
    const summary: XMeansSummary = { ...state.summary, scores };
    super("XMeans", { ...state, summary });
  }
}

/** Refuses scores that are out of order, or that leave out the model's own k. */
export function readScores(field: Field, chosen: number): KScore[] {
  let previous = 0;
  const scores = field.list().map((entry): KScore => {
    const k = entry.get("k").count();
    if (k <= previous) throw entry.get("k").inconsistent(`must be above ${previous}, but is ${k}`);
    previous = k;
    const cost = entry.get("cost").number();
    return { k, cost, logLikelihood: entry.get("logLikelihood").finite(), score: entry.get("score").finite() };
  });
  if (!scores.some(({ k }) => k === chosen)) throw field.inconsistent(`has no entry for the model's ${chosen} centres`);
  return scores;
}
