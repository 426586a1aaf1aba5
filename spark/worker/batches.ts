// Rows as Python sends them, and as they go back to the driver in a sample.
import { concatenateAs } from "../../src/core/concatenate.js";
import { sum } from "../../src/core/matrix.js";
import { mention, say } from "../../src/core/message.js";
import type { DenseData } from "../../src/data/arrays.js";
import type { CsrData } from "../../src/data/csr.js";
import type { Batch } from "../../src/data/read-data.js";
import { invalidData, type RowSource } from "../../src/data/row-source.js";

/** Some consecutive rows. A null row is a row with a NaN. */
export interface Block {
  readonly data: DenseData | CsrData;
  readonly count: number;
  readonly weights?: Float64Array | undefined;
}

/** The form in which the library takes it. */
export const batchOf = ({ data, weights }: Block): Batch => (weights ? { data, weights } : data) as Batch;

/**
 * Checks that the rows are equally wide. A block of null rows comes without a width, and gets that of the model or of
 * the other rows. If there is none it gets 1, and `cols` stays undefined.
 */
export class BlockReader {
  cols: number | undefined;
  /** So far. */
  rows = 0;
  bytes = 0;

  constructor(cols?: number) {
    this.cols = cols;
  }

  *read(blocks: Iterable<Block>): Generator<Block> {
    const waiting: Block[] = [];
    const widened = (block: Block): Block => ({ ...block, data: { ...block.data, cols: this.cols ?? 1 } });
    for (const block of blocks) {
      this.#check(block.data.cols);
      this.rows += block.count;
      this.bytes += sum(Object.values(block.data).map((list) => list?.byteLength ?? 0));
      waiting.push(block);
      if (this.cols) yield* waiting.splice(0).map(widened);
    }
    yield* waiting.map(widened);
  }

  #check(cols: number | null): void {
    if (cols === null) return;
    if (cols > 0) this.cols ??= cols;
    if (cols === this.cols) return;
    throw invalidData(say`${mention.row(this.rows)} has ${cols} values, but must have ${this.cols ?? "at least 1"}.`);
  }
}

/** A copy of the rows. */
export function blockOf(source: RowSource, weights: Float64Array | undefined): Block {
  const { count, cols, sparse } = source;
  if (sparse) {
    const [indptr, indices] = [Uint32Array.from(sparse.indptr), Uint32Array.from(sparse.indices)];
    return { data: { indptr, indices, values: Float64Array.from(sparse.values), cols }, count, weights };
  }
  const data = source.single ? new Float32Array(count * cols) : new Float64Array(count * cols);
  source.read(0, count, data);
  return { data: { data, cols }, count, weights };
}

function sparseOf({ data, count }: Block): CsrData {
  if ("indptr" in data) return data;
  const { cols } = data;
  const indptr = new Uint32Array(count + 1).map((_, row) => row * cols);
  return {
    indptr,
    indices: new Uint32Array(count * cols).map((_, at) => at % cols),
    values: data.data,
    cols,
  } as CsrData;
}

function joinSparse(parts: readonly CsrData[]): CsrData {
  let entries = 0;
  const ends = parts.map(({ indptr, values }) => {
    const first = entries;
    entries += values.length;
    return Array.from(indptr as ArrayLike<number>, (end) => first + end).slice(1);
  });
  return {
    indptr: concatenateAs(Uint32Array, [[0], ...ends]),
    indices: concatenateAs(
      Uint32Array,
      parts.map(({ indices }) => indices as ArrayLike<number>),
    ),
    values: concatenateAs(
      Float64Array,
      parts.map(({ values }) => values as ArrayLike<number>),
    ),
    cols: parts[0].cols,
  };
}

function joinDense(parts: readonly DenseData[]): DenseData {
  const lists = parts.map(({ data }) => data as ArrayLike<number>);
  const single = lists.every((list) => list instanceof Float32Array);
  return {
    data: single ? concatenateAs(Float32Array, lists) : concatenateAs(Float64Array, lists),
    cols: parts[0].cols,
  };
}

/** One block of all their rows, which is sparse if any of them is. */
export function joinBlocks(blocks: readonly Block[]): Block {
  const isSparse = blocks.some(({ data }) => "indptr" in data);
  return {
    data: isSparse ? joinSparse(blocks.map(sparseOf)) : joinDense(blocks.map(({ data }) => data as DenseData)),
    count: sum(blocks.map(({ count }) => count)),
    weights:
      blocks[0].weights &&
      concatenateAs(
        Float64Array,
        blocks.map(({ weights }) => weights ?? []),
      ),
  };
}
