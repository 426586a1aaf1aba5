import { matrixFromRows, range, sum } from "../../core/matrix.js";
import type { Dataset } from "../../engine/dataset.js";
import { NearestCenter } from "../../engine/direct/nearest-center.js";
import { withNearest } from "../../engine/partition.js";
import type { Assignment, LabelRule } from "../../model/label-rule.js";
import { Model, type ModelState } from "../../model/model.js";
import { divide, type TreeNode } from "./tree.js";

/** A model that labels a row by descending its tree, to the nearer child each time. That may not be the nearest leaf. */
export class BisectingModel extends Model {
  /** The root, and then the two halves of each split, in the order in which the splits were made. */
  readonly tree: TreeNode[];
  /** A copy of its own, since users' drawing code tends to write on the nodes. */
  readonly #nodes: readonly TreeNode[];

  /** @internal */
  constructor(state: ModelState, nodes: readonly TreeNode[]) {
    super("BisectingKMeans", state);
    this.tree = nodes.map((node) => ({ ...node, center: [...node.center], children: [...node.children] }));
    this.#nodes = nodes;
  }

  /** @internal */
  protected override savedParts(): object {
    return { tree: this.#nodes };
  }

  /** @internal */
  protected override labelRule(): LabelRule {
    const nodes = this.#nodes;
    const { divergence } = this.state.space;
    const nearestChild: NearestCenter[] = [];
    return {
      assign: (rows, withDistances) => this.#descend(rows, withDistances ? "distances" : "labels"),
      labelOf(point) {
        for (let node = 0; ; ) {
          const { label, children } = nodes[node];
          if (label !== null) return label;
          nearestChild[node] ??= new NearestCenter(
            children.map((child) => Float64Array.from(nodes[child].center)),
            divergence,
          );
          node = children[nearestChild[node].of(point)];
        }
      },
    };
  }

  /** @internal */
  protected override async costOf(rows: Dataset): Promise<number> {
    return sum((await this.#descend(rows, "costs")).costs);
  }

  async #descend(
    rows: Dataset,
    wanted: "labels" | "distances" | "costs",
  ): Promise<Assignment & { costs: Float64Array }> {
    const nodes = this.#nodes;
    const labels = new Int32Array(rows.count);
    const distances = wanted === "distances" ? new Float64Array(rows.count) : undefined;
    const costs = new Float64Array(this.state.centers.rows);
    // Each entry is some rows and the nodes that they choose between. A lone root is the only choice of all.
    const pending = [{ choices: nodes.length > 1 ? nodes[0].children : [0], positions: range(0, rows.count) }];
    for (let next = pending.pop(); next; next = pending.pop()) {
      const { positions } = next;
      const choices = next.choices.map((node) => nodes[node]);
      const hasLeaf = choices.some(({ label }) => label !== null);
      const centers = matrixFromRows(choices.map(({ center }) => center));
      const tally = hasLeaf && wanted === "costs" ? "costs" : undefined;
      await withNearest(rows.subset(positions), centers, tally, async (partition) => {
        const halves = divide(positions, await partition.labels());
        for (const [side, { label, children }] of choices.entries()) {
          if (label !== null) {
            for (const position of halves[side]) labels[position] = label;
            costs[label] = partition.totals.costs[side];
          } else if (halves[side].length > 0) pending.push({ choices: children, positions: halves[side] });
        }
        if (!distances || !hasLeaf) return;
        // Rows that go further down are measured again there.
        const measured = await partition.distances();
        for (let index = 0; index < positions.length; index++) distances[positions[index]] = measured[index];
      });
    }
    return { labels, distances, costs };
  }
}
