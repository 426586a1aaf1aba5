// The cheapest labels within size limits are a minimum-cost flow (Bradley, Bennett and Demiriz 2000). It is solved here
// by successive shortest paths, on a graph of the clusters alone.
//
// Each cluster has a price, and each row sits where its cost plus the price is least. Each cluster also has a quota
// within its limits: the most if its price is above 0, and the least if it is below. When every size equals its quota,
// these are the conditions for an optimum. Until then, one row at a time is passed along the cheapest chain from a
// cluster with too many to one with too few, and prices rise just enough to keep the conditions true. One more node, the
// hub, has the price 0 and trades quota between clusters. Prices from the last centres leave few rows to pass.
import { powerOfTwo } from "../../core/math.js";
import { sum } from "../../core/matrix.js";
import { MinHeap } from "../../core/min-heap.js";
import type { Sliced } from "../../core/pacing.js";
import { Arcs } from "./arcs.js";
import type { Limits } from "./limits.js";
import { inSlices, type Shortlists } from "./shortlists.js";

/** In place of a row, for a step to or from the hub. */
const QUOTA = -1;

export class Flow {
  readonly #labels: Int32Array;
  readonly #lists: Shortlists;
  readonly #limits: Limits;
  readonly #hub: number;
  /** For each cluster, and then the hub. */
  readonly #prices: Float64Array;
  readonly #surpluses: Int32Array;
  readonly #quotas: Int32Array;
  readonly #arcs: Arcs[];
  // The search for a chain: how far each node is, and from which node and with which row it is reached.
  readonly #distances: Float64Array;
  readonly #sources: Int32Array;
  readonly #carried: Int32Array;
  readonly #frontier = new MinHeap();

  constructor(lists: Shortlists, limits: Limits, prices: Float64Array) {
    const k = prices.length;
    this.#labels = new Int32Array(lists.data.count);
    this.#lists = lists;
    this.#limits = limits;
    this.#hub = k;
    this.#prices = Float64Array.from([...prices, 0]);
    this.#surpluses = new Int32Array(k + 1);
    this.#quotas = new Int32Array(k);
    this.#arcs = Array.from(prices, () => new Arcs());
    this.#distances = new Float64Array(k + 1);
    this.#sources = new Int32Array(k + 1);
    this.#carried = new Int32Array(k + 1);
  }

  get prices(): Float64Array {
    return this.#prices.subarray(0, this.#hub);
  }

  /** Moves the rows to the cheapest labels that their lists allow. They must be within the limits to begin with. */
  *solve(): Sliced<Int32Array> {
    const { least, most } = this.#limits;
    const { clusters, width } = this.#lists;
    const hub = this.#hub;
    const prices = this.#prices;
    const quotas = this.#quotas;
    const surpluses = this.#surpluses;
    const sizes = new Int32Array(hub);
    const restless: number[] = [];
    for (const arcs of this.#arcs) arcs.clear();
    yield* inSlices(this.#labels.length, (start, end) => {
      for (let row = start; row < end; row++) {
        const own = clusters[row * width];
        sizes[own]++;
        if (this.#favourite(row) === own) this.#place(row, own);
        else restless.push(row);
      }
    });
    quotas.set(
      sizes.map((size, cluster) => (prices[cluster] === 0 ? size : (prices[cluster] > 0 ? most : least)[cluster])),
    );
    const gaps = sizes.map((size, cluster) => size - quotas[cluster]);

    // One wrong price can make thousands of rows want to move, and each would have to be passed back. So they are let
    // go in batches that double, and the first few put the price right. Each batch is spread over all the rows.
    let released = 0;
    for (let stride = powerOfTwo(32 - Math.clz32(restless.length)); stride >= 1; stride /= 2) {
      for (let at = stride - 1; at < restless.length; at += 2 * stride) {
        const row = restless[at];
        const favourite = this.#favourite(row);
        surpluses[clusters[row * width]]--;
        surpluses[favourite]++;
        this.#place(row, favourite);
        if (++released % 1024 === 0) yield;
      }
      yield* this.#passSurpluses();
    }
    // Sizes that did not suit the first prices come last, since mending them may take any row.
    surpluses.set([...gaps, -sum(gaps)]);
    yield* this.#passSurpluses();

    // Rounding must not leave a price on a limit that does not bind.
    for (let cluster = 0; cluster < hub; cluster++) {
      const price = prices[cluster] - prices[hub];
      prices[cluster] = quotas[cluster] === (price > 0 ? most : least)[cluster] ? price : 0;
    }
    prices[hub] = 0;
    return this.#labels.slice();
  }

  *#passSurpluses(): Sliced<void> {
    for (let node = 0, chains = 0; node <= this.#hub; node++) {
      while (this.#surpluses[node] > 0) {
        this.#pass(node, this.#search(node));
        if (++chains % 8 === 0) yield;
      }
    }
  }

