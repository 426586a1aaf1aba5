import { readdir } from "node:fs/promises";
import { KMeansError } from "../../core/errors.js";
import { fileError } from "../../core/files/file-errors.js";
import { normalize } from "../../core/matrix.js";
import { say } from "../../core/message.js";
import { loadModel } from "../../estimators/load-model.js";
import { Field, invalidModel } from "../../model/field.js";
import { FORMAT_NAME } from "../../model/format.js";
import type { Model } from "../../model/model.js";
import { NO_ROWS } from "../input.js";
import { readTable } from "../node/tables.js";
import { folderPath, ML_CLASS, partsOf, readMetadata } from "./folder.js";

/** The most values in all the centres, since a sparse vector can claim any size. */
const MAX_VALUES = 2 ** 26;

const isMl = (metadata: Field): boolean => metadata.get("class").value === ML_CLASS;

/** Spark's VectorUDT: type 0 is sparse, and 1 dense. */
function readVector(vector: Field, mostColumns: number): Float64Array {
  const values = vector.get("values").numbers();
  if (vector.get("type").choice(0, 1) === 1) return Float64Array.from(values);
  const dense = new Float64Array(vector.get("size").count(mostColumns + 1));
  const indices = vector.get("indices").list(values.length);
  for (const [entry, index] of indices.entries()) dense[index.count(dense.length)] = values[entry];
  return dense;
}

/** Arrow's rows and lists, as objects and arrays. */
function plain(value: unknown): unknown {
  const converted = Object(value).toJSON?.() ?? value;
  if (Array.isArray(converted) || typeof converted !== "object" || converted === null) return converted;
  return Object.fromEntries(Object.entries(converted).map(([name, entry]) => [name, plain(entry)]));
}

/** Spark writes its first partition even if that is empty. */
function allowNoRows(error: unknown): [] {
  if (!(error instanceof KMeansError && error.parts.includes(NO_ROWS))) throw error;
  return [];
}

async function readCenters(folder: string, indexColumn: string, vectorColumn: string): Promise<Float64Array[]> {
  const rows: unknown[] = [];
  for (const part of await partsOf(folder, "data")) {
    for (const row of await readTable(part, { format: "parquet" }).catch(allowNoRows)) rows.push(plain(row));
  }
  const centers = new Array<Float64Array>(rows.length);
  for (const row of new Field(rows, "data").list()) {
    const index = row.get(indexColumn).count();
    if (index >= rows.length || centers[index]) {
      throw row.inconsistent(`is centre ${index} of ${rows.length}, so a part is missing or repeated`);
    }
    centers[index] = readVector(row.get(vectorColumn), Math.floor(MAX_VALUES / rows.length));
  }
  return centers;
}

/** Spark saves next to nothing about the fit. */
function summaryOf(k: number, cost: number, warnings: string[]): object {
  const zeros = new Array(k).fill(0);
  const counts = { rowTiles: 0, centerChunks: 0, deviceBytes: 0, threads: 0, undecidedRows: 0, scoredShare: 0 };
  const plan = { strategy: "broadcast", ...counts, reason: "The model was fitted by Spark." };
  const fit = { cost, iterations: 0, converged: true, costHistory: [], skippedRows: 0 };
  return { ...fit, clusterSizes: zeros, clusterWeights: zeros, warnings, backend: "cpu", plan };
}

/** `metadata` is that of a KMeansModel of ml or mllib. */
export function modelOfSpark(metadata: Field, centers: Float64Array[]): Model {
  const sources = isMl(metadata) ? [metadata.get("paramMap"), metadata.get("defaultParamMap")] : [metadata];
  const parameter = (name: string): Field | undefined =>
    sources.map((source) => source.optional?.get(name).optional).find(Boolean);
  const isCosine = parameter("distanceMeasure")?.choice("euclidean", "cosine") === "cosine";
  for (const center of isCosine ? centers : []) {
    if (Math.abs(center.reduce((total, value) => total + value * value, -1)) > 4 * Number.EPSILON) normalize(center);
  }

  const seed = parameter("seed")?.number() ?? 0;
  const keepsSeed = Number.isSafeInteger(seed);
  const options = {
    divergence: isCosine ? "spherical" : "squaredEuclidean",
    predictionCol: parameter("predictionCol")?.text() || undefined,
    seed: keepsSeed ? seed : 0,
    ...Object.fromEntries(["maxIter", "initMode", "initSteps"].map((name) => [name, parameter(name)?.value])),
  };
  const warnings = keepsSeed ? [] : ["Spark's seed is beyond 2^53, so it was not kept. Predictions do not use it."];
  return loadModel({
    format: FORMAT_NAME,
    version: 1,
    estimator: "GeneralizedKMeans",
    options,
    centers: centers.map((center) => Array.from(center)),
    summary: summaryOf(centers.length, parameter("trainingCost")?.number() ?? Number.NaN, warnings),
  });
}

async function readFolder(folder: string): Promise<Model> {
  // So that a wrong path gets the operating system's reason.
  await readdir(folder);
  const metadata = await readMetadata(folder);
  if (isMl(metadata)) return modelOfSpark(metadata, await readCenters(folder, "clusterIdx", "clusterCenter"));
  const centers = await readCenters(folder, "id", "point");
  // Unlike ml's k, which is what was asked for, this one is what was found.
  if (metadata.get("k").count() !== centers.length) {
    throw metadata.get("k").inconsistent(`does not match the ${centers.length} centres, so a part is missing`);
  }
  return modelOfSpark(metadata, centers);
}

/** Opens the folder of a KMeansModel that Spark's ml or mllib saved. */
export async function readSparkModel(path: string | URL): Promise<Model> {
  const folder = folderPath(path);
  try {
    return await readFolder(folder);
  } catch (error) {
    throw error instanceof KMeansError && error.code === "INVALID_MODEL"
      ? invalidModel(say`${folder}: ${error.parts}`, error)
      : fileError(error, "read", folder);
  }
}
