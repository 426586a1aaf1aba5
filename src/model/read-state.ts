// Reads the fields that every saved model has.

import { KMeansError, show } from "../core/errors.js";
import { dot, type Matrix } from "../core/matrix.js";
import { detailsOf, type MessagePart, say } from "../core/message.js";
import type { Rules } from "../core/options.js";
import { plainCopy } from "../core/plain-copy.js";
import { divergenceOf, fixedTransform, type Space } from "../data/space.js";
import type { Transform } from "../data/transforms.js";
import { domainFault } from "../data/validate.js";
import type { CustomDivergence } from "../divergences/custom.js";
import type { Divergence } from "../divergences/divergence.js";
import type { Plan } from "../engine/engine.js";
import { METHODS } from "../fitting/lloyd.js";
import { type BaseSettings, resolveSettings } from "../fitting/model-options.js";
import { type Field, invalidModel } from "./field.js";
import type { ModelState } from "./model.js";
import type { Summary } from "./summary.js";

export interface LoadOptions {
  /** The results of `defineDivergence` that the model may refer to by name. */
  divergences?: readonly CustomDivergence[] | Readonly<Record<string, CustomDivergence>> | undefined;
  /** The `distance` function of a KMedoids model that was fitted with one. */
  distance?: ((a: Float64Array, b: Float64Array) => number) | undefined;
}

function restoreOption(value: unknown, { divergences = [], distance }: LoadOptions): unknown {
  const saved = Object(value);
  if ("function" in saved && !distance) {
    throw invalidModel("The model was fitted with a distance function. Pass it again: loadModel(json, { distance }).");
  }
  if (!("custom" in saved)) return "function" in saved ? distance : (value ?? undefined);
  const divergence = Object.values(divergences).find((given) => given?.name === saved.custom);
  if (divergence) return divergence;
  throw invalidModel(
    `The model uses the divergence ${show(saved.custom)}. Pass it again: loadModel(json, { divergences: [it] }).`,
  );
}

/** Unknown options are ignored, and missing ones get their defaults. */
function readSettings<Settings extends BaseSettings>(
  field: Field,
  rules: Rules<Settings>,
  k: number,
  given: LoadOptions,
): Settings {
  const saved = field.optional?.object() ?? {};
  const options = Object.fromEntries(Object.keys(rules).map((name) => [name, restoreOption(saved[name], given)]));
  if ("k" in rules && !options.initialCenters) options.k ??= k;
  try {
    return resolveSettings(options, rules);
  } catch (error) {
    throw error instanceof KMeansError
      ? invalidModel(say`The saved model is inconsistent. ${error.parts}`, error)
      : error;
  }
}

function readTransform(field: Field, settings: BaseSettings, cols: number): Transform {
  const fixed = fixedTransform(settings);
  if (fixed && !field.optional) return fixed;
  const name = field.get("name").choice(settings.inputTransform);
  if (name === "epsilonShift") {
    return { name, shift: field.get("shift").finite(), factor: field.get("factor").finite(Number.MIN_VALUE) };
  }
  if (name !== "standardize") return { name };
  return { name, means: field.get("means").numbers(cols), deviations: field.get("deviations").numbers(cols, 0) };
}

export function readCenter(field: Field, cols: number, divergence: Divergence): Float64Array {
  const center = Float64Array.from(field.numbers(cols));
  const isUnit =
    divergence.centerRule !== "direction" || Math.abs(dot(center, center) - 1) <= 4 * (cols + 4) * Number.EPSILON;
  const need = domainFault(center, divergence)?.need ?? (isUnit ? undefined : "it must have length 1");
  if (need) throw field.inconsistent(`is no centre: ${need}`);
  return center;
}

function readSpace(saved: Field, settings: BaseSettings, centers: Matrix): Space {
  const { cols } = centers;
  const divergence = divergenceOf({
    ...settings,
    smoothing: saved.get("smoothing").optional?.finite(0) ?? settings.smoothing,
  });
  for (const center of saved.get("centers").list()) readCenter(center, cols, divergence);
  const names = (name: string, length?: number): string[] | undefined =>
    saved
      .get(name)
      .optional?.list(length)
      .map((item) => item.text());
  const transform = readTransform(saved.get("transform"), settings, cols);
  return { divergence, transform, cols, features: names("features"), columns: names("columns", cols) };
}

function readPlan(plan: Field): Plan {
  return {
    strategy: plan.get("strategy").choice("broadcast", "chunked"),
    rowTiles: plan.get("rowTiles").count(),
    centerChunks: plan.get("centerChunks").count(),
    deviceBytes: plan.get("deviceBytes").count(),
    adapter: plan.get("adapter").optional?.text() ?? null,
    threads: plan.get("threads").count(),
    undecidedRows: plan.get("undecidedRows").count(),
    scoredShare: plan.get("scoredShare").finite(0),
    reason: plan.get("reason").text(),
  };
}

/** A mention may be of a kind from a later release, so only what every kind has is required. */
function readPart(part: Field): MessagePart {
  if (typeof part.value === "string") return part.value;
  return {
    ...(plainCopy(part.object()) as object),
    kind: part.get("kind").text(),
    text: part.get("text").text(),
  } as MessagePart;
}

function readSummary(summary: Field, k: number): Summary {
  const details = summary
    .get("warningDetails")
    .optional?.list()
    .map((warning) => detailsOf(warning.get("parts").list().map(readPart)));
  const method = summary.get("method").optional?.choice(...METHODS);
  return {
    cost: summary.get("cost").number(),
    ...(method && { method }),
    iterations: summary.get("iterations").count(),
    converged: summary.get("converged").choice(true, false),
    costHistory: summary
      .get("costHistory")
      .list()
      .map((cost) => cost.number()),
    clusterSizes: summary
      .get("clusterSizes")
      .list(k)
      .map((size) => size.count()),
    clusterWeights: summary.get("clusterWeights").numbers(k, 0),
    skippedRows: summary.get("skippedRows").count(),
    warnings: summary
      .get("warnings")
      .list()
      .map((warning) => warning.text()),
    backend: summary.get("backend").choice("cpu", "webgpu"),
    plan: readPlan(summary.get("plan")),
    ...(details && { warningDetails: details }),
  };
}

export function readState<Settings extends BaseSettings>(
  saved: Field,
  rules: Rules<Settings>,
  given: LoadOptions,
): ModelState<Settings> {
  const centers = saved.get("centers").matrix();
  const settings = readSettings(saved.get("options"), rules, centers.rows, given);
  const space = readSpace(saved, settings, centers);
  return { settings, space, centers, summary: readSummary(saved.get("summary"), centers.rows) };
}