  #favourite(row: number): number {
    const { clusters, costs, width } = this.#lists;
    const prices = this.#prices;
    let best = row * width;
    for (let slot = best + 1; slot < (row + 1) * width; slot++) {
      if (costs[slot] + prices[clusters[slot]] < costs[best] + prices[clusters[best]]) best = slot;
    }
    return clusters[best];
  }

  /** Puts the row in a cluster, and on the arcs from there to the rest of its list. */
  #place(row: number, cluster: number): void {
    const { clusters, costs, width } = this.#lists;
    const arcs = this.#arcs[cluster];
    const first = row * width;
    this.#lists.move(row, cluster);
    this.#labels[row] = cluster;
    for (let slot = first + 1; slot < first + width; slot++) arcs.add(clusters[slot], costs[slot] - costs[first], row);
  }

  /** Dijkstra's search for the nearest node that is short. Raises the prices of those that are nearer. */
  #search(start: number): number {
    const { least, most } = this.#limits;
    const labels = this.#labels;
    const hub = this.#hub;
    const quotas = this.#quotas;
    const distances = this.#distances.fill(Infinity);
    const frontier = this.#frontier;
    const settled: number[] = [];
    frontier.size = 0;
    distances[start] = 0;
    let node = start;
    while (this.#surpluses[node] >= 0) {
      settled.push(node);
      if (node === hub) {
        for (let to = 0; to < hub; to++) if (quotas[to] > least[to]) this.#reach(hub, to, 0, QUOTA);
      } else {
        if (quotas[node] < most[node]) this.#reach(node, hub, 0, QUOTA);
        for (const { to, rows } of this.#arcs[node].list) {
          while (rows.size > 0 && labels[rows.top] !== node) rows.pop();
          if (rows.size > 0) this.#reach(node, to, rows.topKey, rows.top);
        }
      }
      while (frontier.topKey > distances[frontier.top]) frontier.pop();
      node = frontier.pop();
    }
    for (const nearer of settled) this.#prices[nearer] += distances[node] - distances[nearer];
    return node;
  }

  #reach(from: number, to: number, cost: number, row: number): void {
    // Only rounding can make a step negative.
    const distance = this.#distances[from] + Math.max(0, cost + this.#prices[to] - this.#prices[from]);
    if (distance >= this.#distances[to]) return;
    this.#distances[to] = distance;
    this.#sources[to] = from;
    this.#carried[to] = row;
    this.#frontier.push(distance, to);
  }

  /** Takes each step of the chain that the last search found. */
  #pass(start: number, end: number): void {
    for (let to = end; to !== start; to = this.#sources[to]) {
      if (this.#carried[to] !== QUOTA) this.#place(this.#carried[to], to);
      else if (to === this.#hub) this.#quotas[this.#sources[to]]++;
      else this.#quotas[to]--;
    }
    this.#surpluses[start]--;
    this.#surpluses[end]++;
  }
}
