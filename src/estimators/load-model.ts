import { show } from "../core/errors.js";
import { resolveOptions, rule } from "../core/options.js";
import { invalidModel } from "../model/field.js";
import { Model } from "../model/model.js";
import { openSaved } from "../model/open-saved.js";
import { type LoadOptions, readState } from "../model/read-state.js";
import { ESTIMATORS } from "./index.js";

/** Opens a model from `JSON.stringify(model)`, or from the parsed object. `M` is the kind that you expect. */
export function loadModel<M extends Model = Model>(json: string | object, options?: LoadOptions): M {
  const given = resolveOptions<LoadOptions>(options, {
    divergences: rule("a list of divergences", (value) => typeof value === "object" && value !== null, undefined),
    distance: rule("a function", (value) => typeof value === "function", undefined),
  });
  const saved = openSaved(json);
  const estimator = saved.get("estimator").text();
  const description = ESTIMATORS.find(({ name }) => name === estimator);
  if (!description) {
    throw invalidModel(
      `The model is from the unknown estimator ${show(estimator)}. It may need a newer generalized-kmeans.`,
    );
  }
  const state = readState(saved, description.options, given);
  return (description.restore?.(state, saved) ?? new Model(estimator, state)) as M;
}
