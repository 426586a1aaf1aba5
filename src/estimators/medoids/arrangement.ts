import { dot } from "../../core/matrix.js";
import type { Dataset } from "../../engine/dataset.js";
import type { NearestTwo } from "../../engine/reductions.js";
import { forEachLine, type Measure } from "./measure.js";
import { medoidsAt } from "./medoids.js";

/** The rows to find medoids for, which are also the candidates. */
export interface Problem {
  readonly data: Dataset;
  readonly weights: Float64Array;
  readonly measure: Measure;
}

/** One candidate's distance from every row: `values[start + position · step]`. */
export interface Column {
  readonly values: Float64Array;
  readonly start: number;
  readonly step: number;
}

/** A swap must save this fraction of the cost. Less could be rounding, and two swaps might undo each other for ever. */
const LEAST_GAIN = 2 ** -40;

/** Medoids, and each row's nearest two of them, in f64. */
export class Arrangement implements NearestTwo {
  /** The position of each medoid. */
  readonly medoids: number[];
  readonly labels: Int32Array;
  readonly distances: Float64Array;
  readonly secondDistances: Float64Array;
  readonly weights: Float64Array;
  cost = 0;
  readonly #secondLabels: Int32Array;
  readonly #problem: Problem;
  readonly #losses: Float64Array;

  static async of(problem: Problem, medoids: readonly number[]): Promise<Arrangement> {
    const arrangement = new Arrangement(problem, medoids);
    await arrangement.#remeasure(undefined);
    return arrangement;
  }

  private constructor(problem: Problem, medoids: readonly number[]) {
    const { count } = problem.data;
    this.medoids = [...medoids];
    this.labels = new Int32Array(count);
    this.distances = new Float64Array(count);
    this.secondDistances = new Float64Array(count);
    this.weights = problem.weights;
    this.#secondLabels = new Int32Array(count);
    this.#problem = problem;
    this.#losses = new Float64Array(medoids.length);
  }

  /** The medoid that a candidate had best replace, or −1 if no swap would lower the cost. One pass judges all k. */
  bestToReplace({ values, start, step }: Column): number {
    const { labels, distances, secondDistances, weights } = this;
    const losses = this.#losses.fill(0);
    let gain = 0;
    for (let position = 0, at = start; position < labels.length; position++, at += step) {
      const distance = values[at];
      const nearest = distances[position];
      if (distance < nearest) gain += weights[position] * (nearest - distance);
      else losses[labels[position]] += weights[position] * (Math.min(distance, secondDistances[position]) - nearest);
    }
    let best = 0;
    for (let medoid = 1; medoid < losses.length; medoid++) if (losses[medoid] < losses[best]) best = medoid;
    return gain - losses[best] > LEAST_GAIN * this.cost ? best : -1;
  }

  /** Only the rows that lose one of their nearest two, and have no better one in the candidate, are measured again. */
  replace(medoid: number, candidate: number, { values, start, step }: Column): Promise<void> {
    const { labels, distances, secondDistances } = this;
    const secondLabels = this.#secondLabels;
    const unsure: number[] = [];
    this.medoids[medoid] = candidate;
    for (let position = 0, at = start; position < labels.length; position++, at += step) {
      const losesNearest = labels[position] === medoid;
      if (losesNearest || secondLabels[position] === medoid) {
        if (values[at] > secondDistances[position]) unsure.push(position);
        if (losesNearest) {
          labels[position] = secondLabels[position];
          distances[position] = secondDistances[position];
        }
        secondDistances[position] = Infinity;
      }
      this.#offer(position, medoid, values[at]);
    }
    return this.#remeasure(Int32Array.from(unsure));
  }

  #offer(position: number, medoid: number, distance: number): void {
    if (!(distance < this.secondDistances[position])) return;
    const isNearest = distance < this.distances[position];
    this.#secondLabels[position] = isNearest ? this.labels[position] : medoid;
    this.secondDistances[position] = isNearest ? this.distances[position] : distance;
    if (!isNearest) return;
    this.labels[position] = medoid;
    this.distances[position] = distance;
  }

  async #remeasure(positions: Int32Array | undefined): Promise<void> {
    const { data, measure } = this.#problem;
    await forEachLine(measure, data, medoidsAt(data, this.medoids), positions, (position, line, start) => {
      this.distances[position] = Infinity;
      this.secondDistances[position] = Infinity;
      for (let medoid = 0; medoid < this.medoids.length; medoid++) this.#offer(position, medoid, line[start + medoid]);
    });
    this.cost = dot(this.weights, this.distances);
  }
}
