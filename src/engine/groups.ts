import { type Matrix, range, roundUp, rowsOf } from "../core/matrix.js";
import { squaredDistance } from "../divergences/squared-euclidean.js";
import type { PruningMethod } from "../generated/kernel-abi.js";

/** How a labelling is pruned, and which centres have a bound in common. Slot s holds centre `centerOfSlot[s]`, or none if that is k. */
export interface Grouping {
  readonly method: keyof typeof PruningMethod;
  /** The bounds that a row has: 0, 1 or a multiple of 4. */
  readonly groupCount: number;
  /** The neighbouring slots that make a group: 1, or a multiple of 4. */
  readonly groupSlots: number;
  /** Whether rows are first screened in 16 bits (kernels/coarse.ts). */
  readonly coarse: boolean;
  readonly centerOfSlot: Int32Array;
}

/** Bounds and coarse rows may take this much memory, and this fraction of the size of the rows in f32 on top. */
const BOUNDS_BYTES = 96 * 2 ** 20;
const BOUNDS_FRACTION = 1 / 3;

/** Up to this many columns a row is one vector, and a box of rows has few centres near it. */
export const BOXED_COLS = 4;

/** The drift table has a line of bounds for each centre. */
export const MAX_PRUNED_CENTERS = 8192;

/** From this many columns on, a score costs so much more than a bound that each centre should have its own. */
const MANY_COLS = 256;

/** With fewer columns the products are a small part of the work, and with more 16 bits decide too few rows. */
const COARSE_COLS = { least: 32, most: 4096 };

/** Making a row coarse costs as much as it saves on about this many centres. */
const COARSE_CENTERS = 16;

/** The kernels flag groups in 64 bits. */
const MAX_GROUPS = 64;

export function coarseBytes(cols: number): number {
  return roundUp(cols, 8) * 2;
}

/** Every centre in its own slot, with one bound a row or none. */
export function ungrouped(k: number, method: "none" | "hamerly" | "kdTree" = "none"): Grouping {
  const centerOfSlot = new Int32Array(roundUp(k, 4));
  for (let slot = 0; slot < centerOfSlot.length; slot++) centerOfSlot[slot] = Math.min(slot, k);
  return {
    method,
    groupCount: method === "hamerly" ? 1 : 0,
    groupSlots: centerOfSlot.length,
    coarse: false,
    centerOfSlot,
  };
}

/** Orders centres so that each run of `size` lies close together, by halving along a long axis. */
function byNeighbourhood(members: number[], points: Float64Array[], size: number): number[] {
  if (members.length <= size) return members;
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

/** As many groups as pay for themselves, up to `affordable`. */
function boundsFor(centers: Matrix, affordable: number): Grouping {
  const { rows: k, cols } = centers;
  const single = ungrouped(k, "hamerly");
  const slots = single.centerOfSlot.length;
  if (cols <= BOXED_COLS) return ungrouped(k, "kdTree");
  if (cols >= MANY_COLS && k > 4 && slots <= Math.min(affordable, 2 * cols))
    return { ...single, method: "elkan", groupCount: slots, groupSlots: 1 };
  if (k < 16 || affordable < 4) return single;

  const groupSlots = roundUp(k / (Math.floor(Math.min(affordable, MAX_GROUPS) / 4) * 4), 4);
  const groups = Math.ceil(k / groupSlots);
  const centerOfSlot = new Int32Array(groups * groupSlots).fill(k);
  centerOfSlot.set(byNeighbourhood(Array.from(range(0, k)), rowsOf(centers), groupSlots));
  return { method: "yinyang", groupCount: roundUp(groups, 4), groupSlots, coarse: false, centerOfSlot };
}

function coarsePays({ rows, cols }: Matrix, hasProducts: boolean): boolean {
  return hasProducts && rows >= COARSE_CENTERS && cols >= COARSE_COLS.least && cols <= COARSE_COLS.most;
}

/** No bounds. Each slice of rows is made coarse as it is screened, which takes no memory. */
export function singlePass(centers: Matrix, hasProducts: boolean): Grouping {
  return { ...ungrouped(centers.rows), coarse: coarsePays(centers, hasProducts) };
}

/** The bounds that fit in memory, and a 16-bit copy of the rows if that fits too. */
export function groupCenters(centers: Matrix, rowCount: number, hasProducts: boolean): Grouping {
  const { cols } = centers;
  const affordable = BOUNDS_BYTES / (4 * rowCount) + BOUNDS_FRACTION * cols;
  const grouping = boundsFor(centers, affordable);
  const fits = grouping.groupCount + coarseBytes(cols) / 4 < affordable;
  return { ...grouping, coarse: coarsePays(centers, hasProducts) && grouping.groupCount > 1 && fits };
}
