import { show } from "../../core/errors.js";
import { mention, say } from "../../core/message.js";
import { invalidOption, resolveOptions, rule } from "../../core/options.js";
import { columnChoice } from "../../data/input.js";
import { divergenceOf } from "../../data/space.js";
import {
  BASE_RULES,
  type BaseSettings,
  type CenterOptions,
  type IterationOptions,
  resolveSettings,
  type SpaceOptions,
} from "../../fitting/model-options.js";
import { Model } from "../../model/model.js";
import { StreamingKMeansModel } from "./model.js";
import { decayOver, STREAMING_RULES, type StreamingSettings } from "./settings.js";

export interface StreamingKMeansOptions
  extends SpaceOptions,
    CenterOptions,
    Pick<IterationOptions, "initMode" | "initSteps"> {
  /** The fraction of their weight that clusters keep for each unit of time. Default 1, which forgets nothing. */
  decayFactor?: number | undefined;
  /** The time in which weights halve: another way to give `decayFactor`. */
  halfLife?: number | undefined;
  /** A unit of time is a batch (the default), or a row of weight 1. */
  timeUnit?: StreamingSettings["timeUnit"] | undefined;
  /** The weight of each of `initialCenters`. Default 0. */
  initialWeights?: ArrayLike<number> | undefined;
  /** Any model to start from. It supplies the options that are left out, and a stream's model is continued exactly. */
  initialModel?: Model | undefined;
}

type Given = Omit<StreamingKMeansOptions, "initialModel">;

const MODEL_RULE = {
  initialModel: rule<Model | undefined>(
    "a model (loadModel opens a saved one)",
    (value) => value instanceof Model,
    undefined,
  ),
};

/** The options, with those of the model where they are left out. */
function inherit(given: Given, model: Model): Given {
  const continues = model instanceof StreamingKMeansModel;
  if (given.initialCenters && !(continues && model.options.initialCenters)) {
    throw invalidOption(
      say`${mention.option("initialModel", "Options initialModel")} and ${mention.name("initialCenters")} both say where to start. Leave one out.`,
    );
  }
  const names = Object.keys(continues ? STREAMING_RULES : BASE_RULES) as (keyof BaseSettings)[];
  const inherited: Given = Object.fromEntries(names.map((name) => [name, model.options[name]]));
  if (given.decayFactor !== undefined || given.halfLife !== undefined) {
    inherited.decayFactor = inherited.halfLife = undefined;
  }
  const own = Object.entries(given).filter(([, value]) => value !== undefined);
  return { k: model.centers.length, ...inherited, ...Object.fromEntries(own) };
}

/** The model's centres mean something only in the model's own space. */
function checkAgainst(model: Model, settings: StreamingSettings): void {
  const { space, centers } = model.state;
  const divergence = divergenceOf(settings);
  const differs = {
    divergence: divergence.name !== space.divergence.name,
    inputTransform: settings.inputTransform !== space.transform.name,
    smoothing: divergence.smoothing !== space.divergence.smoothing,
    shiftValue: space.transform.name === "epsilonShift" && settings.shiftValue !== space.transform.shift,
    features:
      settings.features &&
      space.features &&
      String(columnChoice({ settings, weighting: "ignored" }).features) !== String(space.features),
    exclude: space.features?.some((name) => [settings.exclude].flat().includes(name)),
    k: settings.k < centers.rows,
  };
  const [name] = Object.entries(differs).find(([, value]) => value) ?? [];
  if (name)
    throw invalidOption(
      say`${mention.option(name)} does not match ${mention.name("initialModel")}. Leave it out, and the model's is used.`,
    );
}

export function resolveStreamingOptions(options: StreamingKMeansOptions): [StreamingSettings, Model | undefined] {
  const { initialModel: candidate, ...rest } = Object(options) as StreamingKMeansOptions;
  const { initialModel } = resolveOptions({ initialModel: candidate }, MODEL_RULE);
  const given = initialModel ? inherit(rest, initialModel) : options;
  // The rule is there so that a misspelling of the name is recognised.
  const { initialModel: _, ...settings } = resolveSettings<StreamingSettings & { initialModel: Model | undefined }>(
    given,
    { ...STREAMING_RULES, ...MODEL_RULE },
  );
  const { initialCenters, initialWeights } = settings;
  const decayFactor = decayOver(1, settings);
  if (given.decayFactor !== undefined && given.decayFactor !== decayFactor) {
    throw invalidOption(
      say`${mention.option("halfLife")} sets ${mention.name("decayFactor")} to ${show(decayFactor)}. Give only one of the two.`,
    );
  }
  if (initialWeights && initialWeights.length !== initialCenters?.length) {
    throw invalidOption(
      say`${mention.option("initialWeights")} has ${initialWeights.length} values, but there are ${initialCenters?.length ?? "no"} ${mention.name("initialCenters")}.`,
    );
  }
  if (initialModel) checkAgainst(initialModel, settings);
  const copy = initialWeights && Array.from(initialWeights);
  return [Object.freeze({ ...settings, decayFactor, initialWeights: copy }), initialModel];
}
