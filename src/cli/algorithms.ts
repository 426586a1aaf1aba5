import {
  BalancedKMeans,
  BisectingKMeans,
  CoresetKMeans,
  type Data,
  type Fitted,
  GeneralizedKMeans,
  KMedoids,
  MiniBatchKMeans,
  type Model,
  type RunOptions,
  SoftKMeans,
  StreamingKMeans,
  XMeans,
} from "../index.js";

interface Estimator {
  readonly options: object;
  fit(data: Data, runOptions: RunOptions): Promise<Fitted<Model>>;
}

const ESTIMATORS = {
  kmeans: GeneralizedKMeans,
  bisecting: BisectingKMeans,
  xmeans: XMeans,
  soft: SoftKMeans,
  streaming: StreamingKMeans,
  minibatch: MiniBatchKMeans,
  medoids: KMedoids,
  coreset: CoresetKMeans,
  balanced: BalancedKMeans,
};

export type Algorithm = keyof typeof ESTIMATORS;

export const ALGORITHM_NAMES = Object.keys(ESTIMATORS) as Algorithm[];
export const ALGORITHM_ALIASES = Object.fromEntries(ALGORITHM_NAMES.map((name) => [ESTIMATORS[name].name, name]));

/** The estimator checks the options. */
export function createEstimator(algorithm: Algorithm, options: object): Estimator {
  return new ESTIMATORS[algorithm](options as never);
}

/** The algorithms that take an option. Each estimator is asked, so the command cannot drift from the library. */
export function algorithmsWith(option: string): Algorithm[] {
  return ALGORITHM_NAMES.filter((algorithm) => {
    if (algorithm === "streaming" && (option === "initialModel" || option === "batchSize")) return true;
    return Object.hasOwn(createEstimator(algorithm, algorithm === "xmeans" ? {} : { k: 1 }).options, option);
  });
}

/** Why a fit cannot read its rows in batches, as the flag that rules it out. */
export function batchObstacle(algorithm: Algorithm, divergence: string | undefined): string | undefined {
  if (algorithm === "streaming") return undefined;
  if (!["kmeans", "minibatch", "coreset"].includes(algorithm)) return `--algorithm ${algorithm}`;
  return divergence === "l1" ? "--divergence l1" : undefined;
}
