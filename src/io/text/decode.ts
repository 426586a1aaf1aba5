import { concatenateAs } from "../../core/concatenate.js";
import { show } from "../../core/errors.js";
import type { Input } from "../input.js";
import { chunksOf, startsWith } from "../source.js";
import type { TableError } from "../table-error.js";

/** Small enough that the strings cut from a piece die young. */
const PIECE_BYTES = 2 ** 16;
const LINE_END = /\r\n?|\n/;

/** A file's text, in pieces. */
export async function* decodeText(input: Input): AsyncGenerator<string> {
  const encoding = declaredEncoding(await input.source.read(0, 512)) ?? input.options.encoding;
  const decode = encoding ? declaredDecoder(encoding) : guessingDecoder(input);
  let position = 0;
  let held: Uint8Array = new Uint8Array();
  let first = true;

  async function next(bytes: Uint8Array, last: boolean): Promise<string> {
    const text = decode(bytes, last);
    if (text === undefined) throw await undecodable(input, encoding, position, bytes);
    position += bytes.length;
    const isStart = first;
    first = false;
    return isStart ? text.replace(/^\uFEFF+/, "") : text;
  }

  for await (const chunk of chunksOf(input.source)) {
    held = concatenateAs(Uint8Array, [held, chunk]);
    while (held.length > PIECE_BYTES) {
      const end = characterStart(held, PIECE_BYTES);
      yield await next(held.subarray(0, end), false);
      held = held.subarray(end);
    }
  }
  yield await next(held, true);
}

function declaredEncoding(head: Uint8Array): string | undefined {
  if (startsWith(head, "\xef\xbb\xbf")) return "utf-8";
  if (startsWith(head, "\xff\xfe")) return "utf-16le";
  if (startsWith(head, "\xfe\xff")) return "utf-16be";
  // Without a mark, UTF-16 shows in the zero half of each ASCII character.
  const zeros = [0, 1].map((half) => head.filter((byte, i) => byte === 0 && i % 2 === half).length);
  if (zeros[1] > head.length / 4 && zeros[0] === 0) return "utf-16le";
  if (zeros[0] > head.length / 4 && zeros[1] === 0) return "utf-16be";
  return undefined;
}

/** Backs up to where a UTF-8 character begins. */
function characterStart(bytes: Uint8Array, position: number): number {
  let start = position;
  while (start > position - 3 && (bytes[start] & 0xc0) === 0x80) start--;
  return start;
}

/** Returns undefined for bytes that are not text in its encoding. */
type Decoder = (bytes: Uint8Array, last: boolean) => string | undefined;

function declaredDecoder(encoding: string): Decoder {
  const decoder = new TextDecoder(encoding, { fatal: true, ignoreBOM: true });
  return (bytes, last) => {
    try {
      // UTF-8 arrives in whole characters. The rest must stream: Node 20 takes Windows-1252 for Latin-1 otherwise.
      if (decoder.encoding === "utf-8") return decoder.decode(bytes);
      return decoder.decode(bytes, { stream: true }) + (last ? decoder.decode() : "");
    } catch {
      return undefined;
    }
  };
}

/** UTF-8, or else Windows-1252 if nothing in the file speaks against it. */
function guessingDecoder(input: Input): Decoder {
  const utf8 = declaredDecoder("utf-8");
  let western: Decoder | undefined;
  let onlyAscii = true;
  return (bytes, last) => {
    const text = western ? undefined : utf8(bytes, last);
    if (text !== undefined) {
      onlyAscii &&= text.length === bytes.length;
      return text;
    }
    if (!western && !(onlyAscii && looksWestern(bytes))) return undefined;
    input.warn("it is not UTF-8, so it was read as Windows-1252.");
    western ??= declaredDecoder("windows-1252");
    return western(bytes, last);
  };
}

/** Western text has lone accented letters. Other scripts give runs of high bytes, and damaged UTF-8 still has pairs. */
function looksWestern(bytes: Uint8Array): boolean {
  const raw = Array.from(bytes, (byte) => String.fromCharCode(byte)).join("");
  return !/[\x80-\xff]{4}|[\xc2\xc3][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\x81\x8d\x8f\x90\x9d]/.test(raw);
}

async function undecodable(
  input: Input,
  encoding: string | undefined,
  position: number,
  bytes: Uint8Array,
): Promise<TableError> {
  if (!encoding && bytes.includes(0)) return notText(input);
  const lenient = new TextDecoder(encoding);
  let line = 1;
  for (let start = 0; start < position; start += PIECE_BYTES) {
    const piece = await input.source.read(start, Math.min(PIECE_BYTES, position - start));
    line += lenient.decode(piece, { stream: true }).split("\n").length - 1;
  }
  const lines = lenient.decode(bytes).split(LINE_END);
  const bad = Math.max(
    0,
    lines.findIndex((text) => text.includes("\uFFFD")),
  );
  const near = lines[bad].slice(Math.max(0, lines[bad].indexOf("\uFFFD") - 20));
  return input.error(`${show(near)} is not valid ${lenient.encoding.toUpperCase()}.`, {
    line: line + bad,
    hints: [{ option: "encoding", value: "windows-1252", when: "or the encoding that the file was saved in" }],
  });
}

export function notText(input: Input): TableError {
  return input.error("this is not text, nor a binary format that can be read.");
}
