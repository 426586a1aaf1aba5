import { renumbered } from "../../core/errors.js";
import type { Matrix } from "../../core/matrix.js";
import type { Message } from "../../core/message.js";
import { runSliced } from "../../core/pacing.js";
import { type Random, seededRandom } from "../../core/random.js";
import { type Chunk, forEachChunk } from "../../data/chunks.js";
import { columnWarnings } from "../../data/column-warnings.js";
import { gapWarnings } from "../../data/gaps.js";
import { inputOf } from "../../data/input.js";
import type { BatchSource } from "../../data/read-data.js";
import { sequenceHash } from "../../data/row-hashes.js";
import { invalidData } from "../../data/row-source.js";
import type { Space } from "../../data/space.js";
import type { Workload } from "../../engine/choose-backend.js";
import { type Dataset, withDataset } from "../../engine/dataset.js";
import { withNearest } from "../../engine/partition.js";
import type { RunOptions } from "../../engine/run-options.js";
import type { BaseSettings } from "../model-options.js";
import { roughCenters } from "../rough-centers.js";
import { type Passes, requireMeans } from "./passes.js";
import { Reservoir, type Sample } from "./reservoir.js";
import { mergeStatistics, NO_STATISTICS, spaceOf, statisticsOf, validateChunk } from "./statistics.js";
import { withChunkRows } from "./step.js";
import { addSums, noSums, type Sums, type Sweep, sumChunk } from "./sums.js";

/** Labels are all that grows with the data, so beyond 256 MiB of them none are kept. */
const MAX_LABELS = 2 ** 26;

export interface BatchJob {
  readonly source: BatchSource;
  readonly settings: BaseSettings;
  readonly run: RunOptions;
  readonly workload: Workload;
  readonly random: Random;
}

/** A batch source that is being fitted. */
export class BatchData implements Passes {
  space!: Space;
  statistics = NO_STATISTICS;
  /** From the latest pass. */
  labels = new Int32Array(0);
  readonly #warnings: (string | Message)[] = [];
  readonly #job: BatchJob;
  /** One for each chunk, from the first pass. */
  readonly #fingerprints: number[] = [];
  /** Both samples make the same draws. A far row that became a guide looks well served, and must not be lost for that. */
  readonly #sampleSeed: number;
  #evenSample!: Sample;

  /** Makes the first pass, which validates the rows, fixes the space and draws an even sample. */
  static async open(job: BatchJob): Promise<BatchData> {
    requireMeans(job.settings);
    const data = new BatchData(job);
    await data.#firstPass();
    return data;
  }

  private constructor(job: BatchJob) {
    this.#job = job;
    this.#sampleSeed = Math.floor(job.random() * 2 ** 32);
  }

  /** Makes one more pass, and checks that it sees what the first one saw. */
  async forEach(visit: (chunk: Chunk, hashes: Int32Array) => Promise<void>): Promise<void> {
    const { source, settings, run } = this.#job;
    const request = { settings, space: this.space, weighting: "required", weights: run.weights } as const;
    const advice = "It must start afresh on each call, and yield the same rows in the same order.";
    let index = 0;
    const { rows } = await forEachChunk(source, request, run.signal, async (chunk) => {
      const hashes = await chunk.hashes();
      if (sequenceHash(hashes) === this.#fingerprints[index++]) return visit(chunk, hashes);
      const place = `rows ${chunk.first} to ${chunk.first + hashes.length - 1}`;
      throw invalidData(`The batch source changed between passes, in ${place} of ${this.statistics.rows}. ${advice}`);
    });
    if (rows === this.statistics.rows) return;
    throw invalidData(`The batch source yielded ${this.statistics.rows} rows, but ${rows} when read again. ${advice}`);
  }

  async pass(sweep: Sweep): Promise<Sums> {
    let total = noSums(sweep);
    await this.forEach(async (chunk, hashes) => {
      const rows = { input: await chunk.input(this.space), hashes, run: this.#job.run };
      const { sums, labels } = await sumChunk(rows, sweep);
      total = addSums(total, sums);
      if (this.labels.length > 0) this.labels.set(labels, chunk.first);
    });
    return total;
  }

  /** Takes one more pass, unless the even sample has every row, to add the rows that its centres serve badly. */
  async withSample<Result>(work: (sample: Dataset) => Promise<Result>): Promise<Result> {
    const { run, random, workload } = this.#job;
    const { space } = this;
    const k = workload.centers;
    if (this.#evenSample.source.count === this.statistics.usedRows) return this.#load(this.#evenSample, work);
    const guides = await this.#load(this.#evenSample, (rows) => roughCenters(rows, k, random));
    const reservoir = new Reservoir(k, seededRandom(this.#sampleSeed));
    await this.forEach(async (chunk) => {
      const input = await chunk.input(space);
      const distances = await withChunkRows(input, run, k, (rows) =>
        withNearest(rows, guides, undefined, (partition) => partition.distances()),
      );
      await runSliced(reservoir.offer(input, chunk.first, distances), run.signal);
    });
    return this.#load(reservoir.sample(space.cols), work);
  }

  /** What to say about the data, given the centres that were fitted to it. */
  warningsFor(centers: Matrix): (string | Message)[] {
    return [...this.#warnings, ...columnWarnings(this.#evenSample, this.space, this.#job.settings, centers)];
  }

  async #firstPass(): Promise<void> {
    const { source, settings, run, workload } = this.#job;
    const { signal, weights } = run;
    const reservoir = new Reservoir(workload.centers, seededRandom(this.#sampleSeed));
    const measures = settings.inputTransform === "standardize";
    const request = { settings, weighting: "required", weights } as const;
    const { rows, flatLength, gaps, warnings } = await forEachChunk(source, request, signal, async (chunk) => {
      const input = await validateChunk(chunk, settings, run);
      const hashes = await chunk.hashes();
      this.#fingerprints.push(sequenceHash(hashes));
      this.statistics = mergeStatistics(this.statistics, await statisticsOf(input, hashes, measures, signal));
      await runSliced(reservoir.offer(input, chunk.first), signal);
    });
    this.space = spaceOf(this.statistics, settings);
    this.#evenSample = reservoir.sample(this.space.cols);
    this.#warnings.push(...gapWarnings(gaps, this.space, settings), ...warnings);
    if (rows <= MAX_LABELS) this.labels = new Int32Array(rows);
    else this.#warnings.push(`labels is empty, since there are over ${MAX_LABELS} rows. Use transform or predict.`);
    if (flatLength) {
      this.#warnings.push(
        `Each batch was a flat list of ${flatLength} numbers, read as one column. If each is a row, yield [row].`,
      );
    }
  }

  async #load<Result>({ source, weights, numbers }: Sample, work: (rows: Dataset) => Promise<Result>): Promise<Result> {
    const { settings, run, workload } = this.#job;
    const { space } = this;
    const input = await runSliced(inputOf({ source, columns: space.columns }, weights, settings, space), run.signal);
    return withDataset(input, space.divergence, run, workload, work).catch((error) => {
      throw renumbered(error, (row) => numbers[row]);
    });
  }
}
