import { createReadStream, type Stats } from "node:fs";
import { open, stat } from "node:fs/promises";
import { concatenateAs } from "../../core/concatenate.js";
import { KMeansError } from "../../core/errors.js";
import { fileError } from "../../core/files/file-errors.js";
import { type ByteSource, bytesSource } from "../source.js";

/** Node refuses single reads of 2 GiB and more. */
const MAX_READ_BYTES = 2 ** 30;

/** A path as a source of bytes. Nothing stays open between reads, so an abandoned pass leaks nothing. */
export function fileSource(path: string | URL, checkBuffered: (bytes: number) => void): ByteSource {
  let opening: Promise<ByteSource> | undefined;

  async function use<T>(action: (source: ByteSource) => Promise<T>): Promise<T> {
    try {
      opening ??= stat(path).then((stats) => (stats.isFile() ? regularFile(path, stats) : pipe(path, checkBuffered)));
      return await action(await opening);
    } catch (error) {
      throw fileError(error, "read", path);
    }
  }

  return {
    size: () => use((source) => source.size()),
    read: (start, length) => use((source) => source.read(start, length)),
  };
}

function regularFile(path: string | URL, first: Stats): ByteSource {
  const changed = () => new KMeansError("INVALID_FILE", `Cannot read ${path}: it changed while it was being read.`);
  return {
    size: async () => first.size,
    async read(start, length) {
      const file = await open(path);
      try {
        const { size, mtimeMs } = await file.stat();
        if (size !== first.size || mtimeMs !== first.mtimeMs) throw changed();
        const bytes = new Uint8Array(Math.max(0, Math.min(length, size - start)));
        for (let done = 0; done < bytes.length; ) {
          const { bytesRead } = await file.read(
            bytes,
            done,
            Math.min(bytes.length - done, MAX_READ_BYTES),
            start + done,
          );
          if (bytesRead === 0) throw changed();
          done += bytesRead;
        }
        return bytes;
      } finally {
        await file.close();
      }
    },
  };
}

/** A pipe can be read only once, so it is kept in memory. */
async function pipe(path: string | URL, checkBuffered: (bytes: number) => void): Promise<ByteSource> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of createReadStream(path)) {
    size += chunk.length;
    checkBuffered(size);
    chunks.push(chunk);
  }
  return bytesSource(concatenateAs(Uint8Array, chunks));
}
