// Judges centres with plain code, so that no library marks its own work.
import type { Workload } from "./workloads.js";

type Point = ArrayLike<number>;
export type Distance = (row: Point, center: Point) => number;

export const squaredDistance: Distance = (row, center) => {
  let total = 0;
  for (let col = 0; col < row.length; col++) total += (row[col] - center[col]) ** 2;
  return total;
};

function nearest(row: Point, centers: readonly Point[], distance: Distance): number {
  const distances = centers.map((center) => distance(row, center));
  return distances.indexOf(Math.min(...distances));
}

/** Fränti's centroid index: how many true clusters have no centre of their own, or the reverse. */
export function centroidIndex(found: readonly Point[], truth: readonly Point[], distance = squaredDistance): number {
  const orphans = (from: readonly Point[], to: readonly Point[]): number =>
    to.length - new Set(from.map((point) => nearest(point, to, distance))).size;
  return Math.max(orphans(found, truth), orphans(truth, found));
}

/** The mean of the rows with each label. */
export function meansByLabel({ data, cols }: Workload["data"], labels: ArrayLike<number>): number[][] {
  const clusters = new Map<number, { size: number; sums: number[] }>();
  for (let row = 0; row < labels.length; row++) {
    const cluster = clusters.get(labels[row]) ?? { size: 0, sums: new Array(cols).fill(0) };
    cluster.size++;
    for (let col = 0; col < cols; col++) cluster.sums[col] += data[row * cols + col];
    clusters.set(labels[row], cluster);
  }
  return Array.from(clusters.values(), ({ size, sums }) => sums.map((sum) => sum / size));
}
