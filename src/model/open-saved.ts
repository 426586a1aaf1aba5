import { messageOf, show } from "../core/errors.js";
import { Field, invalidModel } from "./field.js";
import { FORMAT_NAME, FORMAT_VERSION } from "./format.js";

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

/** The root of a saved model, if it is in a format that this release reads. */
export function openSaved(json: string | object): Field {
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
  return saved;
}
