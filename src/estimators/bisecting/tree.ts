// The hierarchy of a bisecting model. It is a flat list and nothing here recurses, so a tree may be as deep as k.
import { sum, toArray } from "../../core/matrix.js";

/** A cluster in `model.tree`. */
export interface TreeNode {
  /** In the transformed space, like `model.centers`. */
  readonly center: number[];
  /** The training rows under this node, and their total weight. */
  readonly size: number;
  readonly weight: number;
  /** The weighted sum of those rows' divergences from this node's centre. */
  readonly cost: number;
  /** Two later indices in the tree, or none for a leaf. */
  readonly children: number[];
  /** A leaf's label, which is its index in `model.centers`. Null for a node that was split. */
  readonly label: number | null;
}

/** A node without what follows from the others. */
export type BareNode = Pick<TreeNode, "weight" | "cost" | "children"> & { readonly center: ArrayLike<number> };

/** The leaves from left to right, which is the order of their labels. */
export function leavesInOrder(nodes: readonly Pick<TreeNode, "children">[]): number[] {
  const leaves: number[] = [];
  const pending = [0];
  for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
    const { children } = nodes[node];
    if (children.length === 0) leaves.push(node);
    else pending.push(children[1], children[0]);
  }
  return leaves;
}

/** The positions whose side is 0, and those whose side is 1. */
export function divide(positions: Int32Array, sides: Int32Array): Int32Array[] {
  let rights = 0;
  for (let index = 0; index < sides.length; index++) rights += sides[index];
  const halves = [new Int32Array(sides.length - rights), new Int32Array(rights)];
  const filled = new Int32Array(2);
  for (let index = 0; index < sides.length; index++) halves[sides[index]][filled[sides[index]]++] = positions[index];
  return halves;
}

/** Adds the labels and the sizes. */
export function completeTree(nodes: readonly BareNode[], clusterSizes: readonly number[]): TreeNode[] {
  const labels = new Map(leavesInOrder(nodes).map((leaf, label) => [leaf, label]));
  const tree = new Array<TreeNode>(nodes.length);
  for (let node = nodes.length - 1; node >= 0; node--) {
    const { center, weight, cost, children } = nodes[node];
    const label = labels.get(node) ?? null;
    const size = label === null ? sum(children.map((child) => tree[child].size)) : clusterSizes[label];
    tree[node] = { center: toArray(center), size, weight, cost, children: [...children], label };
  }
  return tree;
}
