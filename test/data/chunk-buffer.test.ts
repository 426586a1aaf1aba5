import { expect, test } from "vitest";
import { ChunkBuffer } from "../../src/data/chunk-buffer.js";
import { csrSource } from "../../src/data/csr.js";

/** Rows of 1,020 stored values, which with their bookkeeping count as 1,024. */
function rowsInChunk(cols) {
  const indices = Uint32Array.from({ length: 1020 }, (_, col) => col);
  const source = csrSource({ indptr: [0, 1020], indices, values: new Float32Array(1020).fill(1), cols });
  const buffer = new ChunkBuffer();
  while (buffer.accepts(source)) buffer.append(source, undefined, 0);
  return buffer.count;
}

test("a chunk of sparse rows grows with their width, up to a limit", () => {
  expect([2 ** 10, 2 ** 17, 2 ** 22].map(rowsInChunk)).toEqual([4096, 8192, 16_384]);
});
