// Bisecting k-means: the options and the bookkeeping around a split tree, wherever its rows are.

import { matrixFromRows, sum } from "../../core/matrix.js";
import type { FillingSettings } from "../../fitting/filling.js";
import type { Clustering } from "../../fitting/lloyd.js";
import { type Growth, growSplitTree, type Leaf, leavesOf, type SplitTree } from "../../fitting/split-tree.js";
import type { Reporter } from "../../fitting/training.js";
import { type BareNode, leavesInOrder } from "./tree.js";

export interface BisectingSettings extends FillingSettings {
  readonly k: number;
  readonly runs: number;
  readonly minDivisibleClusterSize: number;
}

export interface Branch extends Leaf {
  readonly center: Float64Array;
  readonly weight: number;
}

/** What the tree needs to know of its rows. */
export interface Bisector<B extends Branch> {
  readonly root: B;
  /** A branch's number of rows. */
  sizeOf(branch: B): number;
  readonly split: Growth<B>["split"];
  /** The costs of the final leaves by the direct formula. Those that come from a split may be rough. */
  recount(leaves: readonly B[]): Promise<Float64Array>;
}

export interface Hierarchy<B extends Branch = Branch> extends Omit<Clustering, "labels"> {
  /** The root, and then the two halves of each split in turn. */
  readonly branches: readonly BareNode[];
  /** In the order of their labels. */
  readonly leaves: readonly B[];
}

/** ∞ − ∞ is no gain. */
function gainOf({ nodes, parents }: SplitTree<Branch>, split: number): number {
  return nodes[parents[split]].cost - (nodes[2 * split + 1].cost + nodes[2 * split + 2].cost) || 0;
}

/** The cost after each split. Adding the gains back from the end keeps the digits that subtracting them would lose. */
function historyEndingAt(cost: number, tree: SplitTree<Branch>): number[] {
  const history = tree.parents.map(() => cost);
  for (let split = history.length - 1; split > 0; split--) history[split - 1] = history[split] + gainOf(tree, split);
  return history;
}

/** Reports each split once, as soon as its place in the order is known. */
function reportSplits(report: Reporter): Growth<Branch>["onRound"] {
  let told = 0;
  return async (tree, settled) => {
    const history = historyEndingAt(sum(leavesOf(tree).map(({ cost }) => cost)), tree);
    while (told < settled) {
      const splits = ++told;
      await report(splits, history[splits - 1], () => leavesOf(tree, splits).map(({ center }) => center));
    }
  };
}

export async function growHierarchy<B extends Branch>(
  { root, sizeOf, split, recount }: Bisector<B>,
  { k, minDivisibleClusterSize: least }: BisectingSettings,
  report: Reporter | undefined,
): Promise<Hierarchy<B>> {
  const isDivisible = (branch: B): boolean => {
    const size = sizeOf(branch);
    return branch.cost > 0 && size > 1 && (least < 1 ? size / sizeOf(root) : size) >= least;
  };
  const tree = await growSplitTree([root], { k, isDivisible, split, onRound: report && reportSplits(report) });
  const branches = tree.nodes.map(({ center, weight, cost }) => ({ center, weight, cost, children: [] as number[] }));
  for (const [index, parent] of tree.parents.entries()) branches[parent].children = [2 * index + 1, 2 * index + 2];

  const order = leavesInOrder(branches);
  const leaves = order.map((node) => tree.nodes[node]);
  const costs = await recount(leaves);
  for (const [label, node] of order.entries()) branches[node].cost = costs[label];
  const cost = sum(costs);
  return {
    branches,
    leaves,
    centers: matrixFromRows(leaves.map(({ center }) => center)),
    cost,
    costs,
    weights: Float64Array.from(leaves, ({ weight }) => weight),
    costHistory: historyEndingAt(cost, tree),
    converged: tree.converged,
  };
}
