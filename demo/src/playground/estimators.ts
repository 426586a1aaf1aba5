import {
  BalancedKMeans,
  BisectingKMeans,
  CoresetKMeans,
  GeneralizedKMeans,
  KMedoids,
  MiniBatchKMeans,
  SoftKMeans,
  StreamingKMeans,
  XMeans,
} from "generalized-kmeans";
import type { Backend } from "../shared/backend.js";
import { literal } from "../shared/code.js";
import type { Divergence } from "../shared/divergences.js";

export const ESTIMATORS = {
  GeneralizedKMeans: {
    title: "k-means",
    note: "Lloyd's iterations, then a search that moves misplaced centres.",
    create: GeneralizedKMeans,
  },
  SoftKMeans: {
    title: "Soft k-means",
    note: "Each point belongs to every cluster by degree. Colours mix as the memberships do.",
    create: SoftKMeans,
  },
  BisectingKMeans: {
    title: "Bisecting",
    note: "Splits the costliest cluster in two, again and again, into a tree.",
    create: BisectingKMeans,
  },
  XMeans: { title: "X-means", note: "Tries each k up to a limit, and keeps the best by BIC.", create: XMeans },
  StreamingKMeans: {
    title: "Streaming",
    note: "Learns from one batch at a time, and forgets old ones to follow a drift.",
    create: StreamingKMeans,
  },
  MiniBatchKMeans: {
    title: "Mini-batch",
    note: "Moves the centres by small random batches. The cost on the way is an estimate.",
    create: MiniBatchKMeans,
  },
  KMedoids: { title: "k-medoids", note: "Every centre is one of the points.", create: KMedoids },
  CoresetKMeans: {
    title: "Coreset",
    note: "Fits a small weighted summary, then refines on all the points.",
    create: CoresetKMeans,
  },
  BalancedKMeans: {
    title: "Balanced",
    note: "Clusters of equal size. That raises the cost, and puts some points outside their centre's region.",
    create: BalancedKMeans,
  },
};

export interface Settings {
  readonly estimator: keyof typeof ESTIMATORS;
  readonly divergence: Divergence;
  readonly k: number;
  readonly initMode: "random" | "k-means++" | "k-means||";
  readonly seed: number;
  readonly backend: Backend;
  /** For soft k-means alone. */
  readonly beta?: number;
}

type ModelOptions = Partial<Omit<Settings, "estimator" | "backend">> & { maxK?: number; halfLife?: number };

/** The model options, which both the fit and the listing take from here. */
export function optionsOf({ estimator, divergence, k, initMode, seed, beta }: Settings): ModelOptions {
  const options = { k, divergence, initMode, seed };
  if (estimator === "XMeans") return { maxK: k, divergence, initMode, seed };
  if (estimator === "KMedoids") return { k, divergence, seed };
  if (estimator === "SoftKMeans") return { ...options, beta };
  if (estimator === "StreamingKMeans") return { ...options, halfLife: 1 };
  return options;
}

export function codeOf(settings: Settings): string[] {
  const { estimator, backend } = settings;
  const start = [`import { ${estimator} }\n  from "generalized-kmeans";`, ""];
  const made = `new ${estimator}(${literal(optionsOf(settings))})`;
  const run = backend === "auto" ? "" : `, ${literal({ backend })}`;
  if (estimator !== "StreamingKMeans") return [...start, `const model = await ${made}.fit(points${run});`];
  return [...start, `const stream = ${made};`, "for (const batch of batches)", `  await stream.update(batch${run});`];
}
