// A fit with its rows, as the divergence sees them.
import type { Data, Fitted, Model } from "generalized-kmeans";
import {
  applyTransform,
  type Likelihood,
  normalize,
  type RowSource,
  readInput,
  runSliced,
} from "../shared/internals.js";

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
  /** All the rows, skipped ones too, in the file's units. */
  readonly original: RowSource;
  /** The same rows in the divergence's own geometry. */
  readonly geometry: RowSource;
  /** What was done to them, in words. */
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

  const { transform, divergence, cols } = space;
  const transformed = applyTransform(table.source, transform);
  const scale = SCALES[divergence.likelihood];
  const directional = divergence.centerRule === "direction";
  const geometry: RowSource = {
    count: transformed.count,
    cols,
    single: false,
    read(start, end, out: Float64Array) {
      transformed.read(start, end, out);
      const length = (end - start) * cols;
      for (let at = 0; directional && at < length; at += cols) normalize(out.subarray(at, at + cols));
      for (let at = 0; scale && at < length; at++) out[at] = scale.of(out[at] + divergence.smoothing);
    },
  };
  const steps = [
    transform.name !== "none" && `after ${transform.name}`,
    directional && "scaled to length 1",
    scale?.name,
  ].filter((step) => typeof step === "string");
  return {
    model,
    groups: new Map([...groups].filter(([, rows]) => rows.length > 0)),
    columns,
    original: table.source,
    geometry,
    steps,
    proportional: directional || transform.name === "normalizeL1",
  };
}

/** At most `count` of the rows, evenly spaced. */
export function spreadOver(rows: readonly number[], count: number): readonly number[] {
  if (rows.length <= count) return rows;
  return Array.from({ length: count }, (_, index) => rows[Math.floor((index * rows.length) / count)]);
}
