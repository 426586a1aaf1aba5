import { throwIfAborted } from "../core/errors.js";
import { npyArray } from "./arrays/npy.js";
import { openNpz } from "./arrays/npz.js";
import { safetensorsArray } from "./arrays/safetensors.js";
import { arrayBatches } from "./arrays/stored-array.js";
import { vecsArray } from "./arrays/vecs.js";
import { openArrow } from "./arrow/read.js";
import { formatOfName, formatOfSignature } from "./format.js";
import { type Gunzip, GZIP_SIGNATURE, gunzipped } from "./gzip.js";
import type { Input } from "./input.js";
import type { Content } from "./parts/part.js";
import { type ByteSource, startsWith } from "./source.js";
import { openText } from "./text/read.js";
import { readZip } from "./zip.js";

const HEAD_BYTES = 512;

/** Finds a file's format, and hands it to that format's reader. Undefined if the file is empty. */
export async function openFile(input: Input, gunzip: Gunzip): Promise<Content | undefined> {
  input.source = abortable(input.source, input.options.signal);
  let head = await input.source.read(0, HEAD_BYTES);
  // The byte after the signature tells it from the length of a row or a header that happens to begin the same way.
  if (startsWith(head, GZIP_SIGNATURE) && head[2] !== 0) {
    input.source = gunzipped(input.source, gunzip, (bytes) => input.checkTableBytes(bytes));
    head = await input.source.read(0, HEAD_BYTES);
  }
  if (head.length === 0) return undefined;

  // Text is text whatever it is called; bytes with no signature go by their extension.
  const binary = head.includes(0) && !input.options.encoding;
  const format = input.options.format ?? formatOfSignature(input, head) ?? (binary && formatOfName(input.name));
  switch (format) {
    case "arrow":
      return openArrow(input);
    case "parquet":
      // Loaded on demand: its decompressors are large, and one compiles WebAssembly as it loads.
      return (await import("./parquet/read.js")).openParquet(input);
    case "npy":
      return arrayBatches(input, await npyArray(input));
    case "safetensors":
      return arrayBatches(input, await safetensorsArray(input));
    case "fvecs":
    case "ivecs":
    case "bvecs":
      return arrayBatches(input, await vecsArray(input, format));
    case "zip":
    case "npz":
    case "xlsx":
      return openArchive(input, gunzip);
    default:
      return openText(input);
  }
}

async function openArchive(input: Input, gunzip: Gunzip): Promise<Content> {
  const entries = await readZip(input, gunzip);
  if (entries.some(({ name }) => name === "xl/workbook.xml")) {
    return (await import("./xlsx/read.js")).sheetRows(input, entries);
  }
  if (entries.some(({ name }) => name.endsWith(".npy"))) return openNpz(input, entries);
  throw input.error("this is a ZIP archive, but neither .xlsx nor .npz. Unpack it, or save the table as CSV.");
}

function abortable(source: ByteSource, signal: AbortSignal | undefined): ByteSource {
  return {
    size: source.size,
    async read(start, length) {
      throwIfAborted(signal);
      return source.read(start, length);
    },
  };
}
