import { type Matrix, sum } from "../../core/matrix.js";
import { runSliced, type Sliced } from "../../core/pacing.js";
import type { Random } from "../../core/random.js";
import type { Dataset } from "../../engine/dataset.js";
import type { Clustering } from "../../fitting/lloyd.js";
import { evenSample } from "../../fitting/samples.js";
import { Flow } from "./flow.js";
import { type Limits, scaleLimits } from "./limits.js";
import { inSlices, Shortlists } from "./shortlists.js";

/** The first prices come from one row in this many, if that leaves enough for each cluster. */
const SAMPLE_STEP = 8;
const SAMPLE_ROWS_PER_CLUSTER = 16;
/** The most times that the lists are revised for one set of centres. */
export const MOST_REVISIONS = 8;

export type Assignment = Pick<Clustering, "centers" | "labels" | "cost" | "costs" | "weights">;

/** Any labels within the limits, and mostly good ones: each row in turn takes the best on its list that has room. */
function* fillGreedily(lists: Shortlists, { least, most }: Limits, prices: Float64Array): Sliced<void> {
  const { clusters, costs, width, data } = lists;
  const sizes = new Int32Array(prices.length);
  let spare = data.count - sum(least);
  const hasRoom = (cluster: number): boolean => sizes[cluster] < (spare > 0 ? most : least)[cluster];
  let firstOpen = 0;
  yield* inSlices(data.count, (start, end) => {
    for (let row = start; row < end; row++) {
      while (!hasRoom(firstOpen)) firstOpen++;
      let choice = firstOpen;
      let best = Infinity;
      for (let slot = row * width; slot < (row + 1) * width; slot++) {
        const priced = costs[slot] + prices[clusters[slot]];
        if (priced >= best || !hasRoom(clusters[slot])) continue;
        best = priced;
        choice = clusters[slot];
      }
      if (sizes[choice]++ >= least[choice]) spare--;
      lists.move(row, choice);
    }
  });
}

/** Rows that follow moving centres within size limits. A row's own cluster stays on its list, so no step costs more. */
export class BalancedAssigner {
  readonly #lists: Shortlists;
  readonly #flow: Flow;

  private constructor(lists: Shortlists, limits: Limits, prices: Float64Array) {
    this.#lists = lists;
    this.#flow = new Flow(lists, limits, prices);
  }

  static async open(data: Dataset, centers: Matrix, limits: Limits, random: Random): Promise<BalancedAssigner> {
    let prices: Float64Array = new Float64Array(centers.rows);
    if (data.count / SAMPLE_STEP >= SAMPLE_ROWS_PER_CLUSTER * centers.rows) {
      const sample = evenSample(data, Math.floor(data.count / SAMPLE_STEP), random);
      const scaled = scaleLimits(limits, sample.count / data.count);
      const pilot = await BalancedAssigner.open(sample, centers, scaled, random);
      await pilot.assign(centers, MOST_REVISIONS);
      prices = pilot.#flow.prices;
    }
    const lists = new Shortlists(data, centers.rows);
    await lists.measure(centers);
    await lists.revise(centers, prices);
    await runSliced(fillGreedily(lists, limits, prices), data.signal);
    return new BalancedAssigner(lists, limits, prices);
  }

  /** The cheapest labels that the lists allow. They are the cheapest of all if a revision finds nothing better. */
  async assign(centers: Matrix, revisions: number): Promise<Assignment> {
    const lists = this.#lists;
    await lists.measure(centers);
    let labels = await this.#solve();
    for (let done = 0; done < revisions; done++) {
      if (!(await lists.revise(centers, this.#flow.prices))) break;
      labels = await this.#solve();
    }

    const costs = new Float64Array(centers.rows);
    const weights = new Float64Array(centers.rows);
    for (let row = 0; row < labels.length; row++) {
      costs[labels[row]] += lists.costs[row * lists.width];
      weights[labels[row]] += lists.data.weights?.[row] ?? 1;
    }
    return { centers, labels, cost: sum(costs), costs, weights };
  }

  #solve(): Promise<Int32Array> {
    return runSliced(this.#flow.solve(), this.#lists.data.signal);
  }
}
