// Deals a data set's rows out to shards, and learns on the way whether they are valid.

import { KMeansError } from "../core/errors.js";
import { ceilLog2, powerOfTwo } from "../core/math.js";
import { lowerBound, matrixFromRows, normalize } from "../core/matrix.js";
import { pace, runSliced, type Sliced } from "../core/pacing.js";
import type { Rows } from "../data/input.js";
import { copyEntries, invalidData, type RowSource, readRow, scanRows } from "../data/row-source.js";
import { type Divergence, type Extent, LARGEST_VALUE } from "../divergences/divergence.js";
import type { Shard } from "./cpu/shard.js";
import type { RowBlock, RowsLayout } from "./cpu/stored-rows.js";
import { type Packing, packingAbout, sampleMiddle } from "./packing.js";
import { MAX_PARTS, partBoundaries } from "./pairwise-sum.js";

/** A shard's rows, in the data set's numbering. */
export interface ShardPlan {
  readonly start: number;
  readonly end: number;
  readonly layout: RowsLayout;
}

const BLOCK_BYTES = 2 ** 20;
/** Half of a WebAssembly memory, which leaves room for bounds and centres. */
const SHARD_BYTES = 2 ** 31;
const SAMPLE_ROWS = 32;

export function storedValues({ count, cols, sparse }: RowSource): number {
  return sparse ? sparse.values.length : count * cols;
}

/** Whether the formula has a form that needs only a row's stored entries. */
export function skipsZeros({ sparse }: RowSource, { hasSparseForm, domain }: Divergence): boolean {
  return hasSparseForm && domain.contains(0) && sparse?.background.every((value) => value === 0) === true;
}

/** A shard for each of up to `threads` threads, or more where memory demands it. */
export function planShards({ source, weights }: Rows, divergence: Divergence, threads: number): ShardPlan[] {
  const { count, cols, sparse } = source;
  const { formula, smoothing } = divergence;
  const storage = sparse ? "sparse" : source.single && formula !== "custom" ? "single" : "double";
  const bytes = storedValues(source) * { single: 4, double: 8, sparse: 12 }[storage] + count * 16;
  if (bytes > MAX_PARTS * SHARD_BYTES || count >= 2 ** 31) {
    throw new KMeansError("LIMIT_EXCEEDED", "One data set may take 32 GiB in memory. Pass the rows in batches.");
  }
  // Each part has dense totals, so a sparse part needs many rows to be worth them.
  const boundaries = partBoundaries(
    count,
    Math.max(64, sparse ? (32 * cols * count) / (sparse.values.length + count) : 0),
  );
  const parts = boundaries.length - 1;
  const shards = Math.min(parts, Math.max(threads, powerOfTwo(ceilLog2(bytes / SHARD_BYTES))));
  return Array.from({ length: shards }, (_, shard) => {
    const firstPart = Math.floor((parts * shard) / shards);
    const own = boundaries.slice(firstPart, Math.floor((parts * (shard + 1)) / shards) + 1);
    const start = own[0];
    const end = own[own.length - 1];
    const rowStarts = (indptr: ArrayLike<number>): Uint32Array =>
      new Uint32Array(end - start + 1).map((_, row) => indptr[start + row] - indptr[start]);
    const layout: RowsLayout = {
      count: end - start,
      cols,
      storage,
      formula,
      smoothing,
      weights: weights?.slice(start, end),
      sparse: sparse && { rowStarts: rowStarts(sparse.indptr), background: sparse.background },
      skipsZeros: skipsZeros(source, divergence),
      firstPart,
      partBoundaries: own.map((row) => row - start),
    };
    return { start, end, layout };
  });
}

/** The shard's next rows from `start` on, in `spare` if that is big enough. */
function readBlock(source: RowSource, plan: ShardPlan, start: number, spare: ArrayBuffer | undefined): RowBlock {
  const { count, cols, storage, sparse, skipsZeros } = plan.layout;
  const bufferOf = (bytes: number): ArrayBuffer =>
    spare && spare.byteLength >= bytes ? spare : new ArrayBuffer(bytes);
  const Values = storage === "single" ? Float32Array : Float64Array;
  const denseEnd = Math.min(count, start + Math.ceil(BLOCK_BYTES / Values.BYTES_PER_ELEMENT / cols));
  if (!sparse || !source.sparse) {
    const buffer = bufferOf((denseEnd - start) * cols * Values.BYTES_PER_ELEMENT);
    source.read(plan.start + start, plan.start + denseEnd, new Values(buffer));
    return { start, end: denseEnd, buffer };
  }
  const { indptr, indices, values } = source.sparse;
  const end = skipsZeros
    ? Math.min(count, lowerBound(sparse.rowStarts, sparse.rowStarts[start] + BLOCK_BYTES / 16))
    : denseEnd;
  const first = indptr[plan.start + start];
  const length = indptr[plan.start + end] - first;
  const buffer = bufferOf(length * 12);
  copyEntries(values, first, first + length, new Float64Array(buffer, 0, length));
  copyEntries(indices, first, first + length, new Uint32Array(buffer, length * 8, length));
  return { start, end, buffer };
}

