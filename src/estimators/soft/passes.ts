// Soft k-means on rows that are in parts. The totals of memberships add up over the parts, as those of labels do.

import type { Matrix } from "../../core/matrix.js";
import { softTotals } from "../../engine/reductions.js";
import {
  type ClusterSums,
  clusterSumsOf,
  mergeClusterSums,
  noClusterSums,
  totalsOf,
} from "../../fitting/batches/cluster-sums.js";
import { clusteringOf, type Parts, type PassClustering, worstServedInPass } from "../../fitting/batches/passes.js";
import { type Step, withChunkRows } from "../../fitting/batches/step.js";
import { iterateSoftly, type SoftIterationSettings, type SoftRows, softClustering } from "./iterations.js";
import type { Softness } from "./model.js";

interface SoftSums extends ClusterSums {
  readonly cost: number;
  readonly freeEnergy: number;
  readonly entropy: number;
}

export const SOFT_SUMS: Step<{ readonly centers: Matrix; readonly beta: number }, SoftSums> = {
  name: "softSums",
  async run({ input, run }, { centers, beta }) {
    const sums = await withChunkRows(input, run, centers.rows, async (data) => {
      const { clusters, ...totals } = await softTotals(data, centers, beta);
      return { ...clusterSumsOf(clusters, data.extent), ...totals };
    });
    return sums ?? { ...noClusterSums(centers.rows), cost: 0, freeEnergy: 0, entropy: 0 };
  },
  merge: (a, b) => ({
    ...mergeClusterSums(a, b),
    cost: a.cost + b.cost,
    freeEnergy: a.freeEnergy + b.freeEnergy,
    entropy: a.entropy + b.entropy,
  }),
};

export async function softenParts(
  data: Parts,
  start: Matrix,
  settings: SoftIterationSettings,
): Promise<PassClustering & Softness> {
  const rows: SoftRows = {
    async totals(centers) {
      const { cost, freeEnergy, entropy, ...sums } = await data.run(SOFT_SUMS, { centers, beta: settings.beta });
      return { clusters: totalsOf(sums, data.space.divergence), cost, freeEnergy, entropy };
    },
    worstServedRows: (centers, count) => worstServedInPass(data, centers, count),
  };
  const last = await iterateSoftly(rows, start, settings);
  return softClustering(last, clusteringOf(await data.pass({ centers: last.centers, worstRows: 0 })));
}
