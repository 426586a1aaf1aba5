import type { Matrix } from "../../core/matrix.js";
import type { Sliced } from "../../core/pacing.js";
import type { Dataset, TileVisitor } from "../../engine/dataset.js";
import { Partition } from "../../engine/partition.js";

/** Longer lists are free up to the first number of slots in all, and never go past the second unless at their least. */
const FREE_SLOTS = 2 ** 17;
const MOST_SLOTS = 2 ** 22;
const LEAST_WIDTH = 4;
const MOST_WIDTH = 32;
/** Taking an offer costs as much as this many values of a tile, and a tile is taken without a pause. */
const OFFER_WORK = 8;
const SLICE_ROWS = 4096;
/** Stands in for an infinite cost, and leaves room for sums of prices. */
const LARGEST_COST = 1e290;

/** Among many centres a row may have to go farther down its list, and lists that end too soon take many revisions. */
function widthFor(rows: number, k: number): number {
  const wanted = Math.max(LEAST_WIDTH, FREE_SLOTS / rows, Math.min(0.6 * Math.sqrt(k), MOST_SLOTS / rows));
  const width = Math.min(MOST_WIDTH, Math.floor(wanted));
  // Lists of every cluster need no revising.
  return 2 * width > k ? k : width;
}

/** Calls `visit` on slices of the rows, and yields after each. */
export function* inSlices(count: number, visit: (start: number, end: number) => void): Sliced<void> {
  for (let start = 0; start < count; start += SLICE_ROWS) {
    visit(start, Math.min(count, start + SLICE_ROWS));
    yield;
  }
}

/**
 * For each row, the few clusters that it may join and what it would cost in each. The first is the one that it is in.
 * These stand in for the n × k matrix. Every cost comes from the direct f64 formula, so all backends decide alike.
 */
export class Shortlists {
  readonly data: Dataset;
  readonly width: number;
  /** `width` slots for each row. */
  readonly clusters: Int32Array;
  /** Weight times divergence, for each slot. */
  readonly costs: Float64Array;

  /** The lists start with any clusters, at no known cost. */
  constructor(data: Dataset, k: number) {
    const width = widthFor(data.count, k);
    this.data = data;
    this.width = width;
    this.clusters = new Int32Array(data.count * width);
    this.costs = new Float64Array(data.count * width).fill(LARGEST_COST);
    for (let slot = 0; slot < this.clusters.length; slot++) this.clusters[slot] = slot % k;
  }

  /** Puts the row in a cluster. One that is not on its list takes the last slot, at no known cost. */
  move(row: number, cluster: number): void {
    const { clusters, costs, width } = this;
    const first = row * width;
    let slot = first;
    while (clusters[slot] !== cluster && slot < first + width - 1) slot++;
    const cost = clusters[slot] === cluster ? costs[slot] : LARGEST_COST;
    clusters[slot] = clusters[first];
    costs[slot] = costs[first];
    clusters[first] = cluster;
    costs[first] = cost;
  }

  /** Brings the costs up to date with the centres. */
  async measure(centers: Matrix): Promise<void> {
    const { data, width, clusters, costs } = this;
    const { weights } = data;
    const partition = new Partition(data, centers.rows, {});
    const labels = new Int32Array(data.count);
    for (let place = 0; place < width; place++) {
      for (let row = 0; row < labels.length; row++) labels[row] = clusters[row * width + place];
      await partition.assign(centers, labels);
      const distances = await partition.distances();
      for (let row = 0; row < labels.length; row++) {
        costs[row * width + place] = Math.min(LARGEST_COST, distances[row] * (weights ? weights[row] : 1));
      }
    }
    partition.close();
  }

  /**
   * Meets every centre, and lists beside each row's own cluster those of least cost plus price. The costs must be up to
   * date. Says whether any row found one that beats all that it had.
   */
  async revise(centers: Matrix, prices: Float64Array): Promise<boolean> {
    const { data, width } = this;
    if (width === centers.rows) return false;
    const lowest = prices.reduce((a, b) => Math.min(a, b));
    let beaten = false;
    const visit: TileVisitor = async (shard, request, start) => {
      const caps = new Float64Array(request.rows.length);
      for (let index = 0, row = start; index < caps.length; index++, row++) {
        const slot = this.#worstSlot(row, prices);
        caps[index] = (this.costs[slot] + prices[this.clusters[slot]] - lowest) / (data.weights?.[row] ?? 1);
      }
      const offers = await shard.call("cheapest", { ...request, caps }, prices, width);
      for (let index = 0; index < caps.length; index++) {
        if (this.#admit(start + index, offers, index * width * 2, caps[index], prices)) beaten = true;
      }
    };
    await data.forEachTile(centers, visit, OFFER_WORK * width);
    return beaten;
  }

  /** The dearest slot but the row's own. */
  #worstSlot(row: number, prices: Float64Array): number {
    const { clusters, costs, width } = this;
    let worst = row * width + 1;
    for (let slot = worst + 1; slot < (row + 1) * width; slot++) {
      if (costs[slot] + prices[clusters[slot]] > costs[worst] + prices[clusters[worst]]) worst = slot;
    }
    return worst;
  }

  /** Takes the row's offers, pairs of a divergence and a cluster from `start` on, while they beat its dearest slot. */
  #admit(row: number, offers: Float64Array, start: number, cap: number, prices: Float64Array): boolean {
    const { clusters, costs, width } = this;
    const weight = this.data.weights?.[row] ?? 1;
    const first = row * width;
    let beaten = false;
    for (let at = start; at < start + 2 * width; at += 2) {
      const distance = offers[at];
      const cluster = offers[at + 1];
      let slot = first;
      while (slot < first + width && clusters[slot] !== cluster) slot++;
      if (slot < first + width || distance >= cap) continue;
      const priced = weight * distance + prices[cluster];
      const worst = this.#worstSlot(row, prices);
      if (priced >= costs[worst] + prices[clusters[worst]]) break;
      let best = Infinity;
      for (slot = first; slot < first + width; slot++) best = Math.min(best, costs[slot] + prices[clusters[slot]]);
      beaten ||= priced < best;
      clusters[worst] = cluster;
      costs[worst] = weight * distance;
    }
    return beaten;
  }
}
