import { resolveOptions } from "../core/options.js";
import { runToEnd } from "../core/pacing.js";
import { flatSource } from "../data/arrays.js";
import { readWeights } from "../data/input.js";
import { invalidData } from "../data/row-source.js";
import { RUN_RULES, type RunOptions } from "../engine/run-options.js";
import { BASE_RULES } from "../fitting/model-options.js";
import { type Labels, renumber } from "./labels.js";

/**
 * How far two labellings agree on which pairs of rows belong together (Hubert and Arabie 1985): 1 if they are the same,
 * and about 0 by chance. A pair counts by the product of its weights. A row that either labels −1 is left out.
 */
export function adjustedRandIndex(a: Labels, b: Labels, options?: Pick<RunOptions, "weights">): number {
  const run = resolveOptions<Pick<RunOptions, "weights">>(options, { weights: RUN_RULES.weights });
  const first = runToEnd(renumber(a, "first labels"));
  const second = runToEnd(renumber(b, "second labels"));
  if (a.length !== b.length)
    throw invalidData(`The two lists of labels differ in length: ${a.length} and ${b.length}.`);
  const settings = resolveOptions(undefined, BASE_RULES);
  const weights = readWeights({ source: flatSource(a, 1) }, { settings, weighting: "optional", ...run });

  /** The weight of the pairs that are in the same group. */
  const pairsBy = (groupOf: (row: number) => number): number => {
    const totals = new Map<number, number>();
    let pairs = 0;
    for (let row = 0; row < a.length; row++) {
      if (first.labels[row] < 0 || second.labels[row] < 0) continue;
      const weight = weights ? weights[row] : 1;
      const group = groupOf(row);
      const earlier = totals.get(group) ?? 0;
      pairs += weight * earlier;
      totals.set(group, earlier + weight);
    }
    return pairs;
  };
  const inFirst = pairsBy((row) => first.labels[row]);
  const inSecond = pairsBy((row) => second.labels[row]);
  const inBoth = pairsBy((row) => first.labels[row] * second.k + second.labels[row]);
  if (inBoth === inFirst && inBoth === inSecond) return 1;
  const byChance = inFirst * (inSecond / pairsBy(() => 0));
  return (inBoth - byChance) / ((inFirst + inSecond) / 2 - byChance);
}
