import { type Fitted, type GeneralizedKMeansOptions, kmeans, type Model, type RunOptions } from "generalized-kmeans";
import { Random } from "../shared/random.js";
import { inSlices } from "../shared/slices.js";

export interface Workload {
  readonly title: string;
  readonly rows: number;
  readonly cols: number;
  readonly k: number;
  readonly divergence: "squaredEuclidean" | "kl" | "cosine";
  readonly options: GeneralizedKMeansOptions;
}

export interface Contender {
  readonly title: string;
  readonly options: RunOptions;
}

export interface Timing {
  readonly milliseconds: number;
  readonly model: Fitted<Model>;
}

export const SIZES = {
  quick: { title: "Quick", scale: 0.04 },
  standard: { title: "Standard", scale: 1 },
  large: { title: "Large, for a fast GPU", scale: 4 },
};

/** A cheap start and a fixed limit, so that the time is that of the iterations. */
const TEN_ITERATIONS = { initMode: "random", maxIter: 10, tol: 0, localSearch: false } as const;
const WARM_UP = { rows: 1000, k: 64 };
const SOURCES = 100;

export function workloadsAt(scale: number): Workload[] {
  const scaled = (count: number): number => Math.round(count * scale);
  const options = TEN_ITERATIONS;
  return [
    { title: "Pixels", rows: scaled(1_000_000), cols: 3, k: 64, divergence: "squaredEuclidean", options },
    { title: "Histograms", rows: scaled(100_000), cols: 64, k: 256, divergence: "kl", options },
    { title: "Embeddings", rows: scaled(50_000), cols: 256, k: 256, divergence: "cosine", options },
    // The defaults, since with many centres the start is most of the work.
    {
      title: "Codebook",
      rows: scaled(200_000),
      cols: 32,
      k: Math.max(1024, scaled(4096)),
      divergence: "squaredEuclidean",
      options: {},
    },
  ];
}

/** Positive values, in overlapping clouds. */
export async function generateRows({ rows, cols }: Workload, signal: AbortSignal): Promise<Float32Array> {
  const random = new Random(cols);
  const sources = Float32Array.from({ length: SOURCES * cols }, () => random.uniform());
  const data = new Float32Array(rows * cols);
  await inSlices(rows, signal, (start, end) => {
    for (let row = start; row < end; row++) {
      const source = cols * random.below(SOURCES);
      for (let col = 0; col < cols; col++) data[row * cols + col] = sources[source + col] + random.uniform();
    }
  });
  return data;
}

export async function measure(
  data: Float32Array,
  { cols, k, divergence, options: own }: Workload,
  contender: Contender,
  signal: AbortSignal,
): Promise<Timing> {
  const options = { ...own, divergence, ...contender.options, signal };
  await kmeans({ data: data.subarray(0, WARM_UP.rows * cols), cols }, WARM_UP.k, { ...options, maxIter: 2 });
  const started = performance.now();
  const model = await kmeans({ data, cols }, k, options);
  return { milliseconds: performance.now() - started, model };
}

export function allIdentical([{ model: first }, ...others]: readonly Timing[]): boolean {
  const same = (a: ArrayLike<number>, b: ArrayLike<number>): boolean => {
    for (let index = 0; index < a.length; index++) if (!Object.is(a[index], b[index])) return false;
    return a.length === b.length;
  };
  return others.every(
    ({ model }) =>
      model.summary.cost === first.summary.cost &&
      same(model.labels, first.labels) &&
      same(model.centers.flat(), first.centers.flat()),
  );
}
