import { viewOf } from "../source.js";

const FRAME_MAGIC = 0x184d2204;
const MIN_MATCH = 4;

/**
 * Decodes one LZ4 frame into `output` and returns how many bytes it filled. Arrow's blocks refer back into earlier
 * blocks, which the block decoder that comes with Parquet cannot follow.
 */
export function decodeLz4Frame(frame: Uint8Array, output: Uint8Array): number {
  const view = viewOf(frame);
  if (view.getUint32(0, true) !== FRAME_MAGIC) throw new Error("not an LZ4 frame");
  const flags = frame[4];
  const checksumBytes = flags & 0x10 ? 4 : 0;
  let position = 7 + (flags & 0x08 ? 8 : 0) + (flags & 0x01 ? 4 : 0);
  let written = 0;
  for (let word = view.getInt32(position, true); word !== 0; word = view.getInt32(position, true)) {
    const block = frame.subarray(position + 4, position + 4 + (word & 0x7fffffff));
    // The top bit marks a block that is stored as it is.
    if (word < 0) output.set(block, written);
    written = word < 0 ? written + block.length : decodeBlock(block, output, written);
    position += 4 + block.length + checksumBytes;
  }
  return written;
}

function decodeBlock(block: Uint8Array, output: Uint8Array, start: number): number {
  let from = 0;
  let to = start;

  function length(nibble: number): number {
    let total = nibble;
    for (let more = nibble === 15; more; more = block[from++] === 255) total += block[from];
    if (!(to + total <= output.length)) throw new Error("an LZ4 block overruns its buffer");
    return total;
  }

  while (from < block.length) {
    const token = block[from++];
    for (let literals = length(token >> 4); literals > 0; literals--) output[to++] = block[from++];
    if (from >= block.length) break;
    const distance = block[from++] | (block[from++] << 8);
    if (distance === 0 || distance > to) throw new Error("an LZ4 match points outside its buffer");
    for (const end = to + length(token & 15) + MIN_MATCH; to < end; to++) output[to] = output[to - distance];
  }
  return to;
}
