// A fit with its rows, as the divergence sees them.
import type { Data, Fitted, Model } from "generalized-kmeans";
import { applyTransform, type Likelihood, normalize, readInput, readRow, runSliced } from "../shared/internals.js";

interface Scale {
  /** Completes "The rows ...". */
  readonly name: string;
  of(value: number): number;
}

/**
 * Near a centre, D(x, c) ≈ ½ φ″(c) (x − c)². So on the scale ∫ √φ″, which gives the noise one size everywhere, it is a
 * squared distance, and near in a picture means near to the fit.
 */
const SCALES: Partial<Record<Likelihood, Scale>> = {
  poisson: { name: "on square-root scales", of: Math.sqrt },
  gamma: { name: "on log scales", of: Math.log },
  binomial: { name: "on arcsine scales", of: (value) => Math.asin(Math.sqrt(Math.min(1, value))) },
};

export interface Clustering {
  readonly model: Fitted<Model>;
  /** The rows of each cluster, in the order of the labels. Last, under −1, come any that the fit took for outliers. */
  readonly groups: ReadonlyMap<number, number[]>;
  readonly columns: readonly string[];
  /** How many rows the groups have in all. */
  readonly count: number;
  /** A row in the file's units, and in the divergence's own geometry. */
  original(row: number, out?: Float64Array): Float64Array;
  geometry(row: number, out?: Float64Array): Float64Array;
  /** In that geometry. */
  readonly centers: readonly number[][];
  /** What was done to the rows to get there, in words. */
  readonly steps: readonly string[];
  /** Whether a row's size is ignored, so that only its proportions count. */
  readonly proportional: boolean;
}

export async function clusteringOf(
  model: Fitted<Model>,
  data: Data,
  columns: readonly string[],
  signal: AbortSignal,
): Promise<Clustering> {
  const { settings, space } = model.state;
  const { table, kept } = await runSliced(readInput(data, { settings, space, weighting: "ignored" }), signal);
  const groups = new Map([...model.centers.keys(), -1].map((label): [number, number[]] => [label, []]));
  for (const row of kept ?? model.labels.keys()) groups.get(model.labels[row])?.push(row);

  const { transform, divergence } = space;
  const transformed = applyTransform(table.source, transform);
  const scale = SCALES[divergence.likelihood];
  const directional = divergence.centerRule === "direction";
  const rescale = (value: number): number => scale?.of(value + divergence.smoothing) ?? value;
  function geometry(row: number, out?: Float64Array): Float64Array {
    const values = readRow(transformed, row, out);
    if (directional) normalize(values);
    for (let col = 0; scale && col < values.length; col++) values[col] = rescale(values[col]);
    return values;
  }
  const steps = [
    transform.name === "standardize" ? "standardized" : transform.name !== "none" && `after ${transform.name}`,
    directional && "scaled to length 1",
    scale?.name,
  ].filter((step) => typeof step === "string");
  return {
    model,
    groups: new Map([...groups].filter(([, rows]) => rows.length > 0)),
    columns,
    count: (kept ?? model.labels).length,
    original: (row, out) => readRow(table.source, row, out),
    geometry,
    centers: model.centers.map((center) => center.map(rescale)),
    steps,
    proportional: directional || transform.name === "normalizeL1",
  };
}

/** At most `count` of the rows, evenly spaced. */
export function spreadOver(rows: readonly number[], count: number): readonly number[] {
  if (rows.length <= count) return rows;
  return Array.from({ length: count }, (_, index) => rows[Math.floor((index * rows.length) / count)]);
}
