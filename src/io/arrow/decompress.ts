import { CompressionType } from "apache-arrow";
import { RecordBatch as BatchHeader, BufferRegion } from "apache-arrow/ipc/metadata/message";
import type { Input } from "../input.js";
import { viewOf } from "../source.js";
import { decodeLz4Frame } from "./lz4.js";
import { padded } from "./messages.js";

const LENGTH_BYTES = 8;
const STORED = -1;
/** The most that one byte can expand to under each codec. */
const MAX_RATIO = { [CompressionType.LZ4_FRAME]: 2 ** 8, [CompressionType.ZSTD]: 2 ** 15 };

/**
 * A batch with its buffers decompressed. Arrow's codec registry is global and hides the declared sizes from a codec,
 * so they could not be checked there before memory is set aside.
 */
export async function decompress(
  input: Input,
  header: BatchHeader,
  body: Uint8Array,
): Promise<[BatchHeader, Uint8Array]> {
  if (!header.compression) return [header, body];
  const codec = header.compression.type;
  let total = 0;
  const buffers = header.buffers.map(({ offset, length }) => {
    const declared = length === 0 ? STORED : Number(viewOf(body).getBigInt64(offset, true));
    const bytes = body.subarray(offset + LENGTH_BYTES, offset + length);
    if (!(declared >= STORED && declared <= bytes.length * MAX_RATIO[codec])) {
      throw input.damaged(`an Arrow buffer of ${length} bytes claims to unpack to ${declared}`);
    }
    const region = new BufferRegion(total, declared === STORED ? bytes.length : declared);
    total += padded(region.length);
    return { bytes, region, stored: declared === STORED };
  });
  input.checkBatchBytes(total);

  const output = new Uint8Array(total);
  for (const { bytes, region, stored } of buffers) {
    const target = output.subarray(region.offset, region.offset + region.length);
    if (stored) target.set(bytes);
    else if (target.length > 0 && (await decode(codec, bytes, target)) !== target.length) {
      throw input.damaged("an Arrow buffer does not unpack to the size that it claims");
    }
  }
  const regions = buffers.map(({ region }) => region);
  return [new BatchHeader(header.length, header.nodes, regions, null, header.variadicBufferCounts), output];
}

async function decode(codec: CompressionType, bytes: Uint8Array, target: Uint8Array): Promise<number> {
  if (codec === CompressionType.LZ4_FRAME) return decodeLz4Frame(bytes, target);
  const { decompressZstd } = await import("hyparquet-compressors");
  const decoded = decompressZstd(bytes);
  target.set(decoded);
  return decoded.length;
}
