// A shard's part in ../medians.ts. A block is some columns of one group's rows.
import { lowerBound } from "../../core/matrix.js";
import type { Sliced } from "../../core/pacing.js";
import type { StoredRows } from "./stored-rows.js";

/** Blocks whose medians one shard is to find. */
export interface Blocks {
  /** For each: its number of rows, its first column and its number of columns. */
  readonly shapes: Int32Array;
  /** Each block's rows in turn, ascending, in the data set's numbering. */
  readonly rows: Int32Array;
}

export interface MedianRequest extends Blocks {
  /** One for each entry of `rows`, unless all are 1. */
  readonly weights: Float64Array | undefined;
  /** One for each column of each block. */
  readonly guesses: Float64Array;
}

/** The rows start to end of the data set, which are one shard's. */
export interface RowRange {
  readonly start: number;
  readonly end: number;
}

/** About a millisecond's worth. */
const SLICE_VALUES = 2 ** 18;

function valueBytes({ layout }: StoredRows): number {
  return layout.storage === "single" ? 4 : 8;
}

interface Block {
  /** Where its rows begin in the list. */
  readonly at: number;
  readonly rows: Int32Array;
  readonly first: number;
  readonly width: number;
}

function listBlocks({ shapes, rows }: Blocks): Block[] {
  const blocks: Block[] = [];
  for (let index = 0, at = 0; index < shapes.length; at += shapes[index], index += 3) {
    blocks.push({
      at,
      rows: rows.subarray(at, at + shapes[index]),
      first: shapes[index + 1],
      width: shapes[index + 2],
    });
  }
  return blocks;
}

/** This shard's rows of each block in turn, for the shard that is to find their medians. */
export function* lendRows(stored: StoredRows, wanted: Blocks, { start, end }: RowRange): Sliced<Uint8Array> {
  const { machine } = stored;
  const owner = {};
  const size = valueBytes(stored);
  const pieces = listBlocks(wanted).map(({ at, rows, first, width }) => {
    const skipped = lowerBound(rows, start);
    return { at: at + skipped, count: lowerBound(rows, end) - skipped, first, width };
  });
  const bytes = pieces.reduce((total, { count, width }) => total + count * width * size, 0);
  const list = machine.copy(owner, wanted.rows);
  const values = machine.heap.allocate(owner, bytes);
  let out = values;
  for (const { at, count, first, width } of pieces) {
    machine.kernels.gatherBlock(list + at * 4, count, start, first, width, out);
    out += count * width * size;
    yield;
  }
  machine.heap.release(owner);
  return machine.view(Uint8Array, values, bytes).slice();
}

/** Replaces the guesses. `loans` has what `lendRows` gave for each of the `ranges`, and nothing for this shard's own. */
export function* findMedians(
  stored: StoredRows,
  loans: readonly (Uint8Array | undefined)[],
  request: MedianRequest,
  ranges: readonly RowRange[],
): Sliced<Float64Array> {
  const { machine } = stored;
  const owner = {};
  const size = valueBytes(stored);
  const blocks = listBlocks(request);
  const most = (measure: (block: Block) => number): number =>
    blocks.reduce((largest, block) => Math.max(largest, measure(block)), 0);
  const list = machine.copy(owner, request.rows);
  const weights = request.weights ? machine.copy(owner, request.weights) : 0;
  const medians = machine.copy(owner, request.guesses);
  const values = machine.heap.allocate(owner, size * most(({ rows, width }) => rows.length * width));
  const scratch = machine.heap.allocate(owner, (weights ? 32 : 16) * most(({ rows }) => rows.length));
  const taken = ranges.map(() => 0);
  let out = medians;
  for (const { at, rows, first, width } of blocks) {
    for (let shard = 0, done = 0; done < rows.length; shard++) {
      const count = lowerBound(rows, ranges[shard].end) - done;
      const to = values + done * width * size;
      const loan = loans[shard];
      if (!loan) machine.kernels.gatherBlock(list + (at + done) * 4, count, ranges[shard].start, first, width, to);
      else machine.write(to, loan.subarray(taken[shard], taken[shard] + count * width * size));
      taken[shard] += count * width * size;
      done += count;
    }
    for (let col = 0, step = Math.ceil(SLICE_VALUES / rows.length); col < width; col += step) {
      const end = Math.min(width, col + step);
      machine.kernels.findMedians(values, rows.length, width, col, end, weights && weights + at * 8, scratch, out);
      yield;
    }
    out += width * 8;
  }
  machine.heap.release(owner);
  return machine.view(Float64Array, medians, request.guesses.length).slice();
}
