// Whether two groups of rows are apart: the rows around them are projected on a line, and searched for a valley.

import { dot, normalize, range } from "../../core/matrix.js";
import type { Sliced } from "../../core/pacing.js";
import { mainDirection } from "../../core/principal-components.js";
import type { Random } from "../../core/random.js";
import type { Features } from "./features.js";
import type { Rounding } from "./rounding.js";
import { hasValley, type Mark } from "./valley.js";

export interface Group {
  readonly members: Int32Array;
  /** In observations. */
  readonly weight: number;
  /** Of its features. */
  readonly mean: Float64Array;
}

/** What every test of one data set shares. */
export interface Observations {
  readonly features: Features;
  readonly rounding: Rounding;
  /** For each row: how many observations it is, and a number from 0 to 1 that decides which samples it is in. */
  readonly weights: Float64Array;
  readonly keys: Float64Array;
  /** The sum of the weights. */
  readonly total: number;
  readonly random: Random;
}

/** Rows are sampled at one rate, which leaves the lighter group this many, or fewer if they are wide. */
const MOST_ROWS = 1000;
const LEAST_ROWS = 64;
const MOST_VALUES = 2 ** 16;
const MOST_COPIES = 256;
/** A wall of the prism leaves at least this fraction of each group inside. */
const INSIDE_SHARE = 0.9;
/** A direction is fitted to the labels only where there are this many rows for each column. */
const ROWS_PER_COLUMN = 4;
const DISCRIMINANT_STEPS = 8;
/** Undoing the rounding of this many columns, those that matter most along the line, is enough to fill its gaps. */
const UNROUNDED_COLUMNS = 3;

/** a + factor · b */
export function plus(a: Float64Array, factor: number, b: Float64Array): Float64Array {
  const result = new Float64Array(a.length);
  for (let col = 0; col < a.length; col++) result[col] = a[col] + factor * b[col];
  return result;
}

/** Up to `size` of the items, evenly spaced. */
function thinned<Item>(items: readonly Item[], size: number): Item[] {
  const count = Math.min(size, items.length);
  return Array.from({ length: count }, (_, index) => items[Math.floor((index * items.length) / count)]);
}

/**
 * A test for being inside a prism along the line between two groups, whose walls lie halfway to their neighbours. The two
 * groups alone have a waist where they meet, even in uniform noise. A convex region has none: within it a log-concave
 * density has one mode in every direction (Prékopa 1973).
 */
function prismAround(
  [a, b]: readonly Group[],
  ownRows: readonly Float64Array[][],
  neighbors: readonly Group[],
): (row: Float64Array, likeliestWall: number) => boolean {
  const axis = plus(b.mean, -1, a.mean);
  normalize(axis);
  const walls = neighbors.map(({ mean }) => {
    const offset = plus(mean, -1, a.mean);
    const normal = plus(offset, -dot(offset, axis), axis);
    const length = normalize(normal);
    if (!(length > 1e-6 * Math.sqrt(dot(offset, offset)))) return { normal, limit: Infinity };
    const reaches = ownRows.map((rows) => {
      const heights = Float64Array.from(rows, (row) => dot(row, normal)).sort();
      return heights[Math.floor(INSIDE_SHARE * heights.length)];
    });
    return { normal, limit: Math.max(dot(a.mean, normal) + length / 2, ...reaches) };
  });
  return (row, likeliestWall) => {
    const isWithin = ({ normal, limit }: (typeof walls)[number]): boolean => dot(row, normal) <= limit;
    return (likeliestWall < 0 || isWithin(walls[likeliestWall])) && walls.every(isWithin);
  };
}

/** Fisher's discriminant, which sees between elongated groups: conjugate gradients on scatter · direction = difference. */
function discriminant(residuals: readonly Float64Array[], difference: Float64Array): Float64Array {
  let direction: Float64Array = new Float64Array(difference.length);
  let [left, search] = [difference, difference];
  const ridge = 1e-6 * residuals.reduce((total, row) => total + dot(row, row), 0);
  for (let step = 0; step < Math.min(DISCRIMINANT_STEPS, difference.length); step++) {
    const image = search.map((value) => ridge * value);
    for (const row of residuals) {
      const along = dot(row, search);
      for (let col = 0; col < row.length; col++) image[col] += along * row[col];
    }
    const length = dot(left, left) / dot(search, image);
    if (!(length > 0 && length < Infinity)) return step === 0 ? difference : direction;
    direction = plus(direction, length, search);
    const next = plus(left, -length, image);
    [left, search] = [next, plus(next, dot(next, next) / dot(left, left), search)];
  }
  return direction;
}

