// Joins clusters that are not apart, cheapest first, until every group is apart from its neighbours. Testing each split for
// unimodality is the idea of dip-means (Kalogeratos and Likas 2012). Working upwards, no test has to see through a mixture.

import { concatenate } from "../../core/concatenate.js";
import { sum } from "../../core/matrix.js";
import type { Sliced } from "../../core/pacing.js";
import type { Random } from "../../core/random.js";
import { squaredDistance } from "../../divergences/squared-euclidean.js";
import type { Dataset } from "../../engine/dataset.js";
import type { Clustering } from "../../fitting/lloyd.js";
import { membersByLabel } from "../../fitting/members.js";
import { evenPositions } from "../../fitting/samples.js";
import { weightsOf } from "../../fitting/seeding/plus-plus.js";
import { Features } from "./features.js";
import { findRounding } from "./rounding.js";
import { areApart, type Group, type Observations, plus } from "./separation.js";

/** A group may join one of this many of its nearest, and the rows of this many around a pair take part in its test. */
const PARTNERS = 4;
const NEIGHBORS = 16;
/** Rounding is looked for in this many rows. */
const SURVEYED_ROWS = 4096;

export function* observe(data: Dataset, random: Random): Sliced<Observations> {
  const features = new Features(data, random);
  const rounding = yield* findRounding(
    data,
    evenPositions(data.count, Math.min(data.count, SURVEYED_ROWS), random),
    features,
    random,
  );
  const weights = weightsOf(data).map((weight) => weight / rounding.unit);
  return { features, rounding, weights, keys: weights.map(random), total: sum(weights), random };
}

function* groupOf(members: Int32Array, { features, weights }: Observations): Sliced<Group> {
  const mean = new Float64Array(features.width);
  let weight = 0;
  for (const position of members) {
    const row = features.at(position);
    weight += weights[position];
    for (let col = 0; col < row.length; col++) mean[col] += (weights[position] / weight) * (row[col] - mean[col]);
    yield;
  }
  return { members, weight, mean };
}

function join(a: Group, b: Group): Group {
  const weight = a.weight + b.weight;
  const mean = plus(a.mean, b.weight / weight, plus(b.mean, -1, a.mean));
  return { members: concatenate([a.members, b.members]).sort(), weight, mean };
}

/** The `count` groups nearest to any of these. */
function nearestTo(own: readonly Group[], groups: readonly Group[], count: number): Group[] {
  return groups
    .filter((group) => !own.includes(group))
    .map((group) => ({ group, gap: Math.min(...own.map(({ mean }) => squaredDistance(mean, group.mean))) }))
    .sort((a, b) => a.gap - b.gap)
    .slice(0, count)
    .map(({ group }) => group);
}

/** The positions in each group, of which there are at least `minK`, or as many as there are clusters. */
export function* mergeClusters(
  { labels, centers }: Clustering,
  minK: number,
  seen: Observations,
): Sliced<Int32Array[]> {
  let groups: Group[] = [];
  for (const members of membersByLabel(labels, centers.rows)) groups.push(yield* groupOf(members, seen));

  /** Pairs to test, each with Ward's price for joining it. */
  let queue: { pair: Group[]; price: number }[] = [];
  const paired = new Map<Group, Set<Group>>();
  const enqueue = (a: Group): void => {
    for (const b of nearestTo([a], groups, PARTNERS)) {
      if (paired.get(a)?.has(b) || paired.get(b)?.has(a)) continue;
      paired.set(a, (paired.get(a) ?? new Set<Group>()).add(b));
      queue.push({ pair: [a, b], price: squaredDistance(a.mean, b.mean) / (1 / a.weight + 1 / b.weight) });
    }
  };
  while (groups.length > minK) {
    // Joining changes which groups are nearest to the others too.
    if (queue.length === 0) for (const group of groups) yield enqueue(group);
    if (queue.length === 0) break;
    const [{ pair }] = queue.sort((a, b) => a.price - b.price).splice(0, 1);
    if (yield* areApart(pair, nearestTo(pair, groups, NEIGHBORS), seen)) continue;
    const joined = join(pair[0], pair[1]);
    groups = [...groups.filter((group) => !pair.includes(group)), joined];
    queue = queue.filter((other) => !other.pair.some((group) => pair.includes(group)));
    for (const group of pair) paired.delete(group);
    enqueue(joined);
  }
  return groups.map(({ members }) => members);
}
