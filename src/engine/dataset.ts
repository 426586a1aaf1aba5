import { concatenate } from "../core/concatenate.js";
import { abortError, throwIfAborted } from "../core/errors.js";
import { lowerBound, type Matrix, range } from "../core/matrix.js";
import type { Rows } from "../data/input.js";
import { selectRows } from "../data/row-source.js";
import type { Divergence, Extent } from "../divergences/divergence.js";
import type { Workload } from "./choose-backend.js";
import type { MatrixRequest } from "./cpu/matrix-tiles.js";
import type { Shard } from "./cpu/shard.js";
import { Engine } from "./engine.js";
import { pointAt } from "./load.js";
import type { EngineOptions } from "./run-options.js";
import { prepareScores, type Scores } from "./score-table.js";

/** Values in one tile of the divergence matrix. */
const TILE_VALUES = 2 ** 20;

/** `start` is the position of the tile's first row. */
export type TileVisitor = (shard: Shard, request: MatrixRequest, start: number) => Promise<void>;

/** The positions start to end of a data set, which are one shard's. */
interface ShardRange {
  readonly start: number;
  readonly end: number;
}

/**
 * Loaded rows, or a subset of them: what the estimators work on, whatever the backend. A position is a row's number
 * within this subset. Calls on one engine must not overlap.
 */
export class Dataset {
  readonly engine: Engine;
  readonly divergence: Divergence;
  readonly count: number;
  readonly cols: number;
  /** The engine's row at each position, ascending. Undefined when these are all its rows. */
  readonly rows: Int32Array | undefined;
  /** By position, and all positive. Undefined when all are 1. */
  readonly weights: Float64Array | undefined;
  readonly shardRanges: readonly ShardRange[];

  constructor(engine: Engine, rows?: Int32Array) {
    const { source, weights } = engine.rows;
    const positionOf = (row: number): number => (rows ? lowerBound(rows, row) : row);
    this.engine = engine;
    this.divergence = engine.divergence;
    this.count = rows?.length ?? source.count;
    this.cols = source.cols;
    this.rows = rows;
    this.weights =
      weights && rows ? new Float64Array(rows.length).map((_, position) => weights[rows[position]]) : weights;
    this.shardRanges = engine.shardPlans.map(({ start, end }) => ({ start: positionOf(start), end: positionOf(end) }));
  }

  get signal(): AbortSignal | undefined {
    return this.engine.options.signal;
  }

  /** The range of each column, over all the loaded rows and not only this subset. */
  get extent(): Extent {
    return this.engine.packing;
  }

  /** The rows at these ascending positions. Nothing is copied or uploaded. */
  subset(positions: Int32Array): Dataset {
    const { rows } = this;
    return new Dataset(this.engine, rows ? positions.map((position) => rows[position]) : positions);
  }

  /** Runs `work` on a copy of these rows on the CPU, without their weights. */
  withCopy<Result>(workload: Workload, work: (copy: Dataset) => Promise<Result>): Promise<Result> {
    const { rows, options } = this.engine;
    const source = selectRows(rows.source, this.rowsBetween(0, this.count));
    return withDataset(
      { source },
      this.divergence,
      { backend: "cpu", threads: options.threads, signal: this.signal },
      workload,
      work,
    );
  }

  /** A copy of a row, in the form of a centre. */
  point(position: number, out?: Float64Array): Float64Array {
    return pointAt(this.engine.rows.source, this.rows?.[position] ?? position, this.divergence, out);
  }

  prepare(centers: Matrix): Scores {
    return prepareScores(centers, this.divergence, this.engine.packing);
  }

  /** The rows at positions start to end, numbered from `origin`. */
  rowsBetween(start: number, end: number, origin = 0): Int32Array {
    const rows = this.rows?.slice(start, end) ?? range(start, end);
    for (let index = 0; origin !== 0 && index < rows.length; index++) rows[index] -= origin;
    return rows;
  }

  /**
   * Streams the matrix of divergences from rows to centres, in bounded memory. Each shard is given a tile of its own
   * rows at a time, to pass to one of its matrix operations, which answers with `width` values a row. Estimates are
   * within (d + 12) · 2^−17 of the direct formula, relatively.
   */
  async forEachTile(centers: Matrix, visit: TileVisitor, width = centers.rows): Promise<void> {
    const { engine, shardRanges } = this;
    const scores = this.prepare(centers);
    const accelerated = (rows: number): boolean =>
      engine.acceleration.takes({ rows, centers: centers.rows, readsSums: true });
    const held = accelerated(this.count) ? centers.rows : width;
    const step = Math.ceil(Math.max(TILE_VALUES, centers.data.length * 4) / held / 8) * 8;
    for (let done = 0; shardRanges.some(({ start, end }) => start + done < end); done += step) {
      const tiles = shardRanges.map(({ start, end }) => ({
        start: start + done,
        end: Math.min(end, start + done + step),
      }));
      const sums: (Float32Array | undefined)[] = [];
      for (const [index, { start, end }] of tiles.entries()) {
        if (start >= end || !accelerated(end - start)) continue;
        sums[index] = await engine.acceleration.run((accelerator) =>
          accelerator.sums(scores, this.rowsBetween(start, end)),
        );
      }
      await engine.onShards(async (shard, index) => {
        const { start, end } = tiles[index];
        if (start >= end) return;
        await visit(
          shard,
          { scores, rows: this.rowsBetween(start, end, engine.shardPlans[index].start), sums: sums[index] },
          start,
        );
      });
    }
  }

  /** The whole matrix of divergences, row-major. */
  async distances(centers: Matrix): Promise<Float64Array> {
    const values = new Float64Array(this.count * centers.rows);
    await this.forEachTile(centers, async (shard, request, start) => {
      values.set(await shard.call("matrix", request), start * centers.rows);
    });
    return values;
  }

  /** min(cap, D) for each row and each of a few centres, row-major. It is exact, so it may steer a fit. */
  async cappedDistances(centers: Matrix, caps: Float64Array): Promise<Float64Array> {
    const scores = this.prepare(centers);
    const parts = await this.engine.onShards((shard, index) => {
      const { start, end } = this.shardRanges[index];
      const rows = this.rowsBetween(start, end, this.engine.shardPlans[index].start);
      return shard.call("matrix", { scores, rows, caps: caps.slice(start, end) });
    });
    return concatenate(parts);
  }
}

/** Loads and validates at least one row, runs `work`, and frees everything. An abort rejects at once. */
export async function withDataset<Result>(
  rows: Rows,
  divergence: Divergence,
  options: EngineOptions,
  workload: Workload,
  work: (data: Dataset) => Promise<Result>,
): Promise<Result> {
  const { signal } = options;
  throwIfAborted(signal);
  const engine = new Engine(rows, divergence, options);
  let onAbort = (): void => {};
  const aborted = new Promise<never>((_, reject) => {
    onAbort = () => reject(abortError(signal as AbortSignal));
  });
  signal?.addEventListener("abort", onAbort);
  try {
    return await Promise.race([aborted, engine.open(workload).then(() => work(new Dataset(engine)))]);
  } finally {
    signal?.removeEventListener("abort", onAbort);
    engine.close();
  }
}
