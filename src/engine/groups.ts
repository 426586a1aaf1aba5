import { squaredDistance } from "../divergences/squared-euclidean.js";
import { type Matrix, rowsOf } from "../matrix.js";

/** How centres share bounds. Slot s holds centre `centerOfSlot[s]`, or none if that is k, in group s % groupCount. */
export interface Grouping {
  /** 0 for no bounds, 1 for one a row, and otherwise a multiple of 4. */
  readonly groupCount: number;
  readonly centerOfSlot: Int32Array;
}

/** Bounds may take this much memory, and this share of the size of the rows in f32 on top. */
const BOUNDS_BYTES = 96 * 2 ** 20;
const BOUNDS_SHARE = 0.25;

/** Up to this many columns, screening every centre costs less than keeping track of groups. */
const FEW_COLS = 8;

const roundUp = (value: number): number => Math.ceil(value / 4) * 4;

/** Every centre in its own slot, with one bound a row or none. */
export function ungrouped(k: number, groupCount: 0 | 1): Grouping {
  const centerOfSlot = new Int32Array(roundUp(k));
  for (let slot = 0; slot < centerOfSlot.length; slot++) centerOfSlot[slot] = Math.min(slot, k);
  return { groupCount, centerOfSlot };
}

/** Orders centres so that each run of `size` lies close together, by halving along a long axis. */
function byNeighbourhood(members: number[], points: Float64Array[], size: number): number[] {
  if (members.length <= size || size === 1) return members;
  const distancesFrom = (origin: number): number[] =>
    members.map((member) => squaredDistance(points[member], points[origin]));
  const farthest = (distances: number[]): number =>
    members[distances.reduce((best, distance, index) => (distance > distances[best] ? index : best), 0)];
  const fromOneEnd = distancesFrom(farthest(distancesFrom(members[0])));
  const fromOtherEnd = distancesFrom(farthest(fromOneEnd));
  const sorted = members
    .map((member, index) => ({ member, place: fromOneEnd[index] - fromOtherEnd[index] }))
    .sort((a, b) => a.place - b.place)
    .map(({ member }) => member);
  const half = Math.ceil(members.length / size / 2) * size;
  return [sorted.slice(0, half), sorted.slice(half)].flatMap((part) => byNeighbourhood(part, points, size));
}

/** As many groups as pay for themselves and fit in memory. */
export function groupCenters(centers: Matrix, rowCount: number): Grouping {
  const { rows: k, cols } = centers;
  const affordable = Math.min(
    BOUNDS_BYTES / (4 * rowCount) + BOUNDS_SHARE * cols,
    cols * ((globalThis as any).GF ?? 1),
  );
  if (cols <= ((globalThis as any).FC ?? FEW_COLS) || k < 16 || affordable < 8) return ungrouped(k, 1);

  const size = Math.ceil(k / (Math.floor(affordable / 4) * 4));
  const groupCount = roundUp(k / size);
  const centerOfSlot = new Int32Array(groupCount * size).fill(k);
  const order = byNeighbourhood(Array.from(centerOfSlot.keys()).slice(0, k), rowsOf(centers), size);
  for (const [rank, center] of order.entries()) {
    centerOfSlot[(rank % size) * groupCount + Math.floor(rank / size)] = center;
  }
  return { groupCount, centerOfSlot };
}
