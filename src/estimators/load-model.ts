import { messageOf, show } from "../core/errors.js";
import { resolveOptions, rule } from "../core/options.js";
import { Field, invalidModel } from "../model/field.js";
import { FORMAT_NAME, FORMAT_VERSION } from "../model/format.js";
import type { Model } from "../model/model.js";
import { type LoadOptions, readModelOfKind } from "../model/read-state.js";
import { MODEL_KINDS } from "./index.js";

/** Whether JSON text stops inside a string, a list or an object. */
function endsEarly(text: string): boolean {
  let depth = 0;
  let quoted = false;
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (character === '"') quoted = !quoted;
    else if (quoted) at += Number(character === "\\");
    else depth += Number("{[".includes(character)) - Number("}]".includes(character));
  }
  return quoted || depth > 0;
}

function parse(json: string): unknown {
  // Trimming also removes a byte-order mark.
  const text = json.trim();
  try {
    return JSON.parse(text);
  } catch (error) {
    const truncated = text === "" || (text.startsWith("{") && endsEarly(text));
    throw invalidModel(
      truncated
        ? `The saved model is truncated: it ends after ${json.length} characters. Save or copy it again.`
        : `This is not a saved model, since it is not JSON: ${messageOf(error)}`,
      error,
    );
  }
}

/** Opens a model from `JSON.stringify(model)`, or from the parsed object. `M` is the kind that you expect. */
export function loadModel<M extends Model = Model>(json: string | object, options?: LoadOptions): M {
  const given = resolveOptions<LoadOptions>(options, {
    divergences: rule("a list of divergences", (value) => typeof value === "object" && value !== null, undefined),
    distance: rule("a function", (value) => typeof value === "function", undefined),
  });
  const value = typeof json === "string" ? parse(json) : json;
  if (Object(value).format !== FORMAT_NAME) {
    throw invalidModel(`This is not a saved model: it is ${show(value)} without "format": ${show(FORMAT_NAME)}.`);
  }
  const saved = new Field(value);
  const version = saved.get("version").count();
  if (version === 0) throw saved.get("version").inconsistent("is 0, but versions start at 1");
  if (version > FORMAT_VERSION) {
    throw invalidModel(
      `The model has the newer format version ${version}, and this release reads up to ${FORMAT_VERSION}. Upgrade generalized-kmeans.`,
    );
  }
  const estimator = saved.get("estimator").text();
  if (!Object.hasOwn(MODEL_KINDS, estimator)) {
    throw invalidModel(
      `The model is from the unknown estimator ${show(estimator)}. It may need a newer generalized-kmeans.`,
    );
  }
  return readModelOfKind(saved, MODEL_KINDS[estimator], given) as M;
}
