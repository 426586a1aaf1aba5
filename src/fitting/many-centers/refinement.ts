import { type Matrix, rowOf, zeroMatrix } from "../../core/matrix.js";
import type { Random } from "../../core/random.js";
import type { Divergence } from "../../divergences/divergence.js";
import type { CandidateLists, Factors } from "../../engine/candidates.js";
import type { Dataset } from "../../engine/dataset.js";
import { Partition } from "../../engine/partition.js";
import { type LoopOptions, untilConverged } from "../iteration.js";
import { between } from "../merges.js";
import { findNeighbours, type Neighbours } from "../neighbours.js";
import { evenPositions } from "../samples.js";
import { tallyFor, updateCenters } from "../update-centers.js";
import { type ZeroFloor, zeroFloorFor } from "../zero-floor.js";
import { type Labelled, swapCenters } from "./swaps.js";

export interface RefinementOptions extends LoopOptions {
  readonly tol: number;
  readonly random: Random;
}

/** Without labels, the first iterations must be among shortlists. */
export interface Start {
  readonly centers: Matrix;
  readonly labels?: Int32Array;
}

/**
 * A row pulls its own centre towards itself, which in many columns is enough to freeze small clusters. Moving it from a
 * cluster of a rows to one of b truly changes a squared cost by b / (b + 1) · D(x, new) − a / (a − 1) · D(x, own)
 * (Hartigan 1975). For other Bregman divergences that is right to second order.
 */
function hartiganFactors(sizes: Float64Array): Factors {
  return {
    stay: new Float32Array(sizes.map((size) => (size > 1 ? size / (size - 1) : 1))),
    join: new Float32Array(sizes.map((size) => (size > 0 ? size / (size + 1) : 1))),
  };
}

/**
 * Centres drift the same way for many iterations, so they get there sooner if each step overshoots the mean. Under a
 * quadratic divergence any factor below 2 still lowers the cost, and no step can leave the domain.
 */
const OVERSHOOT = 1.8;

function overshoot(divergence: Divergence, from: Matrix, means: Matrix): Matrix {
  if (!divergence.isQuadratic) return means;
  // Only directions have to be taken one by one.
  if (divergence.centerRule === "mean")
    return { ...means, data: between(divergence, from.data, means.data, OVERSHOOT) };
  const next = zeroMatrix(means.rows, means.cols);
  for (let label = 0; label < means.rows; label++) {
    between(divergence, rowOf(from, label), rowOf(means, label), OVERSHOOT, rowOf(next, label));
  }
  return next;
}

/** Enough to find the few rows in a hundred that have missed their centre, at a small part of the price of a pass. */
const PROBE_ROWS = 4096;
const PROBE_FRACTION = 1 / 16;

/** Improves a clustering by iterations in which each row meets only a few centres. */
export class Refinement {
  /** The cost after each iteration that set a new low. */
  readonly costHistory: number[] = [];
  /** The cost of the present labels, about their means, or under L1 about the centres that the rows last met. */
  cost = Infinity;
  readonly #data: Dataset;
  readonly #options: RefinementOptions;
  readonly #partition: Partition;
  readonly #floor: ZeroFloor | undefined;
  /** The best centres for the present labels. */
  #centers: Matrix;
  /** Centres that cost no more than the last entry in the history. */
  #best: Matrix;
  #iterationsLeft: number;
  #neighbours: Neighbours | undefined;
  /** Whether Hartigan's factors have raised the cost since the last full pass. */
  #factorsMisled = false;

  private constructor(data: Dataset, centers: Matrix, options: RefinementOptions) {
    this.#best = centers;
    this.#iterationsLeft = options.maxIter;
    this.#data = data;
    this.#options = options;
    this.#partition = new Partition(data, centers.rows, { tally: tallyFor(data.divergence) });
    this.#floor = zeroFloorFor(data);
    this.#centers = centers;
  }

  static async from(data: Dataset, { centers, labels }: Start, options: RefinementOptions): Promise<Refinement> {
    const refinement = new Refinement(data, centers, options);
    if (labels) await refinement.#take({ centers, labels });
    refinement.#best = refinement.#centers;
    return refinement;
  }

  /** Whether it has used up `maxIter`. */
  get isCutShort(): boolean {
    return this.#iterationsLeft === 0;
  }

