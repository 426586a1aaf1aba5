import { abortError, throwIfAborted } from "../core/errors.js";
import type { Rows } from "../data/input.js";
import type { Divergence } from "../divergences/divergence.js";
import { Acceleration } from "./acceleration.js";
import type { Workload } from "./choose-backend.js";
import type { Layout } from "./contract.js";
import { compileKernels } from "./cpu/compile.js";
import { acquireWorkers } from "./cpu/pool.js";
import { openLocalShard, type Shard } from "./cpu/shard.js";
import { coreCount } from "./cpu/thread.js";
import { loadRows, planShards, type ShardPlan, skipsZeros, storedValues } from "./load.js";
import type { Packing } from "./packing.js";
import type { EngineOptions } from "./run-options.js";

/** How a fit ran, and why. */
export interface Plan extends Layout {
  /** The GPU adapter's name, or null on the CPU. */
  readonly adapter: string | null;
  readonly threads: number;
  /** Rows that f32 could not decide, on average in one pass. */
  readonly undecidedRows: number;
  /** The fraction of all row-to-centre scores that pruning left to compute. */
  readonly scoredShare: number;
  readonly reason: string;
}

export interface Execution {
  readonly backend: "webgpu" | "cpu";
  readonly plan: Plan;
}

/** Multiply-adds that each thread needs, in one pass to pay for its messages and in all to pay for its start. */
const THREAD_PASS_WORK = 5e6;
const THREAD_TOTAL_WORK = 1e8;

function threadsFor(options: EngineOptions, values: number, rows: number, workload: Workload): number {
  const { centers, passes, stepFraction = 1 } = workload;
  // A row's bookkeeping costs about as much as four columns, and reading it as much as eight centres.
  const work = (values + 4 * rows) * (centers + 8);
  const worthwhile = Math.floor(
    Math.min((work * stepFraction) / THREAD_PASS_WORK, (work * passes) / THREAD_TOTAL_WORK),
  );
  return options.threads ?? (worthwhile > 1 ? Math.min(worthwhile, coreCount()) : 1);
}

/** One data set, loaded: its shards on the CPU, and its copy on the GPU if there is one. */
export class Engine {
  readonly rows: Rows;
  readonly divergence: Divergence;
  readonly options: EngineOptions;
  readonly acceleration: Acceleration;
  /** Running counts for the plan. */
  readonly counts = { rows: 0, pairs: 0, undecidedRows: 0, scoredPairs: 0 };
  /** Labellings that the shards may free. */
  readonly finishedLabellings: number[] = [];
  shardPlans: ShardPlan[] = [];
  packing!: Packing;
  #shards: Shard[] = [];
  #threads = 1;
  #notes = "";
  #closed = false;

  constructor(rows: Rows, divergence: Divergence, options: EngineOptions) {
    this.rows = rows;
    this.divergence = divergence;
    this.options = options;
    this.acceleration = new Acceleration(options);
  }

  async open(workload: Workload): Promise<void> {
    const { rows, divergence, options } = this;
    const { source } = rows;
    const sparse = skipsZeros(source, divergence);
    const values = sparse ? storedValues(source) : source.count * source.cols;
    // The user's functions cannot be sent to a worker.
    const threads = divergence.formula === "custom" ? 1 : threadsFor(options, values, source.count, workload);
    this.shardPlans = planShards(rows, divergence, threads);
    const [module, { workers, refusal }] = await Promise.all([
      compileKernels(),
      acquireWorkers(Math.min(threads, this.shardPlans.length) - 1),
    ]);
    if (refusal) {
      this.shardPlans = planShards(rows, divergence, 1);
      this.#notes = ` Workers could not start (${refusal}), so one thread does the CPU's part.`;
    }
    this.#threads = workers.length + 1;
    // Workers come first, so that they have their orders before this thread starts on its own shard.
    for (const [index, { layout }] of this.shardPlans.entries()) {
      const worker = workers[Math.floor((index * this.#threads) / this.shardPlans.length)];
      this.#shards.push(
        worker ? await worker.openShard(module, layout) : openLocalShard(module, layout, divergence.distance),
      );
      this.#stopIfClosed();
    }
    this.packing = await loadRows(rows, divergence, this.shardPlans, this.#shards, options.signal);

    const job = { ...workload, rows: source.count, width: values / source.count, sparse, threads: this.#threads };
    await this.acceleration.open(job, this);
    this.#stopIfClosed();
  }

  /** Runs something on every shard at once. */
  onShards<Result>(work: (shard: Shard, index: number) => Promise<Result>): Promise<Result[]> {
    throwIfAborted(this.options.signal);
    return Promise.all(this.#shards.map(work));
  }

  describe(): Execution {
    const { rows, pairs, undecidedRows, scoredPairs } = this.counts;
    const { layout, adapter = null, reason } = this.acceleration.describe();
    return {
      backend: layout ? "webgpu" : "cpu",
      plan: {
        ...(layout ?? { strategy: "broadcast", rowTiles: this.shardPlans.length, centerChunks: 1, deviceBytes: 0 }),
        adapter,
        threads: this.#threads,
        undecidedRows: rows && Math.ceil((undecidedRows / rows) * this.rows.source.count),
        scoredShare: pairs ? scoredPairs / pairs : 1,
        reason: reason + this.#notes,
      },
    };
  }

  /** Frees everything, and makes any call in progress reject. */
  close(): void {
    this.#closed = true;
    for (const shard of this.#shards.splice(0)) shard.close();
    this.acceleration.close();
  }

  #stopIfClosed(): void {
    if (!this.#closed) return;
    this.close();
    throw abortError(this.options.signal as AbortSignal);
  }
}
