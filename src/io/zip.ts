// The directory of a ZIP archive (PKWARE's APPNOTE, with ZIP64), and its entries as sources that unpack as they are read.
import { show } from "../core/errors.js";
import { type Gunzip, gunzipped } from "./gzip.js";
import type { Input } from "./input.js";
import { type ByteSource, sliceSource, viewOf } from "./source.js";

const END = { signature: 0x06054b50, bytes: 22 };
const END_64_LOCATOR = { signature: 0x07064b50, bytes: 20 };
const END_64_BYTES = 56;
const DIRECTORY_ENTRY = { signature: 0x02014b50, bytes: 46 };
const LOCAL_HEADER = { signature: 0x04034b50, bytes: 30 };
const MAX_COMMENT_BYTES = 2 ** 16;
const IN_ZIP_64 = 2 ** 32 - 1;
const STORED = 0;
const DEFLATED = 8;

const MAX_DIRECTORY_BYTES = 2 ** 20;
/** Real data seldom packs tighter than this. An archive that does may unpack only to a modest size. */
const MAX_RATIO = 200;
const MODEST_BYTES = 2 ** 26;

export interface ZipEntry {
  readonly name: string;
  /** Unpacked. Reading fails if the entry turns out to have another size. */
  readonly size: number;
  open(): Promise<ByteSource>;
}

interface DirectoryEntry {
  readonly name: string;
  readonly isEncrypted: boolean;
  readonly method: number;
  readonly checksum: number;
  readonly size: number;
  readonly packedSize: number;
  readonly headerStart: number;
}

export async function readZip(input: Input, gunzip: Gunzip): Promise<ZipEntry[]> {
  const entries = parseDirectory(input, await readDirectory(input));
  const unpacked = entries.reduce((total, { size }) => total + size, 0);
  const packed = await input.source.size();
  if (unpacked > Math.max(packed * MAX_RATIO, input.options.maxBytes ?? MODEST_BYTES)) {
    throw input.error(`the archive of ${packed} bytes would expand to ${unpacked}, over ${MAX_RATIO} times its size.`, {
      code: "LIMIT_EXCEEDED",
      hints: [{ option: "maxBytes", value: unpacked, when: "if that is what it should hold" }],
    });
  }
  return entries.map((entry) => ({ name: entry.name, size: entry.size, open: () => openEntry(input, entry, gunzip) }));
}

async function readDirectory(input: Input): Promise<Uint8Array> {
  const size = await input.source.size();
  const tailStart = Math.max(0, size - END_64_LOCATOR.bytes - END.bytes - MAX_COMMENT_BYTES);
  const tail = viewOf(await input.source.read(tailStart, size - tailStart));
  let end = tail.byteLength - END.bytes;
  while (end >= 0 && tail.getUint32(end, true) !== END.signature) end--;
  if (end < 0) throw input.damaged("the ZIP directory is missing");

  let [length, start] = [12, 16].map((offset) => tail.getUint32(end + offset, true));
  const locator = end - END_64_LOCATOR.bytes;
  if (locator >= 0 && tail.getUint32(locator, true) === END_64_LOCATOR.signature) {
    const record = viewOf(await input.readClaimed(wide(tail, locator + 8), END_64_BYTES, "the ZIP directory"));
    [length, start] = [wide(record, 40), wide(record, 48)];
  }
  if (length > MAX_DIRECTORY_BYTES) throw input.damaged(`the ZIP directory claims ${length} bytes`);
  return input.readClaimed(start, length, "the ZIP directory");
}

function wide(view: DataView, at: number): number {
  return Number(view.getBigUint64(at, true));
}

function parseDirectory(input: Input, bytes: Uint8Array): DirectoryEntry[] {
  const view = viewOf(bytes);
  const entries: DirectoryEntry[] = [];
  for (let at = 0; at < bytes.length; ) {
    if (view.getUint32(at, true) !== DIRECTORY_ENTRY.signature) throw input.damaged("the ZIP directory is garbled");
    const [flags, method, nameBytes, extraBytes, commentBytes] = [8, 10, 28, 30, 32].map((offset) =>
      view.getUint16(at + offset, true),
    );
    const nameStart = at + DIRECTORY_ENTRY.bytes;
    const extraStart = nameStart + nameBytes;
    const wideValues = zip64Values(viewOf(bytes.subarray(extraStart, extraStart + extraBytes)));
    const [size, packedSize, headerStart] = [24, 20, 42]
      .map((offset) => view.getUint32(at + offset, true))
      .map((value) => (value === IN_ZIP_64 ? (wideValues.shift() ?? value) : value));
    const name = new TextDecoder().decode(bytes.subarray(nameStart, extraStart));
    const checksum = view.getUint32(at + 16, true);
    entries.push({ name, isEncrypted: (flags & 1) === 1, method, checksum, size, packedSize, headerStart });
    at = extraStart + extraBytes + commentBytes;
  }
  return entries;
}

/** The sizes that do not fit 32 bits are in the extra field whose tag is 1. */
function zip64Values(extra: DataView): number[] {
  for (let at = 0; at + 4 <= extra.byteLength; at += 4 + extra.getUint16(at + 2, true)) {
    if (extra.getUint16(at, true) !== 1) continue;
    return Array.from({ length: extra.getUint16(at + 2, true) >> 3 }, (_, i) => wide(extra, at + 4 + 8 * i));
  }
  return [];
}

async function openEntry(input: Input, entry: DirectoryEntry, gunzip: Gunzip): Promise<ByteSource> {
  const { name, method, size, packedSize, headerStart } = entry;
  if (entry.isEncrypted || (method !== STORED && method !== DEFLATED)) {
    throw input.error(`${show(name)} in the archive is encrypted, or is compressed other than with Deflate.`);
  }
  const what = `the entry ${show(name)}`;
  const header = viewOf(await input.readClaimed(headerStart, LOCAL_HEADER.bytes, what));
  if (header.getUint32(0, true) !== LOCAL_HEADER.signature) throw input.damaged(`${what} is not where it should be`);
  const start = headerStart + LOCAL_HEADER.bytes + header.getUint16(26, true) + header.getUint16(28, true);
  await input.checkClaim(start, packedSize, what);
  const packed = sliceSource(input.source, start, packedSize);
  const wrongSize = (): Error => input.damaged(`${what} does not have the ${size} bytes that it claims`);
  if (method === STORED) {
    if (size !== packedSize) throw wrongSize();
    return packed;
  }

  const unpacked = gunzipped(
    packed,
    (chunks) => gunzip(asGzip(chunks, entry)),
    (bytes) => {
      if (bytes > size) throw wrongSize();
    },
  );
  return {
    size: async () => size,
    async read(from, length) {
      // Asking for a byte past the end makes the decoder finish, and so test the checksum.
      const bytes = await unpacked.read(from, from + length === size ? length + 1 : length);
      if (bytes.length < Math.min(length, size - from)) throw wrongSize();
      return bytes;
    },
  };
}

/** Gzip is Deflate between a header and the same checksum and size, so every platform's gzip decoder reads an entry. */
async function* asGzip(
  chunks: AsyncIterable<Uint8Array>,
  { checksum, size }: DirectoryEntry,
): AsyncGenerator<Uint8Array> {
  yield Uint8Array.of(0x1f, 0x8b, DEFLATED, 0, 0, 0, 0, 0, 0, 0);
  yield* chunks;
  const trailer = new Uint8Array(8);
  viewOf(trailer).setUint32(0, checksum, true);
  viewOf(trailer).setUint32(4, size % 2 ** 32, true);
  yield trailer;
}
