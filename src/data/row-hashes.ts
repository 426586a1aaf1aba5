// Checksums that tell whether two passes saw the same rows, and gave them the same labels, without keeping either.
import type { Sliced } from "../core/pacing.js";
import type { FloatArray, RowSource } from "./row-source.js";

const SLICE_WORDS = 2 ** 19;

/** For a given hash, different words give different results. */
export function mix(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, 0x9e3779b1);
  return product ^ (product >>> 15);
}

/** Checksums add up modulo 2^32, so the order of rows and parts does not matter. */
export function addChecksums(a: number, b: number): number {
  return (a + b) >>> 0;
}

function wordsOf(values: FloatArray): Int32Array {
  return new Int32Array(values.buffer, values.byteOffset, values.byteLength / 4);
}

function mixWords(hash: number, words: ArrayLike<number>, start: number, end: number): number {
  for (let at = start; at < end; at++) hash = mix(hash, words[at]);
  return hash;
}

/** A hash of each row's bits, and its weight's. `values` is what the source stores. */
export function* hashRows(
  { count, cols, sparse }: RowSource,
  values: FloatArray,
  weights: Float64Array | undefined,
): Sliced<Int32Array> {
  const hashes = new Int32Array(count);
  const words = wordsOf(values);
  const weightWords = weights && wordsOf(weights);
  const size = values.BYTES_PER_ELEMENT / 4;
  const hashSlice = (first: number, last: number): void => {
    for (let row = first; row < last; row++) {
      const start = sparse ? sparse.indptr[row] : row * cols;
      const end = sparse ? sparse.indptr[row + 1] : start + cols;
      let hash = mixWords(1, words, start * size, end * size);
      if (sparse) hash = mixWords(hash, sparse.indices, start, end);
      if (weightWords) hash = mixWords(hash, weightWords, 2 * row, 2 * row + 2);
      hashes[row] = mix(hash, 0);
    }
  };
  const step = Math.ceil((SLICE_WORDS * count) / (words.length + 4 * count));
  for (let first = 0; first < count; first += step) {
    hashSlice(first, Math.min(count, first + step));
    yield;
  }
  return hashes;
}

/** The checksum of the rows, or of the rows with their labels. */
export function checksumOf(hashes: Int32Array, labels?: Int32Array): number {
  let total = 0;
  for (let row = 0; row < hashes.length; row++) {
    total = (total + (labels ? mix(mix(hashes[row], labels[row]), 0) : hashes[row])) | 0;
  }
  return total >>> 0;
}

/** A hash of the rows that depends on their order. */
export function sequenceHash(hashes: Int32Array): number {
  return mixWords(hashes.length, hashes, 0, hashes.length);
}
