import { type Axes, linearAxes, logAxes, type Points } from "../plot/axes.js";
import type { Divergence } from "./divergences.js";
import { Random } from "./random.js";
import { inSlices } from "./slices.js";

export interface DataSet {
  readonly title: string;
  readonly caption: string;
  /** How many groups make the points, and the divergence that suits their noise. */
  readonly k: number;
  readonly divergence: Divergence;
  /** The ends of log axes. Linear axes start at 0. */
  readonly range: readonly [min: number, max: number];
  readonly log?: boolean;
  /** Row i is of group i mod k. `time` counts batches. */
  point(random: Random, group: number, time: number): number[];
}

const UNIT = [0.03, 1] as const;

/** Keeps a value where every divergence is defined. */
export const inside = (value: number): number => Math.min(0.999, Math.max(0.001, value));

const around = (random: Random, [x, y, spread]: number[]): number[] => [
  inside(x + spread * random.normal()),
  inside(y + spread * random.normal()),
];

// biome-ignore format: a table
const BLOBS = [[0.2, 0.78, 0.055], [0.5, 0.83, 0.045], [0.8, 0.72, 0.06], [0.46, 0.53, 0.062], [0.17, 0.35, 0.05], [0.44, 0.18, 0.052], [0.77, 0.3, 0.066]];
// biome-ignore format: a table
const RATES = [[3, 3], [19, 3], [3, 19], [330, 50], [55, 340]];
// biome-ignore format: a table
const POWERS = [[1, 1], [9, 1.3], [1.4, 11], [22, 22], [260, 30], [40, 280]];

export const DATA_SETS = {
  blobs: {
    title: "Blobs",
    caption: "Seven round clouds, of about the same size.",
    k: BLOBS.length,
    divergence: "squaredEuclidean",
    range: UNIT,
    point: (random, group) => around(random, BLOBS[group]),
  },
  rates: {
    title: "Event rates",
    caption: "As with counts, the variance equals the mean. Euclid splits the busy groups and merges the quiet ones.",
    k: RATES.length,
    divergence: "kl",
    range: [0.15, 700],
    log: true,
    point: (random, group) => RATES[group].map((rate) => random.gamma(rate)),
  },
  spectra: {
    title: "Power spectra",
    caption: "Power in two bands, with noise in proportion to it. Euclid hears only the loudest sources.",
    k: POWERS.length,
    divergence: "itakuraSaito",
    range: [0.2, 1000],
    log: true,
    point: (random, group) => POWERS[group].map((power) => (power * random.gamma(12)) / 12),
  },
  directions: {
    title: "Directions",
    caption: "As with documents, the direction is the topic and the length is noise. Euclid sorts by length.",
    k: 4,
    divergence: "cosine",
    range: UNIT,
    point(random, group) {
      const angle = 0.2 + 0.39 * group + 0.055 * random.normal();
      const length = 0.08 + 0.88 * random.uniform();
      return [inside(length * Math.cos(angle)), inside(length * Math.sin(angle))];
    },
  },
  spiral: {
    title: "Spiral",
    caption: "There are no clusters here, so the centres share out the arms.",
    k: 12,
    divergence: "squaredEuclidean",
    range: UNIT,
    point(random, group) {
      const radius = 0.44 * random.uniform() ** 0.7;
      const angle = 11 * radius + (2 * Math.PI * group) / 3;
      return around(random, [0.5 + radius * Math.cos(angle), 0.5 + radius * Math.sin(angle), 0.018]);
    },
  },
  drift: {
    title: "Drifting stream",
    caption: "Five sources that wander as the batches arrive.",
    k: 5,
    divergence: "squaredEuclidean",
    range: UNIT,
    point(random, group, time) {
      const angle = (2 * Math.PI * group) / 5 + time / 45;
      const radius = 0.28 + 0.09 * Math.sin(time / 11 + 2 * group);
      return around(random, [0.5 + radius * Math.cos(angle), 0.5 + radius * Math.sin(angle), 0.036]);
    },
  },
} satisfies Record<string, DataSet>;

export function axesOf({ range }: Pick<DataSet, "range">, log: boolean): Axes {
  return log ? logAxes(...range) : linearAxes(range[1]);
}

export async function generate(set: DataSet, count: number, signal: AbortSignal, time = 0): Promise<Points> {
  const random = new Random(time + 1);
  const data = new Float32Array(2 * count);
  await inSlices(count, signal, (start, end) => {
    for (let row = start; row < end; row++) {
      const point = set.point(random, row % set.k, time);
      data[2 * row] = point[0];
      data[2 * row + 1] = point[1];
    }
  });
  return { data, cols: 2 };
}
