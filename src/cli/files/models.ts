import { stat } from "node:fs/promises";
import { KMeansError, type Model } from "../../index.js";
import { pickFeatures } from "../../io/index.js";
import { readModel, readSparkModel, readTable } from "../../node.js";
import { NOTES } from "./source.js";
import { rowValues } from "./values.js";

export async function isFolder(path: string): Promise<boolean> {
  return (await stat(path).catch(() => undefined))?.isDirectory() ?? false;
}

/** Opens a JSON file of ours, or a folder of Spark's. */
export async function openModel(path: string): Promise<Model> {
  return (await isFolder(path)) ? readSparkModel(path) : readModel(path);
}

/** The table columns that a model reads, if it knows their names. */
export function featuresOf(model: Model): string[] | undefined {
  const { features } = model.toJSON();
  return Array.isArray(features) ? features : undefined;
}

/** The centres in a model or a table. Columns are matched by name if it has those of the data, or else by position. */
export async function readCenters(path: string, features: readonly string[]): Promise<number[][]> {
  const model = await openModel(path).catch(async (error) => {
    if (error instanceof KMeansError && error.code === "INVALID_MODEL" && !(await isFolder(path))) return undefined;
    throw error;
  });
  if (model) {
    const order = features.map((name) => model.columns?.indexOf(name) ?? -1);
    return order.includes(-1) ? model.centers : model.centers.map((center) => order.map((at) => center[at]));
  }
  const table = await readTable(path, NOTES);
  const isNamed = features.every((name) => table.getChild(name));
  const read = rowValues(table, isNamed ? features : pickFeatures(table).features);
  return Array.from({ length: table.numRows }, (_, row) => read(row));
}
