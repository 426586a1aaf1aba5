import { concatenateAs } from "../core/concatenate.js";
import { KMeansError, messageOf } from "../core/errors.js";
import { type ByteSource, chunksOf } from "./source.js";

export type Gunzip = (chunks: AsyncIterable<Uint8Array>) => AsyncIterable<Uint8Array>;

export const GZIP_SIGNATURE = "\x1f\x8b";

export async function* webGunzip(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const input = chunks[Symbol.asyncIterator]();
  const reader = new ReadableStream({
    async pull(controller) {
      const { done, value } = await input.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
  })
    .pipeThrough<Uint8Array>(new DecompressionStream("gzip"))
    .getReader();
  for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
}

/**
 * The content of a gzip file, in bounded memory. Reading forward is cheap; reading backward starts again from the top.
 * The size that the file declares is never trusted: it is counted.
 */
export function gunzipped(source: ByteSource, gunzip: Gunzip, checkSize: (bytes: number) => void): ByteSource {
  let stream: AsyncIterator<Uint8Array> | undefined;
  let chunk: Uint8Array = new Uint8Array();
  let chunkStart = 0;
  let size: number | undefined;
  let lastRead: Promise<unknown> = Promise.resolve();

  async function read(start: number, length: number): Promise<Uint8Array> {
    if (!stream || start < chunkStart) {
      stream = gunzip(chunksOf(source))[Symbol.asyncIterator]();
      chunk = new Uint8Array();
      chunkStart = 0;
    }
    const parts: Uint8Array[] = [];
    for (;;) {
      const chunkEnd = chunkStart + chunk.length;
      if (chunkEnd > start) parts.push(chunk.subarray(Math.max(start - chunkStart, 0), start + length - chunkStart));
      if (chunkEnd >= start + length) break;
      const next = await stream.next().catch(damaged);
      if (next.done) {
        size = chunkEnd;
        break;
      }
      chunk = next.value;
      chunkStart = chunkEnd;
      checkSize(chunkStart + chunk.length);
    }
    return concatenateAs(Uint8Array, parts);
  }

  function damaged(error: unknown): never {
    if (error instanceof KMeansError) throw error;
    const detail = messageOf(error instanceof Error && error.cause ? error.cause : error);
    throw new Error(`gzip: ${detail}`, { cause: error });
  }

  // Passes that run side by side share the one stream, so their reads take turns.
  function readInTurn(start: number, length: number): Promise<Uint8Array> {
    const result = lastRead.then(() => read(start, length));
    lastRead = result.catch(() => {
      stream = undefined;
    });
    return result;
  }

  return {
    read: readInTurn,
    async size() {
      if (size === undefined) await readInTurn(Number.MAX_SAFE_INTEGER, 0);
      return size as number;
    },
  };
}
