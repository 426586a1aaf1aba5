// What reading and writing a Spark model's folder have in common.
import { readdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { show } from "../../core/errors.js";
import { ignoreMissing } from "../../core/files/file-errors.js";
import { invalidOption } from "../../core/options.js";
import { Field, invalidModel } from "../../model/field.js";

export const ML_CLASS = "org.apache.spark.ml.clustering.KMeansModel";
export const MLLIB_CLASS = "org.apache.spark.mllib.clustering.KMeansModel";

export function folderPath(path: unknown): string {
  if (path instanceof URL && path.protocol === "file:") return fileURLToPath(path);
  if (typeof path === "string" && path !== "" && !/^\w\w+:\/\//.test(path)) return path;
  const given = show(path instanceof URL ? path.href : path);
  throw invalidOption(`A Spark model's path must name a folder on this machine, but is ${given}.`);
}

/** The files that hold a dataset, without the markers and checksums that Hadoop puts beside them. */
export async function partsOf(folder: string, dataset: "metadata" | "data"): Promise<string[]> {
  const names = (await readdir(join(folder, dataset)).catch(ignoreMissing)) ?? [];
  const parts = names.filter((name) => name.startsWith("part-")).sort();
  if (parts.length === 0)
    throw invalidModel(`This is not a whole Spark model, since it has no ${dataset}/part-* file.`);
  return parts.map((name) => join(folder, dataset, name));
}

/** The metadata of a KMeansModel, from ml or mllib. Any other folder is refused. */
export async function readMetadata(folder: string): Promise<Field> {
  let text = "";
  for (const part of await partsOf(folder, "metadata")) text ||= (await readFile(part, "utf8")).trim();
  let metadata: Field;
  try {
    metadata = new Field(JSON.parse(text), "metadata");
  } catch (error) {
    throw invalidModel("The Spark model's metadata is not JSON. Save or copy the model again.", error);
  }
  const name = metadata.get("class").text();
  if (name === ML_CLASS || name === MLLIB_CLASS) return metadata;
  const advice = name.endsWith("PipelineModel") ? " Give the folder of its KMeans stage, under stages/." : "";
  throw invalidModel(`This is a ${show(name.split(".").at(-1))}, not a KMeansModel of Spark's.${advice}`);
}
