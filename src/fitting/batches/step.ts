// A pass over rows that are in parts: each chunk of each part gives a result, and the results merge.

import { forEachChunk } from "../../data/chunks.js";
import type { Input } from "../../data/input.js";
import type { Data } from "../../data/read-data.js";
import { addChecksums, checksumOf } from "../../data/row-hashes.js";
import { invalidData } from "../../data/row-source.js";
import type { Space, SpaceSettings } from "../../data/space.js";
import { type Dataset, withDataset } from "../../engine/dataset.js";
import type { EngineOptions, RunOptions } from "../../engine/run-options.js";

export interface ChunkRows {
  readonly input: Input;
  /** One for each row, those that `input` leaves out included. */
  readonly hashes: Int32Array;
  readonly run: EngineOptions;
}

/** One kind of pass. Its requests and results are data, with no code, so that they can go to another machine. */
export interface Step<Request = never, Result = unknown> {
  readonly name: string;
  run(rows: ChunkRows, request: Request): Promise<Result>;
  /** Of the rows of `a` followed by those of `b`. */
  merge(a: Result, b: Result): Result;
}

/** Which rows a pass saw: how many, and their checksum in any order. */
export interface Coverage {
  readonly rows: number;
  readonly checksum: number;
}

export interface Covered<Result> extends Coverage {
  /** Undefined if there were no rows. */
  readonly result?: Result | undefined;
}

export function mergeCoverage(a: Coverage, b: Coverage): Coverage {
  return { rows: a.rows + b.rows, checksum: addChecksums(a.checksum, b.checksum) };
}

export function mergeCovered<Result>(
  step: Step<never, Result>,
  a: Covered<Result>,
  b: Covered<Result>,
): Covered<Result> {
  const result = a.result && b.result ? step.merge(a.result, b.result) : (a.result ?? b.result);
  return { ...mergeCoverage(a, b), result };
}

export function requireCoverage(described: Coverage, { rows, checksum }: Coverage): void {
  if (rows === described.rows && checksum === described.checksum) return;
  const found = rows === described.rows ? "other values" : `${rows} rows`;
  throw invalidData(
    `The statistics describe ${described.rows} rows, but a pass covered ${found}. Every pass must merge every part once.`,
  );
}

/** Runs a step on one part. */
export async function runStep<Request, Result>(
  step: Step<Request, Result>,
  request: Request,
  { data, settings, space }: { readonly data: Data; readonly settings: SpaceSettings; readonly space: Space },
  run: RunOptions,
): Promise<Covered<Result>> {
  let total: Covered<Result> = { rows: 0, checksum: 0 };
  await forEachChunk(
    data,
    { settings, space, weighting: "required", weights: run.weights },
    run.signal,
    async (chunk) => {
      const hashes = await chunk.hashes();
      const result = await step.run({ input: await chunk.input(space), hashes, run }, request);
      total = mergeCovered(step, total, { rows: hashes.length, checksum: checksumOf(hashes), result });
    },
  );
  return total;
}

/** Undefined if there are no rows. */
export async function withChunkRows<Result>(
  input: Input | undefined,
  run: EngineOptions,
  centers: number,
  work: (rows: Dataset) => Promise<Result>,
): Promise<Result | undefined> {
  // Threads outlive a chunk, so they pay as if it had several passes. A GPU is sent it anew each time, so not many.
  const workload = { centers, passes: 5 };
  return input?.source.count ? withDataset(input, input.space.divergence, run, workload, work) : undefined;
}
