import * as library from "../../src/index.js";

/** Every estimator, with options for about k clusters and few iterations. */
const OPTIONS = {
  GeneralizedKMeans: (k) => ({ k, maxIter: 3 }),
  BisectingKMeans: (k) => ({ k, maxIter: 3 }),
  XMeans: (k) => ({ maxK: k, maxIter: 3 }),
  SoftKMeans: (k) => ({ k, maxIter: 3, beta: 4 }),
  StreamingKMeans: (k) => ({ k, decayFactor: 0.5 }),
  MiniBatchKMeans: (k) => ({ k, maxIter: 4, batchSize: 16 }),
  KMedoids: (k) => ({ k }),
  CoresetKMeans: (k) => ({ k, maxIter: 3, coresetSize: 24, refinementIterations: 1 }),
  BalancedKMeans: (k) => ({ k, maxIter: 3, maxClusterSize: 1000 }),
};

export const ESTIMATORS = Object.keys(OPTIONS);

export function estimator(name, k, options = {}) {
  const classes = { ...library };
  return new classes[name]({ ...OPTIONS[name](k), ...options });
}
