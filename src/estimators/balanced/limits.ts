import { mention, say } from "../../core/message.js";
import { invalidOption } from "../../core/options.js";

export interface SizeSettings {
  readonly k: number;
  readonly minClusterSize: number | undefined;
  readonly maxClusterSize: number | undefined;
}

/** The fewest and the most rows for each cluster. */
export interface Limits {
  readonly least: Int32Array;
  readonly most: Int32Array;
}

export function checkSizeOrder({ minClusterSize: least = 0, maxClusterSize: most = Infinity }: SizeSettings): void {
  if (least > most)
    throw invalidOption(
      say`${mention.option("minClusterSize")} is ${mention.value(least)}, which is above ${mention.name("maxClusterSize")}, ${most}.`,
    );
}

/** Throws unless `rows` can be shared out. Only `clusters` of the k can be formed. */
export function checkSizes(
  { k, minClusterSize = 0, maxClusterSize = Infinity }: SizeSettings,
  rows: number,
  clusters: number,
): void {
  if (k * minClusterSize > rows) {
    const size = Math.floor(rows / k);
    throw invalidOption(
      say`${mention.option("minClusterSize")} is ${mention.value(minClusterSize)}, so ${k} clusters need ${k * minClusterSize} rows, but the data has ${rows}. Lower it to ${mention.suggestion({ minClusterSize: size }, String(size))}, or lower ${mention.name("k")}.`,
    );
  }
  if (clusters * maxClusterSize < rows) {
    const size = Math.ceil(rows / clusters);
    const alternative = clusters === k ? say`, or raise ${mention.name("k")}` : "";
    throw invalidOption(
      say`${mention.option("maxClusterSize")} is ${mention.value(maxClusterSize)}, so ${clusters} clusters hold ${clusters * maxClusterSize} rows, but the data has ${rows}. Raise it to ${mention.suggestion({ maxClusterSize: size }, String(size))}${alternative}.`,
    );
  }
}

/**
 * The limits for `rows` in k clusters, none of them empty. If the rows are too few for the minimum they are shared
 * evenly, which leaves the least for rows of no weight to make up.
 */
export function limitsFor({ minClusterSize, maxClusterSize }: SizeSettings, rows: number, k: number): Limits {
  const even = minClusterSize === undefined ? maxClusterSize === undefined : k * minClusterSize > rows;
  const least = even ? Math.floor(rows / k) : Math.max(1, minClusterSize ?? 1);
  const most = even ? Math.ceil(rows / k) : Math.min(rows, maxClusterSize ?? rows);
  return { least: new Int32Array(k).fill(least), most: new Int32Array(k).fill(most) };
}

/** What is left of the limits for more rows, when the clusters already have these sizes. */
export function limitsBeyond({ least, most }: Limits, sizes: ArrayLike<number>): Limits {
  return {
    least: least.map((limit, cluster) => Math.max(0, limit - sizes[cluster])),
    most: most.map((limit, cluster) => limit - sizes[cluster]),
  };
}

/** The limits for a sample, rounded outwards so that they can still be met. */
export function scaleLimits({ least, most }: Limits, share: number): Limits {
  return {
    least: least.map((limit) => Math.floor(limit * share)),
    most: most.map((limit) => Math.ceil(limit * share)),
  };
}
