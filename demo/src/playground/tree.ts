// A bisecting model's tree as it was with fewer leaves: its first 2j − 1 nodes had j.
import type { TreeNode } from "generalized-kmeans";
import { marker } from "../plot/plot.js";
import { svg } from "../shared/dom.js";

const WIDTH = 340;
const HEIGHT = 130;
const MARGIN = 14;

export interface Leaf {
  readonly node: TreeNode;
  readonly depth: number;
  /** The final labels under it, which are consecutive. It takes the colour of the first. */
  readonly labels: number[];
}

function labelsUnder(tree: readonly TreeNode[], { label, children }: TreeNode): number[] {
  return label === null ? children.flatMap((child) => labelsUnder(tree, tree[child])) : [label];
}

/** From left to right. */
export function leavesAt(tree: readonly TreeNode[], count: number, node = tree[0], depth = 0): Leaf[] {
  const children = node.children.filter((child) => child < 2 * count - 1);
  if (children.length === 0) return [{ node, depth, labels: labelsUnder(tree, node) }];
  return children.flatMap((child) => leavesAt(tree, count, tree[child], depth + 1));
}

export function drawTree(tree: readonly TreeNode[], leaves: readonly Leaf[]): SVGSVGElement {
  const title = `A tree with ${leaves.length} leaves`;
  const drawing = svg("svg", { class: "tree", viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": title });
  const level = (HEIGHT - 2 * MARGIN) / Math.max(1, ...leaves.map(({ depth }) => depth));
  const place = (node: TreeNode, y: number): number => {
    const index = leaves.findIndex((leaf) => leaf.node === node);
    if (index >= 0) {
      const x = MARGIN + ((index + 0.5) / leaves.length) * (WIDTH - 2 * MARGIN);
      drawing.append(marker(leaves[index].labels[0], `${x},${y}`));
      return x;
    }
    const [left, right] = node.children.map((child) => place(tree[child], y + level));
    drawing.prepend(svg("path", { d: `M${left} ${y + level}V${y}H${right}V${y + level}` }));
    return (left + right) / 2;
  };
  place(tree[0], MARGIN);
  return drawing;
}
