import { MinHeap } from "../../core/min-heap.js";

/** The rows that could leave one cluster for another, by what that would add to the cost. Some may have left since. */
export interface Arc {
  readonly to: number;
  readonly rows: MinHeap;
}

/** The arcs out of one cluster. There is one only where some row lists the other cluster, so k² is never stored. */
export class Arcs {
  list: Arc[] = [];
  readonly #byTarget: (MinHeap | undefined)[] = [];

  add(to: number, extraCost: number, row: number): void {
    let rows = this.#byTarget[to];
    if (!rows) {
      rows = new MinHeap();
      this.#byTarget[to] = rows;
      this.list.push({ to, rows });
    }
    rows.push(extraCost, row);
  }

  /** Arcs that were in use keep their memory, since much the same rows are about to be added. */
  clear(): void {
    for (const { to, rows } of this.list) if (rows.size === 0) this.#byTarget[to] = undefined;
    this.list = this.list.filter(({ rows }) => rows.size > 0);
    for (const { rows } of this.list) rows.size = 0;
  }
}
