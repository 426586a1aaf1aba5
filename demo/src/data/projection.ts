// The rows on a plane: their first two principal components in the divergence's geometry, or their only columns.
import type { Dots } from "../plot/scatter.js";
import { formatPercent } from "../shared/format.js";
import { principalPlane, readRow } from "../shared/internals.js";
import { Random } from "../shared/random.js";
import { inSlices } from "../shared/slices.js";
import { type Clustering, spreadOver } from "./clustering.js";

const MOST_DOTS = 20_000;
/** Wide rows get fewer dots, and fewer still find the plane. */
const MOST_VALUES = { placed: 10_000_000, fitted: 500_000 };
const LEAST_ROWS = 200;
const MARGIN = 0.05;
/** A column is named on an axis if it weighs at least this much of the heaviest. */
const NAMED_LOADING = 0.6;
const NAME_CHARACTERS = 44;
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

/** The mean of each cluster's rows among these. */
function meansOf(values: readonly Float64Array[], labels: readonly number[]): Float64Array[] {
  return Array.from(new Set(labels), (label) => {
    const own = values.filter((_, index) => labels[index] === label);
    return own[0].map((_, col) => own.reduce((total, row) => total + row[col], 0) / own.length);
  });
}

function planeOf({ geometry, columns, model }: Clustering, rows: readonly number[]): Plane {
  if (geometry.cols === 2) return { axes: columns, place: ([x, y]) => [x, y] };
  if (geometry.cols === 1) {
    const random = new Random(1);
    return { axes: [columns[0], "Spread at random"], place: ([x]) => [x, random.uniform()] };
  }
  const sample = spreadOver(rows, Math.max(LEAST_ROWS, Math.floor(MOST_VALUES.fitted / geometry.cols)));
  const values = sample.map((row) => readRow(geometry, row));
  const labels = sample.map((row) => model.labels[row]);
  const ofRows = principalPlane(values, false);
  const byCenters = ofRows.explained[0] + ofRows.explained[1] < LEAST_EXPLAINED && new Set(labels).size > 2;
  const plane = byCenters ? principalPlane(meansOf(values, labels), false) : ofRows;
  const axes = plane.directions.map((direction) => readAxis(direction, columns));
  return {
    axes: axes.map(({ terms }, axis) => `${terms} (${formatPercent(plane.explained[axis])})`),
    note: `The axes are principal components, with their shares of the ${byCenters ? "centres' " : ""}variance.`,
    place: (row) => plane.place(row).map((value, axis) => axes[axis].sign * value),
  };
}

/** Projects the rows, or the same share of each cluster's. Those in `wanted` are always among them. */
export async function project(clustering: Clustering, wanted: number[], signal: AbortSignal): Promise<Projection> {
  const { groups, geometry, model } = clustering;
  const members = [...groups.values()];
  const most = Math.min(MOST_DOTS, Math.max(LEAST_ROWS, MOST_VALUES.placed / geometry.cols));
  const share = most / members.reduce((total, { length }) => total + length, 0);
  const sample = members.flatMap((rows) => spreadOver(rows, Math.ceil(share * rows.length)));
  // In the file's order, so that no cluster is drawn wholly over another.
  const rows = [...new Set([...sample, ...wanted])].sort((a, b) => a - b);

  const { place, ...described } = planeOf(clustering, sample);
  const placed: (readonly number[])[] = [];
  const values = new Float64Array(geometry.cols);
  await inSlices(rows.length, signal, (start, end) => {
    for (let dot = start; dot < end; dot++) placed.push(place(readRow(geometry, rows[dot], values)));
  });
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