/** Copies the rows in rounds, so that every thread stores a block while the next is read. */
async function writeRows(
  source: RowSource,
  plans: ShardPlan[],
  shards: Shard[],
  signal: AbortSignal | undefined,
): Promise<void> {
  const written = plans.map(() => 0);
  let spares: (ArrayBuffer | undefined)[] = [];
  while (plans.some(({ layout }, index) => written[index] < layout.count)) {
    await pace(signal);
    spares = await Promise.all(
      plans.map(async (plan, index) => {
        if (written[index] === plan.layout.count) return undefined;
        const block = readBlock(source, plan, written[index], spares[index]);
        written[index] = block.end;
        return shards[index].call("write", block);
      }),
    );
  }
}

/** The extent of all shards, if it lies in the domain. */
function validExtent(extents: (Extent | undefined)[], { domain }: Divergence): Extent | undefined {
  const [whole] = extents;
  const isValid = (value: number): boolean => Math.abs(value) <= LARGEST_VALUE && domain.contains(value);
  for (const extent of extents) {
    if (!whole || !extent?.lows.every(isValid) || !extent.highs.every(isValid)) return undefined;
    for (let col = 0; col < whole.lows.length; col++) {
      whole.lows[col] = Math.min(whole.lows[col], extent.lows[col]);
      whole.highs[col] = Math.max(whole.highs[col], extent.highs[col]);
    }
  }
  return whole;
}

/** The largest |φ| of a user's divergence, or NaN if a row is outside its domain. */
function* largestPotential(source: RowSource, { inspect }: Divergence): Sliced<number> {
  let largest = 0;
  if (!inspect) return largest;
  yield* scanRows(source, (values) => {
    largest = Math.max(largest, inspect(values));
    return Number.isNaN(largest);
  });
  return largest;
}

/** A row as the divergence sees it. */
export function pointAt(source: RowSource, row: number, divergence: Divergence, out?: Float64Array): Float64Array {
  const point = readRow(source, row, out);
  if (divergence.centerRule === "direction") normalize(point);
  return point;
}

function choosePacking(
  source: RowSource,
  divergence: Divergence,
  layout: RowsLayout,
  extent: Extent,
  potential: number,
): Packing {
  const { count, cols, sparse } = source;
  if (sparse && layout.skipsZeros) {
    let terms = 0;
    for (let row = 0; row < count; row++) terms = Math.max(terms, sparse.indptr[row + 1] - sparse.indptr[row]);
    return packingAbout(sparse.background, extent, false, terms, potential);
  }
  const single = layout.storage === "single" && divergence.centerRule !== "direction";
  if (divergence.anchor === "lowCorner") return packingAbout(extent.lows, extent, single, cols, potential);
  const size = Math.min(count, SAMPLE_ROWS);
  const sample = Array.from({ length: size }, (_, index) =>
    pointAt(source, Math.floor(((index + 0.5) * count) / size), divergence),
  );
  return packingAbout(sampleMiddle(matrixFromRows(sample), divergence), extent, single, cols, potential);
}

/** Throws the error for rows that are known to hold a bad one. */
export function* refuseRows(rows: Rows, divergence: Divergence): Sliced<never> {
  if (rows.explain) yield* rows.explain();
  throw invalidData(`The data has values that divergence "${divergence.name}" cannot use.`);
}

export async function loadRows(
  rows: Rows,
  divergence: Divergence,
  plans: ShardPlan[],
  shards: Shard[],
  signal: AbortSignal | undefined,
): Promise<Packing> {
  const { source } = rows;
  // Sparse rows whose zeros are out of the domain would be made dense first, and only then refused.
  if (rows.explain && source.sparse?.background.some((value) => !divergence.domain.contains(value))) {
    await runSliced(rows.explain(), signal);
  }
  await writeRows(source, plans, shards, signal);
  const extent = validExtent(await Promise.all(shards.map((shard) => shard.call("extent"))), divergence);
  const potential = extent ? await runSliced(largestPotential(source, divergence), signal) : Number.NaN;
  if (!extent || Number.isNaN(potential)) return runSliced(refuseRows(rows, divergence), signal);
  const packing = choosePacking(source, divergence, plans[0].layout, extent, potential);
  await Promise.all(shards.map((shard) => shard.call("setPacking", packing.anchor, packing.scale)));
  return packing;
}
