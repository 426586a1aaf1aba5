import { concatenate, type Dataset } from "../../engine/dataset.js";
import { type Matrix, matrixFromRows, range, rowOf } from "../../matrix.js";
import { pace, type Sliced } from "../../pacing.js";
import { membersByLabel } from "../members.js";

/** Longer lists are free up to the first number of slots in all, and never go past the second unless at their least. */
const FREE_SLOTS = 2 ** 17;
const MOST_SLOTS = 2 ** 22;
const LEAST_WIDTH = 4;
const MOST_WIDTH = 32;
/** Values in one tile of the divergence matrix. */
const TILE_VALUES = 2 ** 18;
/** Slots that are sorted by cluster and measured at a time. */
const MEASURED_SLOTS = 2 ** 19;
const SLICE_ROWS = 4096;
/** Stands in for an infinite cost, and leaves room for sums of prices. */
const LARGEST_COST = 1e290;

/** Among many centres a row may have to go farther down its list, and lists that end too soon take many revisions. */
function widthFor(rows: number, k: number): number {
  const wanted = Math.max(LEAST_WIDTH, FREE_SLOTS / rows, Math.min(0.6 * Math.sqrt(k), MOST_SLOTS / rows));
  return Math.min(k, MOST_WIDTH, Math.floor(wanted));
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
    const step = width * Math.ceil(MEASURED_SLOTS / width);
    for (let first = 0; first < clusters.length; first += step) {
      for (const [cluster, slots] of membersByLabel(clusters.subarray(first, first + step), centers.rows).entries()) {
        if (slots.length === 0) continue;
        const rows = new Int32Array(slots.length);
        for (let index = 0; index < slots.length; index++) rows[index] = (first + slots[index]) / width;
        const caps = new Float64Array(rows.length).fill(Infinity);
        const distances = await data.subset(rows).cappedDistances(matrixFromRows([rowOf(centers, cluster)]), caps);
        for (let index = 0; index < slots.length; index++) {
          costs[first + slots[index]] = Math.min(LARGEST_COST, distances[index] * (weights ? weights[rows[index]] : 1));
        }
      }
    }
  }

  /**
   * Meets every centre, and lists beside each row's own cluster those of least cost plus price. The costs must be up to
   * date. Says whether any row found one that beats all that it had.
   */
  async revise(centers: Matrix, prices: Float64Array): Promise<boolean> {
    const { data, width } = this;
    if (width === centers.rows) return false;
    const lowest = prices.reduce((a, b) => Math.min(a, b));
    const step = Math.ceil(Math.max(TILE_VALUES, 4 * centers.data.length) / centers.rows);
    // A tile takes rows from every shard's stretch, so that all the threads have work.
    const tiles = Math.ceil(data.count / step);
    let beaten = false;
    for (let tile = 0; tile < tiles; tile++) {
      const rows = tileRows(data, tile, tiles);
      const caps = new Float64Array(rows.length);
      for (let index = 0; index < rows.length; index++) {
        const slot = this.#worstSlot(rows[index], prices);
        caps[index] = (this.costs[slot] + prices[this.clusters[slot]] - lowest) / (data.weights?.[rows[index]] ?? 1);
      }
      const distances = await data.subset(rows).cappedDistances(centers, caps);
      for (let index = 0; index < rows.length; index++) {
        if (this.#admit(rows[index], distances, index * centers.rows, caps[index], prices)) beaten = true;
      }
      await pace(data.signal);
    }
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

  #admit(row: number, distances: Float64Array, start: number, cap: number, prices: Float64Array): boolean {
    const { clusters, costs, width } = this;
    const weight = this.data.weights?.[row] ?? 1;
    const first = row * width;
    const end = first + width;
    let best = Infinity;
    for (let slot = first; slot < end; slot++) best = Math.min(best, costs[slot] + prices[clusters[slot]]);
    let worst = this.#worstSlot(row, prices);
    let bar = costs[worst] + prices[clusters[worst]];
    let beaten = false;
    for (let cluster = 0; cluster < prices.length; cluster++) {
      const distance = distances[start + cluster];
      const priced = weight * distance + prices[cluster];
      if (priced >= bar || distance >= cap) continue;
      let slot = first;
      while (slot < end && clusters[slot] !== cluster) slot++;
      if (slot < end) continue;
      beaten ||= priced < best;
      clusters[worst] = cluster;
      costs[worst] = weight * distance;
      worst = this.#worstSlot(row, prices);
      bar = costs[worst] + prices[clusters[worst]];
    }
    return beaten;
  }
}

function tileRows({ stretches }: Dataset, tile: number, tiles: number): Int32Array {
  const cut = ({ start, end }: Dataset["stretches"][number], at: number): number =>
    start + Math.floor(((end - start) * at) / tiles);
  return concatenate(stretches.map((stretch) => range(cut(stretch, tile), cut(stretch, tile + 1))));
}
