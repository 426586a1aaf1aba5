import { rowOf, sum } from "../../core/matrix.js";
import type { Random } from "../../core/random.js";
import type { Dataset } from "../../engine/dataset.js";
import { withNearest } from "../../engine/partition.js";
import { lloyd } from "../../fitting/lloyd.js";
import { membersByLabel } from "../../fitting/members.js";
import { centersOf, clusterAt, type RunningCluster } from "../../fitting/running-cluster.js";
import { plusPlus } from "../../fitting/seeding/plus-plus.js";

/** A cluster is dying when it weighs less than this fraction of the heaviest. */
const DYING_SHARE = 1e-8;
const TWO_MEANS = { maxIter: 10, tol: 1e-3, emptyClusterStrategy: "reseed", rough: true } as const;

interface Half {
  readonly cluster: RunningCluster;
  readonly members: Int32Array;
}

/**
 * Cuts a cluster where a 2-means cuts its latest rows, so both centres are in the domain, and as far apart as the data
 * is wide. The half that stays comes first. Undefined if the rows show no spread.
 */
async function split(data: Dataset, { cluster, members }: Half, random: Random): Promise<[Half, Half] | undefined> {
  if (members.length === 0) return undefined;
  const { divergence } = data;
  const rows = data.subset(members);
  const { centers, labels, weights } = await lloyd(rows, await plusPlus(rows, { k: 2, random }), TWO_MEANS);
  const offset = (half: number): number => divergence.distance(rowOf(centers, half), cluster.center);
  const far = centers.rows === 2 && offset(1) >= offset(0) ? 1 : 0;
  if (!(offset(far) > 0)) return undefined;

  const isCut = centers.rows === 2;
  const weightOf = (half: number): number => cluster.weight * (isCut ? weights[half] / sum(weights) : 1 / 2);
  const parts = membersByLabel(labels, 2).map((part) => part.map((position) => members[position]));
  const fresh = (half: number): RunningCluster => clusterAt(rowOf(centers, half).slice(), weightOf(half), divergence);
  // A few new rows must not overwrite a long history.
  const stays =
    isCut && 2 * sum(weights) >= cluster.weight ? fresh(1 - far) : { ...cluster, weight: weightOf(1 - far) };
  return [
    { cluster: stays, members: parts[1 - far] },
    { cluster: fresh(far), members: parts[far] },
  ];
}

/** Replaces each dying cluster by half of the heaviest one that this batch can split. `before` took in the batch. */
export async function replaceDying(
  data: Dataset,
  before: readonly RunningCluster[],
  clusters: RunningCluster[],
  random: Random,
): Promise<RunningCluster[]> {
  const floor = DYING_SHARE * clusters.reduce((most, { weight }) => Math.max(most, weight), 0);
  const dying = [...clusters.keys()].filter((index) => clusters[index].weight < floor);
  if (dying.length === 0) return clusters;

  const labels = await withNearest(data, centersOf(before), undefined, (partition) => partition.labels());
  const all = membersByLabel(labels, clusters.length).map(
    (members, index): Half => ({ cluster: clusters[index], members }),
  );
  const weightOf = (index: number): number => all[index].cluster.weight;
  const donors = [...all.keys()].filter((index) => weightOf(index) >= floor);
  while (dying.length > 0 && donors.length > 0) {
    const donor = donors.reduce((best, index) => (weightOf(index) > weightOf(best) ? index : best));
    const halves = await split(data, all[donor], random);
    if (halves) {
      const heir = dying.shift() as number;
      [all[donor], all[heir]] = halves;
      donors.push(heir);
    } else donors.splice(donors.indexOf(donor), 1);
  }
  return all.map(({ cluster }) => cluster);
}
