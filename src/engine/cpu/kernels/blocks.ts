// The layouts that screen-block.ts reads. A block is eight rows side by side, word by word, and a word is an f32 or a
// pair of 16-bit integers. The centres' vectors are laid out likewise, four side by side.
import { coarseBytes, coarseNorm, coarseRow } from "./coarse";
import { multiplyAdd, rowAt, storeTransposed } from "./common";
import { packRow } from "./rows";
import { packing, Storage, scores, stored } from "./state";

export const BLOCK_ROWS: usize = 8;

const BAND_BYTES: usize = 1024;

const LANE_ROWS = memory.data(32);

/** Stores the words of four rows side by side, `step` bytes from one word's to the next. */
function transpose(a: usize, b: usize, c: usize, d: usize, bytes: usize, out: usize, step: usize): void {
  for (let at: usize = 0; at < bytes; at += 16, out += 4 * step) {
    inline.always(
      storeTransposed(v128.load(a + at), v128.load(b + at), v128.load(c + at), v128.load(d + at), out, step),
    );
  }
}

function packQuad(x: usize, origin: v128, factor: v128): v128 {
  return f32x4.mul(f32x4.sub(v128.load(x), origin), factor);
}

/** Packs the rows at four listed positions into half of a block, column by column. Lanes past `last` repeat it. */
function gatherHalf(positions: usize, last: usize, out: usize): void {
  const rowBytes = stored.stride * 4;
  const a = rowAt(load<u32>(min(positions, last)));
  const b = rowAt(load<u32>(min(positions + 4, last)));
  const c = rowAt(load<u32>(min(positions + 8, last)));
  const d = rowAt(load<u32>(min(positions + 12, last)));
  if (stored.storage === Storage.single && !stored.inverseNorms) {
    // As in `packRow`, without the stop in between. What is read past a row's end lands in columns that no one reads.
    const step = stored.cols * 4;
    const factor = f32x4.splat(<f32>packing.scale);
    for (let at: usize = 0, x = stored.values, origins = packing.singleAnchor; at < rowBytes; at += 16, x += 16) {
      const origin = v128.load(origins + at);
      const first = packQuad(x + a * step, origin, factor);
      const second = packQuad(x + b * step, origin, factor);
      const third = packQuad(x + c * step, origin, factor);
      inline.always(storeTransposed(first, second, third, packQuad(x + d * step, origin, factor), out + at * 8, 32));
    }
    return;
  }
  const packed = stored.packed;
  for (let lane: usize = 0; lane < 4; lane++) {
    packRow(lane < 2 ? (lane ? b : a) : lane === 2 ? c : d, packed + lane * rowBytes);
  }
  transpose(packed, packed + rowBytes, packed + 2 * rowBytes, packed + 3 * rowBytes, rowBytes, out, 32);
}

/** Makes a block of the 16-bit rows at up to eight listed positions, and writes their norms. */
export function gatherCoarse(positions: usize, count: usize, block: usize, norms: usize): void {
  for (let lane: usize = 0; lane < BLOCK_ROWS; lane++) {
    const position = load<u32>(positions + min(lane, count - 1) * 4);
    store<f32>(norms + lane * 4, coarseNorm(position));
    store<u32>(LANE_ROWS + lane * 4, coarseRow(position));
  }
  const bytes = coarseBytes();
  for (let half: usize = 0; half < 32; half += 16) {
    const rows = LANE_ROWS + half;
    transpose(load<u32>(rows), load<u32>(rows, 4), load<u32>(rows, 8), load<u32>(rows, 12), bytes, block + half, 32);
  }
}

/** The same in f32. */
export function gather(positions: usize, count: usize, block: usize, norms: usize): void {
  for (let half: usize = 0; half < 32; half += 16)
    gatherHalf(positions + half, positions + (count - 1) * 4, block + half);
  let low = f32x4.splat(0);
  let high = low;
  for (let x = block, end = x + stored.cols * 32; x < end; x += 32) {
    low = multiplyAdd(v128.load(x), v128.load(x), low);
    high = multiplyAdd(v128.load(x, 16), v128.load(x, 16), high);
  }
  v128.store(norms, f32x4.sqrt(low));
  v128.store(norms, f32x4.sqrt(high), 16);
}

/** Fills `interleaved` from vectors of `words` words, padded to whole quads, so that four slots lie side by side. */
export function interleave(from: usize, words: usize): void {
  const bytes = (words * 4 + 12) & ~15;
  // The padding spills into what the next four slots overwrite, or into the spare bytes at the end.
  for (let slot: usize = 0, to = scores.interleaved; slot < scores.slotCount; slot += 4, from += 4 * bytes) {
    transpose(from, from + bytes, from + 2 * bytes, from + 3 * bytes, bytes, to + slot * words * 4, 16);
  }
  scores.isInterleaved = true;
}

/** Fills `interleaved` column by column, for sparse rows. A band of columns is finished while it is in the cache. */
export function tabulateColumns(): void {
  const bytes = stored.stride * 4;
  const slots = scores.slotCount;
  for (let first: usize = 0; first < bytes; first += BAND_BYTES) {
    const band = min(BAND_BYTES, bytes - first);
    for (let slot: usize = 0, from = scores.vectors + first; slot < slots; slot += 4, from += 4 * bytes) {
      const to = scores.interleaved + first * slots + slot * 4;
      transpose(from, from + bytes, from + 2 * bytes, from + 3 * bytes, band, to, slots * 4);
    }
  }
}
