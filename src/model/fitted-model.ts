import type { Message } from "../core/message.js";
import { withWarnings } from "../core/warnings.js";
import { columnWarnings } from "../data/column-warnings.js";
import { gapWarnings } from "../data/gaps.js";
import { gapsOf, type Input, restoreRows } from "../data/input.js";
import type { Execution } from "../engine/engine.js";
import type { RunOptions } from "../engine/run-options.js";
import type { Clustering } from "../fitting/lloyd.js";
import { sizesOf } from "../fitting/members.js";
import type { BaseSettings } from "../fitting/model-options.js";
import type { Fitted, Model, ModelState } from "./model.js";
import { summarize } from "./summarize.js";

interface FinishedFit<Settings> {
  readonly settings: Settings;
  readonly input: Input;
  readonly run: RunOptions;
  readonly outcome: Clustering;
  readonly execution: Execution;
  /** The warnings about the choice of columns, if earlier rows have settled them. */
  readonly aboutColumns?: readonly Message[] | undefined;
}

/** Builds a model with a label for each of the user's rows. Those of no weight were not trained on, so it predicts them. */
export async function fittedModel<Settings extends BaseSettings, M extends Model>(
  { settings, input, run, outcome, execution, aboutColumns }: FinishedFit<Settings>,
  build: (state: ModelState<Settings>) => M,
): Promise<Fitted<M>> {
  const { space, weightless, table, kept, skipped } = input;
  const { centers } = outcome;
  const labels = restoreRows(input, outcome.labels, -1);
  const warnings = [
    ...gapWarnings(gapsOf(input), space, settings),
    ...(aboutColumns ?? [
      ...(table.warnings ?? []),
      ...columnWarnings({ source: table.source, kept }, space, settings, centers),
    ]),
  ];
  const modelSoFar = (): M => {
    const sizes = Array.from(sizesOf(labels, centers.rows));
    const summary = summarize(settings, outcome, sizes, skipped, execution, labels.length);
    return build({ settings, space, centers, summary: withWarnings(summary, warnings), labels });
  };
  if (weightless) {
    const predicted = await modelSoFar().label(weightless, run);
    for (const [index, label] of predicted.entries()) labels[weightless.kept?.[index] ?? index] = label;
  }
  return modelSoFar() as Fitted<M>;
}
