// The tree of bisecting k-means (Steinbach, Karypis and Kumar 2000), which always splits its costliest leaf. A split
// does not depend on the others, so all the leaves that may yet have their turn are split at once, ahead of it.

import { MinHeap } from "../core/min-heap.js";

export interface Leaf {
  /** The cost of its rows about its centre. */
  readonly cost: number;
}

export interface Split<L extends Leaf> {
  readonly halves: readonly [L, L];
  readonly converged: boolean;
}

export interface SplitTree<L extends Leaf> {
  /** The roots, and then the two halves of each split in turn. With one root, split i made nodes 2i + 1 and 2i + 2. */
  readonly nodes: readonly L[];
  /** The node that each split divided. */
  readonly parents: readonly number[];
  /** Whether every split did. */
  readonly converged: boolean;
}

export interface Growth<L extends Leaf> {
  /** The most leaves. */
  readonly k: number;
  isDivisible(leaf: L): boolean;
  /** Splits leaves that share no rows. One whose rows cannot be told apart gets undefined. */
  split(leaves: readonly L[]): Promise<(Split<L> | undefined)[]>;
  /** Told of the tree after each round. Its first `settled` splits will stay as they are. */
  onRound?: ((tree: SplitTree<L>, settled: number) => unknown) | undefined;
}

/** The tree as far as the `known` splits take it, and the leaves whose splits it still needs. */
function growFromKnown<L extends Leaf>(
  roots: readonly L[],
  { k, isDivisible }: Growth<L>,
  known: ReadonlyMap<L, Split<L> | undefined>,
): { tree: SplitTree<L>; wanted: L[]; settled: number } {
  const nodes: L[] = [];
  const parents: number[] = [];
  const wanted: L[] = [];
  const costliest = new MinHeap();
  const add = (leaf: L): void => {
    if (isDivisible(leaf)) costliest.push(-leaf.cost, nodes.length);
    nodes.push(leaf);
  };
  let converged = true;
  let settled = 0;
  roots.forEach(add);
  while (roots.length + parents.length + wanted.length < k && costliest.size > 0) {
    const node = costliest.pop();
    const split = known.get(nodes[node]);
    if (split) {
      parents.push(node);
      split.halves.forEach(add);
      converged &&= split.converged;
      if (wanted.length === 0) settled++;
    } else if (!known.has(nodes[node])) wanted.push(nodes[node]);
  }
  return { tree: { nodes, parents, converged }, wanted, settled };
}

/** Grows the tree in about as many rounds as it has levels. */
export async function growSplitTree<L extends Leaf>(roots: readonly L[], growth: Growth<L>): Promise<SplitTree<L>> {
  const known = new Map<L, Split<L> | undefined>();
  for (;;) {
    const { tree, wanted, settled } = growFromKnown(roots, growth, known);
    if (known.size > 0) await growth.onRound?.(tree, settled);
    if (wanted.length === 0) return tree;
    const splits = await growth.split(wanted);
    for (const [index, leaf] of wanted.entries()) known.set(leaf, splits[index]);
  }
}

/** The leaves that the tree had after its first `splits`. */
export function leavesOf<L extends Leaf>({ nodes, parents }: SplitTree<L>, splits = parents.length): L[] {
  const isSplit = new Uint8Array(nodes.length - 2 * (parents.length - splits));
  for (let split = 0; split < splits; split++) isSplit[parents[split]] = 1;
  return nodes.filter((_, node) => isSplit[node] === 0);
}
