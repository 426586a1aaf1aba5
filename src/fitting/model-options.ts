import { show } from "../core/errors.js";
import { dot, type Matrix, matrixFromRows, normalize, rowsOf } from "../core/matrix.js";
import { mention, say } from "../core/message.js";
import {
  columnName,
  type DescribedRules,
  described,
  integer,
  invalidOption,
  isList,
  oneOf,
  type Rules,
  real,
  resolveOptions,
  rule,
} from "../core/options.js";
import { checkSpaceSettings, divergenceOf, type SpaceSettings } from "../data/space.js";
import type { TransformName } from "../data/transforms.js";
import { domainFault } from "../data/validate.js";
import type { Divergence } from "../divergences/divergence.js";
import { DIVERGENCE_RULE, type DivergenceOption } from "../divergences/index.js";
import { RUN_RULES } from "../engine/run-options.js";
import type { LloydSettings } from "./lloyd.js";
import type { InitSettings } from "./seeding/index.js";

/** Options that every estimator takes. They say how data is read and measured, and are saved with the model. */
export interface SpaceOptions {
  /** Default "squaredEuclidean". */
  divergence?: DivergenceOption | undefined;
  /** Evaluates D(x + ε, c + ε), which allows zeros. Default 0, or 1e-10 where zeros are expected. */
  smoothing?: number | undefined;
  /** Applied before fitting and predicting. Centres are in the transformed space. */
  inputTransform?: TransformName | undefined;
  /** What "epsilonShift" adds. Default 1e-6. */
  shiftValue?: number | undefined;
  /** The columns of a table to cluster. By default, all that hold numbers. */
  features?: string | readonly string[] | undefined;
  /** Columns to leave out of those. */
  exclude?: string | readonly string[] | undefined;
  weightCol?: string | undefined;
  /** The column of labels that `transform` adds. Default "prediction". */
  predictionCol?: string | undefined;
  /** If set, `transform` also adds each row's divergence from its centre. */
  distanceCol?: string | undefined;
  /** "skip" leaves out rows with a missing value, and labels them −1. Default "error". */
  handleInvalid?: "error" | "skip" | undefined;
  /** Any integer. The same seed gives the same model. Default 0. */
  seed?: number | undefined;
}

/** Options of the estimators that seed centres and then iterate. */
export interface IterationOptions extends SpaceOptions {
  /** "auto" is k-means++ unless the estimator has a better way for the job. It is the default of those that may. */
  initMode?: InitSettings["initMode"] | undefined;
  /** Rounds of "k-means||". Default 2. */
  initSteps?: number | undefined;
  /** Default 300. */
  maxIter?: number | undefined;
  /** Stops when an iteration lowers the cost by at most this fraction. 0 runs until no label changes. Default 1e-4. */
  tol?: number | undefined;
  /** "reseed" (the default) moves an empty cluster's centre onto the worst-served row. */
  emptyClusterStrategy?: LloydSettings["emptyClusterStrategy"] | undefined;
}

/** Centres in the transformed space. A flat list is one column. */
export type CenterList = readonly ArrayLike<number>[] | ArrayLike<number>;

/** How many centres, or which to start from. */
export interface CenterOptions {
  /** The most clusters to find. Required, unless `initialCenters` gives it. */
  k?: number | undefined;
  initialCenters?: CenterList | undefined;
}

export interface BaseSettings extends SpaceSettings {
  readonly seed: number;
}

export interface IterationSettings extends BaseSettings, InitSettings, LloydSettings {}

export interface CenterSettings {
  readonly k: number;
  readonly initialCenters: readonly (readonly number[])[] | undefined;
}

const CENTERS = mention.name("initialCenters");

const isName = (value: unknown): boolean => typeof value === "string";

export const BASE_RULES: DescribedRules<BaseSettings> = {
  divergence: described("How rows are compared", DIVERGENCE_RULE),
  smoothing: described(
    "Added to rows and centres, so that a divergence allows zeros",
    real("a number of 0 or more", (value) => value >= 0 && value <= 1e50, undefined),
  ),
  inputTransform: described(
    "Applied to each row",
    oneOf("none", "log1p", "epsilonShift", "normalizeL1", "standardize"),
  ),
  shiftValue: described(
    "What epsilonShift adds",
    real("a number above 0", (value) => value > 0, 1e-6),
  ),
  features: described(
    "The columns to cluster",
    rule(
      "a column name or a list of different ones",
      (value) =>
        isName(value) ||
        (Array.isArray(value) && value.length > 0 && new Set(value.filter(isName)).size === value.length),
      undefined,
    ),
  ),
  exclude: described(
    "Columns to leave out",
    rule("a column name or a list of them", (value) => [value].flat().every(isName), undefined),
  ),
  weightCol: described("The column of weights", columnName(undefined)),
  predictionCol: described("The output column of clusters", columnName("prediction")),
  distanceCol: described("Also write each row's divergence from its centre", columnName(undefined)),
  handleInvalid: described("What to do about a row with a missing value", oneOf("error", "skip")),
  seed: described("The same seed gives the same result", {
    ...rule("an integer", Number.isSafeInteger, 0),
    type: "integer",
  }),
};