/** A sampled row, and the observations that it stands for. */
interface Draw {
  readonly row: Float64Array;
  readonly side: number;
  readonly copies: number;
  readonly weight: number;
}

/** Each copy goes to a random place within the interval that its row was rounded from. */
function project(draws: readonly Draw[], direction: Float64Array, { rounding, random }: Observations): Mark[] {
  const effects = direction.map(
    (value, col) => Math.abs(value) * (rounding.columns[col]?.values().next().value?.[1] ?? 0),
  );
  const rounded = range(0, direction.length)
    .filter((col) => effects[col] > 0)
    .sort((a, b) => effects[b] - effects[a])
    .subarray(0, UNROUNDED_COLUMNS);
  const marks: Mark[] = [];
  for (const { row, side, copies, weight } of draws) {
    const exact = dot(row, direction);
    for (let copy = 0; copy < copies; copy++) {
      let place = exact;
      for (const col of rounded) {
        const [below, above] = rounding.columns[col]?.get(row[col]) ?? [0, 0];
        place += direction[col] * (below + random() * (above - below));
      }
      marks.push({ place, weight, side });
    }
  }
  return marks;
}

export function* areApart(pair: readonly Group[], neighbors: readonly Group[], seen: Observations): Sliced<boolean> {
  const { features, weights, keys } = seen;
  const [a, b] = pair;
  const size = Math.max(LEAST_ROWS, Math.min(MOST_ROWS, Math.floor(MOST_VALUES / features.width)));
  const rate = Math.min(1, size / Math.min(a.weight, b.weight));
  const total = rate * seen.total;
  const rowsOf = ({ members }: Group, count: number): Float64Array[] =>
    thinned(Array.from(members), count).map((position) => features.at(position));
  const ownRows = pair.map((group) => rowsOf(group, LEAST_ROWS));
  const isInside = prismAround(pair, ownRows, neighbors);

  const draws: Draw[] = [];
  for (const [index, { members }] of [a, b, ...neighbors].entries()) {
    for (const position of members) {
      const weight = weights[position];
      const copies = Math.floor(Math.max(1, weight) * rate + keys[position]);
      if (copies === 0) continue;
      const row = features.at(position);
      const kept = Math.min(copies, MOST_COPIES);
      const each = Math.min(1, weight) * (copies / kept);
      if (isInside(row, index - 2)) draws.push({ row, side: Math.min(index, 2), copies: kept, weight: each });
      yield;
    }
  }
  const own = thinned(
    draws.filter(({ side }) => side < 2),
    2 * size,
  );
  if (own.length === 0) return false;

  // A direction that is fitted to the labels can clear about one row for each column from between the groups.
  const difference = plus(b.mean, -1, a.mean);
  const count = a.members.length + b.members.length;
  if (count >= ROWS_PER_COLUMN * features.width) {
    if (hasValley(project(draws, difference, seen), rate * (features.width - 1), total)) return true;
    yield;
    if (features.width > 1 && own.length >= ROWS_PER_COLUMN * features.width) {
      const direction = discriminant(
        own.map(({ row, side }) => plus(row, -1, pair[side].mean)),
        difference,
      );
      if (hasValley(project(draws, direction, seen), features.width - 1, total)) return true;
    }
  }
  if (features.width === 1 && count >= ROWS_PER_COLUMN) return false;
  yield;
  // The first principal component knows nothing of the labels, so it can be trusted on few wide rows.
  const middle = own.reduce<Float64Array>(
    (mean, { row }) => plus(mean, 1 / own.length, row),
    new Float64Array(features.width),
  );
  const centered = own.map(({ row }) => plus(row, -1, middle));
  return hasValley(project(draws, mainDirection(centered), seen), 0, total);
}
