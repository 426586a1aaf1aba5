// The first two principal components of the standardized columns, for a picture only. Two columns are shown as they are.
import type { Points } from "../plot/axes.js";
import { Random } from "../shared/random.js";
import type { Table } from "./source.js";

const MOST_ROWS = 20_000;
const MOST_VALUES = 200_000;
const POWER_ITERATIONS = 30;

export interface Projection {
  /** Within the unit square. */
  readonly points: Points;
  readonly labels: Int32Array;
  /** The share of the variance that the two axes show. */
  readonly explained: number;
}

function dot(a: Float64Array, b: Float64Array): number {
  let total = 0;
  for (let index = 0; index < a.length; index++) total += a[index] * b[index];
  return total;
}

function addScaled(target: Float64Array, scale: number, source: Float64Array): void {
  for (let index = 0; index < target.length; index++) target[index] += scale * source[index];
}

/** To length 1, unless it is zero. */
function normalized(vector: Float64Array): Float64Array {
  const length = Math.sqrt(dot(vector, vector)) || 1;
  return vector.map((value) => value / length);
}

/** Arrow's decimals convert safely only through text. They come unscaled, which standardizing undoes. */
function numbersIn(cell: unknown): number[] {
  if (typeof cell !== "object") return [Number(cell)];
  return ArrayBuffer.isView(cell) ? [Number(String(cell))] : [...(cell as Iterable<unknown>)].flatMap(numbersIn);
}

/** A feature is one column, or one for each entry of its lists. Each comes back with mean 0 and length 1. */
function readColumns(table: Table, features: readonly string[], rows: number[]): Float64Array[] {
  return features.flatMap((name) => {
    const vector = table.getChild(name);
    const cells = rows.map((row) => numbersIn(vector?.get(row)));
    return Array.from(cells[0], (_, entry) => {
      const column = Float64Array.from(cells, (cell) => cell[entry] - cells[0][entry]);
      const mean = column.reduce((total, value) => total + value) / column.length;
      return normalized(column.map((value) => value - mean));
    });
  });
}

/** Finds the rows' scores on the leading component by power iteration, and takes that component out of the columns. */
function takeComponent(columns: Float64Array[], random: Random): { scores: Float64Array; variance: number } {
  let scores: Float64Array = columns[0].map(() => random.normal());
  for (let round = 0; round < POWER_ITERATIONS; round++) {
    const next = new Float64Array(scores.length);
    for (const column of columns) addScaled(next, dot(column, scores), column);
    scores = normalized(next);
  }
  let variance = 0;
  for (const column of columns) {
    const loading = dot(column, scores);
    addScaled(column, -loading, scores);
    variance += loading ** 2;
  }
  // With nothing left to show, as for one column, the rows are spread out at random.
  return { scores: variance > 1e-12 ? scores : scores.map(() => random.uniform()), variance };
}

/** Projects the labelled rows, or an even sample of them. They have `width` values each. */
export function project(table: Table, features: readonly string[], width: number, labels: Int32Array): Projection {
  const random = new Random(1);
  const labelled = labels.reduce((count, label) => count + Number(label >= 0), 0);
  const share = Math.min(MOST_ROWS, Math.max(200, MOST_VALUES / width)) / labelled;
  const rows: number[] = [];
  for (let row = 0; row < labels.length; row++) if (labels[row] >= 0 && random.uniform() < share) rows.push(row);

  const columns = readColumns(table, features, rows);
  const total = columns.reduce((sum, column) => sum + dot(column, column), 0);
  const data = new Float32Array(2 * rows.length);
  let shown = 0;
  for (const axis of [0, 1]) {
    const { scores, variance } =
      columns.length === 2 ? { scores: columns[axis], variance: total / 2 } : takeComponent(columns, random);
    const [low, high] = [Math.min(...scores), Math.max(...scores)];
    for (const [row, score] of scores.entries())
      data[2 * row + axis] = 0.05 + (0.9 * (score - low)) / (high - low || 1);
    shown += variance;
  }
  const explained = total > 0 ? shown / total : 1;
  return { points: { data, cols: 2 }, labels: Int32Array.from(rows, (row) => labels[row]), explained };
}
