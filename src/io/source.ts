/** Bytes that can be read more than once, from any position. */
export interface ByteSource {
  size(): Promise<number>;
  /** Returns fewer than `length` bytes only at the end. The caller owns them. */
  read(start: number, length: number): Promise<Uint8Array>;
}

const CHUNK_BYTES = 2 ** 20;

export function bytesSource(bytes: Uint8Array): ByteSource {
  return {
    size: async () => bytes.length,
    read: async (start, length) => new Uint8Array(bytes.subarray(start, start + length)),
  };
}

export function blobSource(blob: Blob): ByteSource {
  return {
    size: async () => blob.size,
    read: async (start, length) => new Uint8Array(await blob.slice(start, start + length).arrayBuffer()),
  };
}

export function sliceSource(source: ByteSource, offset: number, size: number): ByteSource {
  return {
    size: async () => size,
    read: (start, length) => source.read(offset + start, Math.max(0, Math.min(length, size - start))),
  };
}

export async function* chunksOf(source: ByteSource): AsyncGenerator<Uint8Array> {
  for (let start = 0; ; start += CHUNK_BYTES) {
    const chunk = await source.read(start, CHUNK_BYTES);
    if (chunk.length > 0) yield chunk;
    if (chunk.length < CHUNK_BYTES) return;
  }
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Whether the bytes begin with a signature, written one character a byte. */
export function startsWith(bytes: Uint8Array, signature: string): boolean {
  return [...signature].every((character, i) => bytes[i] === character.charCodeAt(0));
}
