import { mkdir, readdir, realpath, rename, rm, writeFile } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { KMeansError, show } from "../../core/errors.js";
import { fileError, ignoreMissing } from "../../core/files/file-errors.js";
import { toArrays } from "../../core/matrix.js";
import { type Message, mention, say } from "../../core/message.js";
import { invalidOption } from "../../core/options.js";
import { Model } from "../../model/model.js";
import { folderPath, ML_CLASS, readMetadata } from "./folder.js";

/** Why Spark's KMeansModel would not do what this model does. */
function obstacle({ estimator, options, state: { space } }: Model): string | Message | undefined {
  const { name, isQuadratic } = space.divergence;
  const { distance } = options as { distance?: unknown };
  if (estimator === "BisectingKMeans") return "it labels rows by descending a tree, and Spark takes the nearest centre";
  if (estimator === "SoftKMeans") return "it gives soft memberships, and Spark has none";
  if (typeof distance === "function" || distance === "precomputed") return "its distances are the caller's own";
  if (!isQuadratic) {
    return `its divergence is ${show(name)}, and Spark has only "squaredEuclidean" and "spherical"`;
  }
  if (space.transform.name !== "none") {
    return say`Spark would not apply its ${mention.name("inputTransform")} ${show(space.transform.name)}. Transform the data first, and fit without one`;
  }
  return undefined;
}

function metadataOf({ options, state: { space, centers } }: Model): object {
  const { features = [], columns } = space;
  const isOneList = features.length === 1 && columns?.[0] !== features[0];
  const paramMap = {
    featuresCol: isOneList ? features[0] : "features",
    predictionCol: options.predictionCol,
    distanceMeasure: space.divergence.centerRule === "direction" ? "cosine" : "euclidean",
    seed: options.seed,
    // Spark refuses a k of 1 as a parameter, though not a model with one centre.
    k: Math.max(2, centers.rows),
  };
  const uid = `KMeans_${crypto.randomUUID().slice(-12)}`;
  return { class: ML_CLASS, timestamp: Date.now(), sparkVersion: "3.0.0", uid, paramMap, defaultParamMap: {} };
}

/** Whether nothing would be lost but an earlier model. */
async function isReplaceable(folder: string): Promise<boolean> {
  const names = await readdir(folder);
  if (names.some((name) => name !== "metadata" && name !== "data")) return false;
  for (const name of names) {
    if ((await readdir(join(folder, name))).some((file) => !/^\.?(part-|_SUCCESS|_\w*metadata)/.test(file)))
      return false;
  }
  return names.length === 0 || readMetadata(folder).then(Boolean, () => false);
}

/** Builds the folder beside its place, and then moves it there. */
async function writeFolder(
  target: string,
  files: Record<string, string | Uint8Array>,
  replaces: boolean,
): Promise<void> {
  const temporary = join(dirname(target), `.${crypto.randomUUID()}.tmp`);
  const earlier = `${temporary}.old`;
  await mkdir(temporary);
  try {
    for (const [name, content] of Object.entries(files)) {
      await mkdir(dirname(join(temporary, name)), { recursive: true });
      await writeFile(join(temporary, name), content, { flush: true });
    }
    if (replaces) await rename(target, earlier);
    await rename(temporary, target).catch(async (error) => {
      if (replaces) await rename(earlier, target);
      throw error;
    });
    await rm(earlier, { recursive: true, force: true });
  } finally {
    await rm(temporary, { recursive: true, force: true });
  }
}

/** Writes a folder that Spark's `KMeansModel.load` opens. It replaces only an empty folder or another KMeansModel. */
export function writeSparkModel(model: Model, path: string | URL): Promise<void>;
export function writeSparkModel(path: string | URL, model: Model): Promise<void>;
export async function writeSparkModel(...args: (string | URL | Model)[]): Promise<void> {
  const model = args.find((arg) => arg instanceof Model);
  if (!model) throw invalidOption(`writeSparkModel takes a model and a path, but got ${args.map(show).join(" and ")}.`);
  const folder = folderPath(args.find((arg) => arg !== model));
  const reason = obstacle(model);
  if (reason) throw new KMeansError("UNSUPPORTED", say`Spark's KMeansModel cannot represent this model: ${reason}.`);
  const { centersFile } = await import("./centers-file.js");
  const files = {
    "metadata/part-00000": `${JSON.stringify(metadataOf(model))}\n`,
    "metadata/_SUCCESS": "",
    "data/part-00000.snappy.parquet": centersFile(toArrays(model.state.centers)),
    "data/_SUCCESS": "",
  };
  try {
    const existing = await realpath(folder).catch(ignoreMissing);
    if (existing && !(await isReplaceable(existing).catch(() => false))) {
      const problem = "it exists, and is neither an empty folder nor a Spark KMeansModel. Choose another path";
      throw new KMeansError("INVALID_FILE", `Cannot write ${folder}: ${problem}.`);
    }
    await writeFolder(existing ?? resolve(folder), files, existing !== undefined);
  } catch (error) {
    throw fileError(error, "write", folder);
  }
}
