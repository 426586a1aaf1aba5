// Bisecting k-means (Steinbach, Karypis and Kumar 2000), always splitting the costliest leaf.

import { matrixFromRows, range, rowOf, sum } from "../../core/matrix.js";
import { MinHeap } from "../../core/min-heap.js";
import type { Dataset } from "../../engine/dataset.js";
import { type Clustering, lloyd } from "../../fitting/lloyd.js";
import { costAbout, type FillingSettings, reseeding, splitInTwo } from "../../fitting/split.js";
import type { Training } from "../../fitting/training.js";
import { divide, leavesInOrder } from "./tree.js";

export interface BisectingSettings extends FillingSettings {
  readonly k: number;
  readonly runs: number;
  readonly minDivisibleClusterSize: number;
}

interface Branch {
  readonly center: Float64Array;
  readonly weight: number;
  /** Rough, until the node is known to stay a leaf. */
  cost: number;
  children: number[];
}

export interface Hierarchy extends Clustering {
  /** The root, and then the two halves of each split in turn. */
  readonly branches: readonly Branch[];
}

export async function growTree(data: Dataset, settings: BisectingSettings, training: Training): Promise<Hierarchy> {
  const { k, runs, minDivisibleClusterSize: least } = settings;
  const report = training.reporter("iterating");
  const branches: Branch[] = [];
  /** The positions in each leaf. */
  const members = new Map<number, Int32Array>();
  const divisible = new MinHeap();
  const addLeaf = ({ centers, weights, costs }: Clustering, cluster: number, positions: Int32Array): number => {
    const cost = costs[cluster];
    const node = branches.push({ center: rowOf(centers, cluster), weight: weights[cluster], cost, children: [] }) - 1;
    members.set(node, positions);
    const size = least < 1 ? positions.length / data.count : positions.length;
    if (cost > 0 && positions.length > 1 && size >= least) divisible.push(-cost, node);
    return node;
  };

  const whole = await lloyd(data, matrixFromRows([data.point(0)]), {
    ...reseeding({ maxIter: 1, tol: 0 }),
    rough: true,
  });
  addLeaf(whole, 0, range(0, data.count));
  const gains: number[] = [];
  let converged = true;
  while (members.size < k && divisible.size > 0) {
    const node = divisible.pop();
    const positions = members.get(node) as Int32Array;
    const cluster = { ...branches[node], data: data.subset(positions) };
    let halves: Clustering | undefined;
    for (let run = 0; run < runs; run++) {
      const next = await splitInTwo(cluster, settings, training.random);
      if (next && !(halves && halves.cost <= next.cost)) halves = next;
    }
    if (!halves) continue;
    members.delete(node);
    branches[node].children = divide(positions, halves.labels).map((half, side) => addLeaf(halves, side, half));
    converged &&= halves.converged;
    // ∞ − ∞ is no gain.
    gains.push(branches[node].cost - halves.cost || 0);
    if (!report) continue;
    const current = Array.from(members.keys(), (leaf) => branches[leaf]);
    const cost = sum(current.map(({ cost }) => cost));
    await report(
      gains.length,
      cost,
      current.map(({ center }) => center),
    );
  }

  const leaves = leavesInOrder(branches);
  const labels = new Int32Array(data.count);
  for (const [label, leaf] of leaves.entries()) {
    const positions = members.get(leaf) as Int32Array;
    for (let index = 0; index < positions.length; index++) labels[positions[index]] = label;
    branches[leaf].cost = await costAbout(data.subset(positions), branches[leaf].center);
  }
  const costs = Float64Array.from(leaves, (leaf) => branches[leaf].cost);
  const cost = sum(costs);
  return {
    branches,
    centers: matrixFromRows(leaves.map((leaf) => branches[leaf].center)),
    labels,
    cost,
    costs,
    weights: Float64Array.from(leaves, (leaf) => branches[leaf].weight),
    costHistory: historyEndingAt(cost, gains),
    converged,
  };
}

/** The cost after each split. Adding the gains back from the end keeps the digits that subtracting them would lose. */
function historyEndingAt(cost: number, gains: readonly number[]): number[] {
  const history = gains.map(() => cost);
  for (let split = gains.length - 1; split > 0; split--) history[split - 1] = history[split] + gains[split];
  return history;
}
