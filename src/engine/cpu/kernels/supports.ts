// The support of a vector is the set of columns where it is not zero, kept here as a bit for each column. Where a row and
// a centre are both zero, a formula with a sparse form has a term of exactly 0, so it need only visit their supports.
import { doubleAt, indexAt } from "./common";
import { centers, stored } from "./state";

/** Whole vectors of 128 bits. */
export function supportBytes(): usize {
  return ((stored.cols + 127) / 128) * 16;
}

/** Makes `decoded` and `rowSupport` those of a row of zeros. */
export function clearDecodedRow(): void {
  for (let entry = stored.firstDecoded, end = stored.endDecoded; entry < end; entry++) {
    const col = indexAt(stored.columnIndices, entry);
    store<f64>(stored.decoded + col * 8, 0);
    store<u8>(stored.rowSupport + col / 8, 0);
  }
  stored.endDecoded = 0;
}

/** Makes them those of a sparse row, times `factor`, in time that follows its stored entries. */
export function decodeSparseRow(row: usize, factor: f64): void {
  clearDecodedRow();
  stored.firstDecoded = indexAt(stored.rowStarts, row);
  stored.endDecoded = indexAt(stored.rowStarts, row + 1);
  for (let entry = stored.firstDecoded, end = stored.endDecoded; entry < end; entry++) {
    const col = indexAt(stored.columnIndices, entry);
    const bits = stored.rowSupport + col / 8;
    store<f64>(stored.decoded + col * 8, doubleAt(stored.values, entry) * factor);
    store<u8>(bits, <u32>load<u8>(bits) | (1 << (<u32>col % 8)));
  }
}

/** The support of the centre at address `c`, which is worked out on first use. */
export function centerSupport(c: usize): usize {
  const cols = stored.cols;
  const center = (c - centers.points) / (cols * 8);
  const support = centers.supports + center * supportBytes();
  if (load<bool>(centers.hasSupport + center)) return support;
  store<bool>(centers.hasSupport + center, true);
  memory.fill(support, 0, supportBytes());
  const zero = f64x2.splat(0);
  for (let col: usize = 0; col < cols; col += 8, c += 64) {
    const low = i64x2.bitmask(f64x2.ne(v128.load(c), zero)) | (i64x2.bitmask(f64x2.ne(v128.load(c, 16), zero)) << 2);
    const high =
      i64x2.bitmask(f64x2.ne(v128.load(c, 32), zero)) | (i64x2.bitmask(f64x2.ne(v128.load(c, 48), zero)) << 2);
    store<u8>(support + col / 8, (low | (high << 4)) & ((1 << (<i32>min<usize>(8, cols - col))) - 1));
  }
  return support;
}
