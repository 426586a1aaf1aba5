import { type Mention, mention, say } from "../core/message.js";
import { invalidOption } from "../core/options.js";
import { type Divergence, EDGE_SMOOTHING } from "../divergences/divergence.js";
import { createDivergence, type DivergenceOption } from "../divergences/index.js";
import type { Transform, TransformName } from "./transforms.js";

/** The model options that say how data becomes rows, with their defaults filled in. */
export interface SpaceSettings {
  readonly divergence: DivergenceOption;
  readonly smoothing: number | undefined;
  readonly inputTransform: TransformName;
  readonly shiftValue: number;
  readonly features: string | readonly string[] | undefined;
  readonly exclude: string | readonly string[] | undefined;
  readonly weightCol: string | undefined;
  readonly predictionCol: string;
  readonly distanceCol: string | undefined;
  readonly handleInvalid: "error" | "skip";
}

/** Where a model's centres live, as fixed by its training data. */
export interface Space {
  readonly divergence: Divergence;
  readonly transform: Transform;
  readonly cols: number;
  /** The table columns that were read, and a name for each of the `cols`, if the data had names. */
  readonly features: readonly string[] | undefined;
  readonly columns: readonly string[] | undefined;
}

function defaultSmoothing({ divergence, inputTransform }: SpaceSettings): number {
  const keepsZeros = inputTransform === "log1p" || inputTransform === "normalizeL1";
  const { smoothsZeros } = createDivergence(divergence, 0);
  return smoothsZeros === "always" || (smoothsZeros === "afterTransform" && keepsZeros) ? EDGE_SMOOTHING : 0;
}

export function divergenceOf(settings: SpaceSettings): Divergence {
  return createDivergence(settings.divergence, settings.smoothing ?? defaultSmoothing(settings));
}

/** The transform, unless it has to be fitted to the data. */
export function fixedTransform({ inputTransform: name, shiftValue, divergence }: SpaceSettings): Transform | undefined {
  if (name === "standardize") return undefined;
  if (name !== "epsilonShift") return { name };
  return { name, shift: shiftValue, factor: 1 - 2 * (shiftValue / createDivergence(divergence, 0).domain.upperBound) };
}

/** Checks what no single option's rule can. */
export function checkSpaceSettings({ divergence, smoothing = 0, inputTransform, shiftValue }: SpaceSettings): void {
  const { name, domain } = createDivergence(divergence, 0);
  const most = domain.upperBound / 2;
  const option =
    smoothing >= most ? "smoothing" : inputTransform === "epsilonShift" && shiftValue >= most && "shiftValue";
  if (option) throw invalidOption(say`${mention.option(option)} must be below ${most} for the ${name} divergence.`);
}

/** The advice to exclude these columns as well. */
export function excluding({ exclude = [] }: SpaceSettings, names: readonly string[]): Mention {
  return mention.suggestion({ exclude: [exclude, names].flat() });
}
