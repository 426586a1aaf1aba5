import { ESTIMATORS as DESCRIPTIONS } from "../../src/estimators/index.js";

export const ESTIMATORS = DESCRIPTIONS.map(({ name }) => name);

/** Where an estimator needs more than k and few iterations, to show its own behaviour on a few dozen rows. */
const OWN_OPTIONS = {
  SoftKMeans: { beta: 4 },
  StreamingKMeans: { decayFactor: 0.5 },
  MiniBatchKMeans: { maxIter: 4, batchSize: 16 },
  KMedoids: { maxIter: undefined },
  CoresetKMeans: { coresetSize: 24, refinementIterations: 1 },
  BalancedKMeans: { maxClusterSize: 1000 },
  DPMeans: { lambda: 0.002 },
};

/** An estimator, with options for about k clusters and few iterations. */
export function estimator(name, k, options = {}) {
  const description = DESCRIPTIONS[ESTIMATORS.indexOf(name)];
  const count = "k" in description.options ? { k } : { maxK: k };
  const iterations = "maxIter" in description.options && { maxIter: 3 };
  return description.create({ ...count, ...iterations, ...OWN_OPTIONS[name], ...options });
}
