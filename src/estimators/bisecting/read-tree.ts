import { rowOf, sameValues } from "../../core/matrix.js";
import type { Field } from "../../model/field.js";
import type { ModelState } from "../../model/model.js";
import { readCenter } from "../../model/read-state.js";
import { type BareNode, completeTree, type TreeNode } from "./tree.js";

/** Refuses anything but a binary tree whose leaves are the model's centres. */
export function readTree(field: Field, { centers, space, summary }: ModelState): TreeNode[] {
  const saved = field.list(2 * centers.rows - 1);
  const reached = new Set([0]);
  const nodes = saved.map((node, index): BareNode => {
    if (!reached.has(index)) throw node.inconsistent("is not the child of any earlier node");
    const links = node.get("children");
    const children = (links.list().length === 0 ? [] : links.list(2)).map((link) => {
      const child = link.count(saved.length);
      if (reached.has(child)) throw link.inconsistent(`is ${child}, but that node is already in the tree`);
      reached.add(child);
      return child;
    });
    const center = readCenter(node.get("center"), space.cols, space.divergence);
    const cost = node.get("cost").number();
    if (!(cost >= 0)) throw node.get("cost").inconsistent(`must be at least 0, but is ${cost}`);
    return { center, weight: node.get("weight").finite(0), cost, children };
  });

  const tree = completeTree(nodes, summary.clusterSizes);
  for (const [index, { center, size, label }] of tree.entries()) {
    const node = saved[index];
    if (label !== null || node.get("label").optional) node.get("label").choice(label);
    node.get("size").choice(size);
    if (label !== null && !sameValues(center, rowOf(centers, label))) {
      throw node.get("center").inconsistent(`differs from centers[${label}]`);
    }
  }
  return tree;
}
