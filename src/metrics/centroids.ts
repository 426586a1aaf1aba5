import { pace } from "../core/pacing.js";
import type { Dataset } from "../engine/dataset.js";
import { withNearest } from "../engine/partition.js";
import { pointsAt } from "../fitting/samples.js";
import { updateMeans } from "../fitting/update-centers.js";
import type { Clusters } from "./labelled-rows.js";

/** Under "squaredEuclidean" or "spherical", the rows' weighted divergences from x add up to mass · D(x, center) + cost. */
export interface Centroid {
  readonly center: Float64Array;
  readonly mass: number;
  readonly weight: number;
  readonly cost: number;
  /** The weighted sum of the roots of the rows' divergences from the centre. */
  readonly rootCost: number;
}

/** The cost takes a second pass, since a sum of squares would lose it to an offset. */
async function centroidOf(rows: Dataset): Promise<Centroid> {
  const first = pointsAt(rows, [0]);
  const totals = await withNearest(rows, first, "sums", (partition) => partition.totals);
  const center = updateMeans(totals, first);
  const distances = await withNearest(rows, center, undefined, (partition) => partition.distances());
  let cost = 0;
  let rootCost = 0;
  for (let position = 0; position < distances.length; position++) {
    const weight = rows.weights ? rows.weights[position] : 1;
    cost += weight * distances[position];
    rootCost += weight * Math.sqrt(distances[position]);
  }
  const [mass] = totals.means().masses;
  return { center: center.data, mass, weight: totals.weights[0], cost, rootCost };
}

/** It uses the weights that the rows were loaded with. */
export async function centroidsOf({ data, members }: Clusters): Promise<Centroid[]> {
  const centroids: Centroid[] = [];
  for (const positions of members) {
    await pace(data.signal);
    centroids.push(await centroidOf(data.subset(positions)));
  }
  return centroids;
}
