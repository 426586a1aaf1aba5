// The rows on a plane: their first two principal components in the divergence's geometry, or their only columns.
import type { Dots } from "../plot/scatter.js";
import { formatPercent } from "../shared/format.js";
import { principalPlane } from "../shared/internals.js";
import { Random } from "../shared/random.js";
import { forEachRow } from "../shared/slices.js";
import { type Clustering, spreadOver } from "./clustering.js";

const MOST_DOTS = 20_000;
/** Wide rows get fewer dots, and fewer still find the plane. */
const MOST_VALUES = { placed: 10_000_000, fitted: 200_000 };
const LEAST_ROWS = 50;
const MARGIN = 0.05;
/** A column is named on an axis if it weighs at least this much of the heaviest. */
const NAMED_LOADING = 0.6;
const NAME_CHARACTERS = 36;
/** Principal components that show less of the variance than this, as for texts, leave the clusters in one heap. */
const LEAST_EXPLAINED = 0.25;

export interface Projection extends Dots {
  /** The table's row for each dot. */
  readonly rows: readonly number[];
  /** What rightward and upward mean. */
  readonly axes: readonly string[];
  readonly note?: string;
}

interface Plane extends Pick<Projection, "axes" | "note"> {
  place(row: Float64Array): readonly number[];
}

/** A direction has no sign of its own, so it is turned to make its heaviest column grow. */
function readAxis(direction: Float64Array, columns: readonly string[]): { sign: number; terms: string } {
  const [heaviest, ...others] = [...direction.keys()].sort((a, b) => Math.abs(direction[b]) - Math.abs(direction[a]));
  const peak = direction[heaviest];
  if (!peak) return { sign: 1, terms: "Nothing else varies" };
  let terms = columns[heaviest];
  for (const col of others) {
    const loading = direction[col] / peak;
    if (Math.abs(loading) < NAMED_LOADING || terms.length + columns[col].length > NAME_CHARACTERS) break;
    terms += ` ${loading > 0 ? "+" : "−"} ${columns[col]}`;
  }
  return { sign: Math.sign(peak), terms };
}

function planeOf({ geometry, centers, columns, model }: Clustering, rows: readonly number[]): Plane {
  if (columns.length === 2) return { axes: columns, place: ([x, y]) => [x, y] };
  if (columns.length === 1) {
    const random = new Random(1);
    return { axes: [columns[0], "Spread at random"], place: ([x]) => [x, random.uniform()] };
  }
  const sample = spreadOver(rows, Math.max(LEAST_ROWS, Math.floor(MOST_VALUES.fitted / columns.length)));
  const values = sample.map((row) => geometry(row));
  const ofRows = principalPlane(values, false);
  // Each centre counts once for each of its rows, so that a small cluster does not turn the plane.
  const ownCenters = sample.map((row) => centers[model.labels[row]]).filter(Boolean);
  const byCenters = ofRows.explained[0] + ofRows.explained[1] < LEAST_EXPLAINED && new Set(ownCenters).size > 2;
  const plane = byCenters ? principalPlane(ownCenters, false) : ofRows;
  const axes = plane.directions.map((direction) => readAxis(direction, columns));
  return {
    axes: axes.map(({ terms }, axis) => `${terms} (${formatPercent(plane.explained[axis])})`),
    note: `The axes are principal components, with their shares of the ${byCenters ? "centres' " : ""}variance.`,
    place: (row) => plane.place(row).map((value, axis) => axes[axis].sign * value),
  };
}

/** Projects the rows, or the same share of each cluster's. Those in `wanted` are always among them. */
export async function project(clustering: Clustering, wanted: number[], signal: AbortSignal): Promise<Projection> {
  const { groups, geometry, columns, count, model } = clustering;
  const share = Math.min(MOST_DOTS, Math.max(LEAST_ROWS, MOST_VALUES.placed / columns.length)) / count;
  const sample = [...groups.values()].flatMap((rows) => spreadOver(rows, Math.ceil(share * rows.length)));
  // In the file's order, so that no cluster is drawn wholly over another.
  const rows = [...new Set([...sample, ...wanted])].sort((a, b) => a - b);

  const { place, ...described } = planeOf(clustering, sample);
  const placed: (readonly number[])[] = [];
  const values = new Float64Array(columns.length);
  await forEachRow(rows, columns.length, signal, (row) => placed.push(place(geometry(row, values))));
  const positions = new Float32Array(2 * rows.length);
  for (const axis of [0, 1]) {
    const along = placed.map((position) => position[axis]);
    const [low, high] = [Math.min(...along), Math.max(...along)];
    for (const [dot, value] of along.entries()) {
      positions[2 * dot + axis] = high > low ? MARGIN + ((1 - 2 * MARGIN) * (value - low)) / (high - low) : 0.5;
    }
  }
  return { positions, labels: Int32Array.from(rows, (row) => model.labels[row]), rows, ...described };
}
