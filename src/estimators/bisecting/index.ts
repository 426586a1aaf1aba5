import { ceilLog2 } from "../../core/math.js";
import { matrixFromRows, range, rowOf } from "../../core/matrix.js";
import { type DescribedRules, described, integer, real } from "../../core/options.js";
import type { UsedColumns } from "../../data/used-columns.js";
import type { Workload } from "../../engine/choose-backend.js";
import type { Dataset } from "../../engine/dataset.js";
import type { Parts, PassClustering } from "../../fitting/batches/passes.js";
import { FILLING_RULES, type FillingOptions, reseeding } from "../../fitting/filling.js";
import { type Clustering, lloyd } from "../../fitting/lloyd.js";
import { CENTER_RULES } from "../../fitting/model-options.js";
import { costsOf, splitLeaves } from "../../fitting/split-leaves.js";
import type { Training } from "../../fitting/training.js";
import { type Cluster, joinGroups } from "../../fitting/two-means.js";
import type { EstimatorDescription } from "../../model/description.js";
import { Estimator } from "../../model/estimator.js";
import type { ModelState } from "../../model/model.js";
import { type BisectingSettings, type Bisector, growHierarchy, type Hierarchy } from "./grow.js";
import { BisectingModel } from "./model.js";
import { bisectParts, LEVEL_SUMS } from "./passes.js";
import { readTree } from "./read-tree.js";
import { completeTree } from "./tree.js";

/** `initMode`, `maxIter` and `tol` apply to each split. */
export interface BisectingKMeansOptions extends FillingOptions {
  /** The most leaves. */
  k: number;
  /** Tries each split this many times, and keeps the cheapest. Default 1. */
  runs?: number | undefined;
  /** A leaf with fewer rows is not split. Below 1 it is a fraction of all the rows. Default 1. */
  minDivisibleClusterSize?: number | undefined;
}

const BISECTING_RULES: DescribedRules<BisectingSettings> = {
  k: CENTER_RULES.k,
  ...FILLING_RULES,
  runs: described("Start this many times, and keep the best", integer(1, 1)),
  minDivisibleClusterSize: described(
    "A cluster with fewer rows is not split",
    real("a number of rows, or a fraction above 0 and below 1", (value) => value > 0, 1),
  ),
};

export const BISECTING: EstimatorDescription<BisectingSettings, BisectingModel> = {
  name: "BisectingKMeans",
  alias: "bisecting",
  title: "Bisecting",
  summary: "Splits the costliest cluster in two, again and again, into a tree.",
  options: BISECTING_RULES,
  supports: { batches: false, streams: false, sameOnEveryBackend: true },
  steps: [LEVEL_SUMS],
  create: (options: BisectingKMeansOptions) => new BisectingKMeans(options),
  restore: (state, saved) => new BisectingModel(state, readTree(saved.get("tree"), state)),
};

/** Builds a hierarchy of clusters from the top down, by splitting the costliest in two until there are k. */
export class BisectingKMeans extends Estimator<BisectingSettings, BisectingModel, Hierarchy & Clustering> {
  /** @internal */
  protected override readonly takesMedianParts = true;

  constructor(options: BisectingKMeansOptions) {
    super(BISECTING, options);
  }

  /** @internal */
  protected workload(): Workload {
    const { k, maxIter, runs } = this.options;
    const depth = ceilLog2(k + 1);
    return { centers: 2, passes: runs * depth * Math.min(maxIter + 3, 15), stepFraction: depth / k };
  }

  /** @internal */
  protected async train(data: Dataset, { random, reporter }: Training): Promise<Hierarchy & Clustering> {
    const once = { ...reseeding({ maxIter: 1, tol: 0 }), rough: true };
    const { centers, weights, cost } = await lloyd(data, matrixFromRows([data.point(0)]), once);
    const bisector: Bisector<Cluster> = {
      root: { positions: range(0, data.count), center: rowOf(centers, 0), weight: weights[0], cost },
      sizeOf: ({ positions }) => positions.length,
      split: (leaves) => splitLeaves(data, leaves, this.options, random),
      recount: (leaves) => costsOf(data, leaves),
    };
    const hierarchy = await growHierarchy(bisector, this.options, reporter("iterating"));
    return { ...hierarchy, labels: joinGroups(data, hierarchy.leaves).labels };
  }

  /** @internal */
  protected override widened(outcome: Hierarchy & Clustering, columns: UsedColumns): Hierarchy & Clustering {
    const branches = outcome.branches.map((node) => ({ ...node, center: columns.widen(node.center) }));
    return { ...super.widened(outcome, columns), branches };
  }

  /** @internal */
  protected override trainOnParts(data: Parts, { random }: Training): Promise<Hierarchy & PassClustering> {
    return data.withSample((sample) => bisectParts(data, sample, this.options, random));
  }

  /** @internal */
  protected override build(state: ModelState, { branches }: Hierarchy & Clustering): BisectingModel {
    return new BisectingModel(state, completeTree(branches, state.summary.clusterSizes));
  }
}
