/** How rows are tiled and centres chunked: arithmetic only. */

import { KMeansError } from "../../core/errors.js";
import { mention, say } from "../../core/message.js";
import type { Layout, LayoutOptions } from "../contract.js";
import { UNIFORM_BYTES } from "./buffers.js";

/** The kernels take this many centres at a time. */
export const BLOCK_CENTERS = 8;

/** The widest row whose norm and one block of centres fit in MAX_STEPS. */
export const MAX_GPU_COLS = 128_000;

/** Four centres of this width fill a binding of the default size. */
const MAX_SPARSE_COLS = 2 ** 23;

/** llvmpipe silently ends all loops once an invocation has made 65,535 iterations. */
const MAX_STEPS = 65_000;

/** A submit cannot be shorter than one invocation, so left to itself a chunk keeps to this many iterations. */
const PREFERRED_STEPS = 4096;

/** Enough for every team of a workgroup to have a block. */
const PREFERRED_MIN_CENTERS = 4 * BLOCK_CENTERS;

/** A larger tile gains no speed, and is more to lose when memory runs out. */
const MAX_BUFFER_BYTES = 2 ** 28;

const MAX_INTERLEAVE = 64;

export type BufferLimits = Pick<GPUSupportedLimits, "maxBufferSize" | "maxStorageBufferBindingSize">;

export interface RowPlan {
  readonly stride: number;
  /** Of the centres' vectors, if the rows are sparse. */
  readonly sparseStride: number | undefined;
  /** No buffer is larger. */
  readonly bufferBytes: number;
  /** Rows whose vec4s alternate in memory. */
  readonly interleave: number;
  /** A multiple of `interleave`. */
  readonly tileRows: number;
  readonly rowTiles: number;
}

export interface CenterPlan {
  readonly strategy: Layout["strategy"];
  readonly chunkCenters: number;
  readonly centerChunks: number;
}

function roundDown(value: number, unit: number): number {
  return Math.floor(value / unit) * unit;
}

export function planRows(
  count: number,
  stride: number,
  limits: BufferLimits,
  options: LayoutOptions,
  sparseStride?: number,
): RowPlan {
  const [width, limit] = sparseStride ? [sparseStride, MAX_SPARSE_COLS] : [stride, MAX_GPU_COLS];
  if (width > limit) {
    const cpu = mention.suggestion({ backend: "cpu" });
    throw new KMeansError("LIMIT_EXCEEDED", say`WebGPU takes at most ${limit} columns. Use ${cpu}.`);
  }
  const { maxBufferBytes = Infinity } = options;
  const rowBytes = stride * 4;
  const leastBytes = Math.max(rowBytes, UNIFORM_BYTES, 16 * (sparseStride ?? 0));
  if (maxBufferBytes < leastBytes) {
    throw new KMeansError(
      "INVALID_OPTION",
      say`${mention.name("maxBufferBytes")} is ${mention.value(maxBufferBytes)}, too small to work on one row. Raise it to at least ${leastBytes}.`,
    );
  }
  const ceiling = Math.min(maxBufferBytes, MAX_BUFFER_BYTES, limits.maxBufferSize, limits.maxStorageBufferBindingSize);
  const bufferBytes = roundDown(ceiling, 16);
  const rowsThatFit = Math.floor(bufferBytes / rowBytes);
  const interleave = Math.min(MAX_INTERLEAVE, rowsThatFit, Math.max(count, 1));
  const tileRows = roundDown(rowsThatFit, interleave);
  return { stride, sparseStride, bufferBytes, interleave, tileRows, rowTiles: Math.ceil(count / tileRows) };
}

export function planCenters(
  count: number,
  { stride, sparseStride, bufferBytes }: RowPlan,
  options: LayoutOptions,
): CenterPlan {
  const { assignmentStrategy = "auto", chunkSize } = options;
  const inMemory = sparseStride
    ? roundDown(bufferBytes / (sparseStride * 4), 4)
    : Math.floor(bufferBytes / (stride * 4));
  const inSteps = centersWithin(MAX_STEPS, stride);
  const preferred = Math.max(
    roundDown(centersWithin(PREFERRED_STEPS, stride), PREFERRED_MIN_CENTERS),
    PREFERRED_MIN_CENTERS,
  );
  const wanted = chunkSize ?? (assignmentStrategy === "broadcast" ? count : preferred);
  const chunkCenters = Math.min(count, wanted, inMemory, inSteps);
  const split = chunkCenters < count;
  if (split && assignmentStrategy === "broadcast") {
    let obstacle = say`a buffer of ${bufferBytes} bytes (see ${mention.name("maxBufferBytes")}) holds ${inMemory}`;
    if (chunkCenters === inSteps) obstacle = say`one GPU pass takes ${inSteps} of this width`;
    if (chunkCenters === chunkSize) obstacle = say`${mention.name("chunkSize")} is ${chunkSize}`;
    throw new KMeansError(
      "INVALID_OPTION",
      say`${mention.name("assignmentStrategy")} "broadcast" needs all ${count} centres at once, but ${obstacle}. Use "auto" or "chunked".`,
    );
  }
  const strategy = split || assignmentStrategy === "chunked" ? "chunked" : "broadcast";
  return { strategy, chunkCenters, centerChunks: Math.ceil(count / chunkCenters) };
}

/** screen.wgsl loops over a row once for its norm and once for each block, and each exit counts as an iteration. */
function centersWithin(steps: number, stride: number): number {
  return (Math.floor(steps / (stride / 4 + 2)) - 1) * BLOCK_CENTERS;
}

/** nearest.wgsl also loops to insert. At worst each of a block's centres goes to the head of eight rows' rankings. */
export function mostCentersToRank({ stride }: RowPlan, keep: number): number {
  const insertions = 8 * (BLOCK_CENTERS * (keep + 1) + 6);
  return Math.floor((MAX_STEPS - stride / 4) / (stride / 4 + 2 + insertions)) * BLOCK_CENTERS;
}

/** choose.wgsl loops over a row once for its norm, and once for every four candidates. */
export function fitsOneInvocation({ stride }: RowPlan, candidates: number): boolean {
  return (Math.ceil(candidates / 4) + 1) * (stride / 4 + 7) <= MAX_STEPS;
}