  /** Iterations in which a cluster's rows meet the `width` centres nearest to their own. */
  async amongNeighbours(width: number, iterations: number): Promise<void> {
    if (this.isCutShort) return;
    const neighbours = await findNeighbours(this.#data, this.#centers, width);
    this.#neighbours = neighbours;
    await this.#iterate(iterations, () => ({ kind: "byCluster", width: neighbours.width, centers: neighbours.labels }));
  }

  /** A full pass that finds each row's `most` nearest centres, and iterations in which it meets only those. */
  amongShortlists(most: number, iterations: number): Promise<void> {
    const width = Math.min(most, this.#centers.rows);
    // New lists offer new moves, so the factors get another try. Among neighbours a second try does harm.
    this.#factorsMisled = false;
    // Rows that meet all the centres can move them far, and swaps price their merges by the neighbours' distances.
    this.#neighbours = undefined;
    return this.#iterate(iterations, (done) => ({ kind: "shortlists", width, renew: done === 0 }));
  }

  /**
   * A round of swaps, in which a cluster may merge with one of `width` neighbours, and this `fraction` of the clusters
   * may split. Returns the fraction of the cost that it saved at once, which may be negative.
   */
  async swap(width: number, fraction: number): Promise<number> {
    if (this.isCutShort) return 0;
    this.#neighbours ??= await findNeighbours(this.#data, this.#centers, width);
    const partition = this.#partition;
    const before = { centers: this.#centers, labels: await partition.labels() };
    await partition.assign(before.centers, before.labels);
    const { cost } = partition.totals;
    const most = Math.ceil(fraction * before.centers.rows);
    const options = { neighbours: this.#neighbours, most, random: this.#options.random };
    const after = await swapCenters(this.#data, before, partition.totals, options);
    if (!after) return 0;
    await this.#take(after);
    await this.#record();
    return 1 - this.cost / cost || 0;
  }

  /** The fraction of the cost that the rows would save by meeting all the centres, judged on a sample. */
  async missedGain(): Promise<number> {
    const data = this.#data;
    const centers = this.#centers;
    const size = Math.min(PROBE_ROWS, Math.ceil(PROBE_FRACTION * data.count));
    const positions = evenPositions(data.count, size, this.#options.random);
    const labels = await this.#partition.labels();
    const probe = new Partition(data.subset(positions), centers.rows, { tally: "costs" });
    await probe.assign(centers);
    const least = probe.totals.cost;
    await probe.assign(
      centers,
      positions.map((position) => labels[position]),
    );
    probe.close();
    return 1 - least / probe.totals.cost || 0;
  }

  /** Returns the best centres found. */
  close(): Matrix {
    this.#partition.close();
    return this.#best;
  }

  async #take({ centers, labels }: Labelled): Promise<void> {
    await this.#partition.assign(centers, labels);
    await this.#update(centers);
  }

  async #update(met: Matrix): Promise<void> {
    const { totals } = this.#partition;
    const { divergence } = this.#data;
    this.#centers = await updateCenters(this.#partition, met);
    const hasMeans = divergence.centerRule !== "median" && totals.cost < Infinity;
    // Hartigan's moves raise the cost about the centres that the rows met, and show their gain only about the new means.
    this.cost = hasMeans ? totals.costAboutMeans(met) : totals.cost;
  }

  async #record(): Promise<void> {
    const { cost, costHistory } = this;
    this.#iterationsLeft--;
    if (!(cost < (costHistory.at(-1) ?? Infinity))) return;
    this.#best = this.#centers;
    costHistory.push(cost);
    await this.#options.onIteration?.(costHistory.length, cost, this.#best);
  }

  async #iterate(iterations: number, listsFor: (done: number) => CandidateLists): Promise<void> {
    const { tol } = this.#options;
    const partition = this.#partition;
    const step = async (before: { centers: Matrix; cost: number }, done: number): Promise<[typeof before, boolean]> => {
      const usesFactors = this.#data.divergence.kernel === "product" && !this.#factorsMisled && this.cost < Infinity;
      const factors = usesFactors ? hartiganFactors(partition.totals.sizes) : undefined;
      const met = this.#floor?.(before.centers, () => this.#data.count / before.centers.rows) ?? before.centers;
      const moved = await partition.assign(met, undefined, { lists: listsFor(done), factors });
      await this.#update(met);
      await this.#record();
      const gain = before.cost - this.cost;
      // The factors are for one move at a time. All rows move at once, so the cost can rise.
      const hasMisled = factors !== undefined && -gain > tol * this.cost;
      if (hasMisled) this.#factorsMisled = true;
      const centers = overshoot(this.#data.divergence, before.centers, this.#centers);
      return [{ centers, cost: this.cost }, !hasMisled && (moved === 0 || gain <= tol * this.cost)];
    };
    const maxIter = Math.min(iterations, this.#iterationsLeft);
    await untilConverged({ centers: this.#centers, cost: this.cost }, step, { maxIter });
  }
}
