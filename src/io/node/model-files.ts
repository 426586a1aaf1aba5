import { readFile } from "node:fs/promises";
import { KMeansError, show } from "../../core/errors.js";
import { writeAtomically } from "../../core/files/atomic-write.js";
import { fileError } from "../../core/files/file-errors.js";
import { say } from "../../core/message.js";
import { invalidOption } from "../../core/options.js";
import { loadModel } from "../../estimators/load-model.js";
import { invalidModel } from "../../model/field.js";
import { Model } from "../../model/model.js";
import type { LoadOptions } from "../../model/read-state.js";

/** Writes a model as JSON. Whatever happens, the file is either the whole new model or what it was before. */
export function saveModel(model: Model, path: string | URL): Promise<void>;
export function saveModel(path: string | URL, model: Model): Promise<void>;
export async function saveModel(...args: (string | URL | Model)[]): Promise<void> {
  const model = args.find((arg) => arg instanceof Model);
  const path = args.find((arg) => typeof arg === "string" || arg instanceof URL);
  if (!model || !path)
    throw invalidOption(`saveModel takes a model and a path, but got ${args.map(show).join(" and ")}.`);
  await writeAtomically(path, `${JSON.stringify(model)}\n`);
}

export async function readModel<M extends Model = Model>(path: string | URL, options?: LoadOptions): Promise<M> {
  const text = await readFile(path, "utf8").catch((error) => {
    throw fileError(error, "read", path);
  });
  try {
    return loadModel<M>(text, options);
  } catch (error) {
    throw error instanceof KMeansError && error.code === "INVALID_MODEL"
      ? invalidModel(say`${String(path)}: ${error.parts}`, error)
      : error;
  }
}