export const ITERATION_RULES: DescribedRules<IterationSettings> = {
  ...BASE_RULES,
  initMode: described("How the first centres are chosen", oneOf("k-means++", "k-means||", "random", "auto")),
  initSteps: described("Rounds of k-means||", integer(1, 2)),
  maxIter: described("The most iterations", integer(0, 300)),
  tol: described(
    "Stop when an iteration lowers the cost by at most this fraction",
    real("a number of 0 or more", (value) => value >= 0, 1e-4),
  ),
  emptyClusterStrategy: described("What becomes of an empty cluster", oneOf("reseed", "drop")),
};

/** A k of 0 means that none was given. `resolveSettings` replaces it or refuses. */
export const CENTER_RULES: DescribedRules<CenterSettings> = {
  k: described("The number of clusters", integer(1, 0)),
  initialCenters: described(
    "The centres to start from",
    rule("a list of at least one centre", (value) => isList(value) && value.length > 0, undefined),
  ),
};

/** A copy as plain arrays, checked against the domain. */
function readCenters(given: ArrayLike<unknown>, divergence: Divergence): number[][] {
  const centers = Array.from(given, (center) => (isList(center) ? Array.from(center) : [center]));
  for (const [index, center] of centers.entries()) {
    const refuse = (problem: string): Error => invalidOption(say`Centre ${index} of ${CENTERS} ${problem}.`);
    if (center.length !== centers[0].length || center.length === 0) {
      throw refuse(`has ${center.length} values, but each needs one for every column`);
    }
    const column = center.findIndex((value) => !Number.isFinite(value));
    if (column >= 0) throw refuse(`has ${show(center[column])} in column ${column}, which must be a finite number`);
    const fault = domainFault(Float64Array.from(center as number[]), divergence);
    if (fault)
      throw refuse(`is out of bounds${fault.column === undefined ? "" : ` in column ${fault.column}`}: ${fault.need}`);
  }
  return centers as number[][];
}

/** Checks an estimator's options, and returns a frozen copy with the defaults filled in. */
export function resolveSettings<Settings extends BaseSettings>(given: unknown, rules: Rules<Settings>): Settings {
  const advice = (name: string): string | undefined =>
    Object.hasOwn(RUN_RULES, name) ? "It is a run option: pass it as the second argument of fit." : undefined;
  const settings = resolveOptions(given, rules, advice) as unknown as Settings & Partial<CenterSettings>;
  checkSpaceSettings(settings);
  const { features, exclude, k } = settings;
  const initialCenters = settings.initialCenters && readCenters(settings.initialCenters, divergenceOf(settings));
  if (k === 0 && !initialCenters)
    throw invalidOption(
      say`${mention.option("k")} is required: the number of clusters, such as ${mention.suggestion({ k: 8 }, "{ k: 8 }")}.`,
    );
  if (k && initialCenters && k !== initialCenters.length) {
    throw invalidOption(
      say`${mention.option("k")} is ${mention.value(k)}, but ${CENTERS} has ${initialCenters.length} centres. Leave ${mention.name("k")} out, or match them.`,
    );
  }
  // Naming a local search asks for the algorithm that it is part of.
  const { localSearch, initMode } = Object(given);
  return Object.freeze({
    ...settings,
    ...(localSearch !== undefined && initMode === undefined && { initMode: "k-means++" }),
    ...(Array.isArray(features) && { features: [...features] }),
    ...(Array.isArray(exclude) && { exclude: [...exclude] }),
    ...(initialCenters && { initialCenters, k: initialCenters.length }),
  });
}

/** The given centres, ready for rows of `cols` columns. */
export function startingCenters(
  initialCenters: readonly (readonly number[])[],
  cols: number,
  divergence: Divergence,
): Matrix {
  const centers = matrixFromRows(initialCenters);
  if (centers.cols !== cols)
    throw invalidOption(say`${CENTERS} has ${centers.cols} columns, but the data has ${cols}.`);
  for (const center of divergence.centerRule === "direction" ? rowsOf(centers) : []) {
    // Another model's centres are unit vectors already, and normalising again would move their last bits.
    if (Math.abs(dot(center, center) - 1) > (cols + 4) * Number.EPSILON) normalize(center);
  }
  return centers;
}
