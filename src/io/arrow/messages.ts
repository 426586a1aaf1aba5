import { Message, type Schema } from "apache-arrow";
import { Footer } from "apache-arrow/ipc/metadata/file";
import { SIGNATURES } from "../format.js";
import type { Input } from "../input.js";
import { startsWith, viewOf } from "../source.js";
import { checkHeader } from "./check-header.js";

const CONTINUATION = -1;
const TRAILER_BYTES = 4 + SIGNATURES.arrowFile.length;

export interface Frame {
  message: Message;
  body: Uint8Array;
}

/** The messages of an IPC file or stream. Each length is checked against the file before it is read. */
export async function* readFrames(input: Input): AsyncGenerator<Frame> {
  if (startsWith(await input.source.read(0, 8), SIGNATURES.arrowFile)) {
    const footer = await readFooter(input);
    yield schemaFrame(footer.schema);
    for (const block of [...footer.dictionaryBatches(), ...footer.recordBatches()]) {
      const frame = await readFrame(input, block.offset);
      if (!frame) throw input.damaged("the Arrow footer lists a batch that is not there");
      yield frame;
    }
    return;
  }
  const size = await input.source.size();
  for (let frame = await readFrame(input, 0); frame; frame = await readFrame(input, frame.end)) {
    yield frame;
    if (frame.end === size) return;
  }
}

export function schemaFrame(schema: Schema): Frame {
  return { message: Message.from(schema), body: new Uint8Array() };
}

/** A message's prefix and header as a stream holds them. Its body follows. */
export function encodeHeader(message: Message): Uint8Array {
  const header = Message.encode(message);
  const bytes = new Uint8Array(8 + padded(header.length));
  viewOf(bytes).setInt32(0, CONTINUATION, true);
  viewOf(bytes).setInt32(4, bytes.length - 8, true);
  bytes.set(header, 8);
  return bytes;
}

export function padded(bytes: number): number {
  return Math.ceil(bytes / 8) * 8;
}

async function readFooter(input: Input): Promise<Footer> {
  const end = (await input.source.size()) - TRAILER_BYTES;
  const trailer = await input.source.read(Math.max(end, 0), TRAILER_BYTES);
  if (!startsWith(trailer.subarray(4), SIGNATURES.arrowFile)) throw input.damaged("the Arrow footer is missing");
  const length = viewOf(trailer).getInt32(0, true);
  return Footer.decode(checkHeader(input, await input.readClaimed(end - length, length, "the Arrow footer"), "footer"));
}

async function readFrame(input: Input, start: number): Promise<(Frame & { end: number }) | undefined> {
  const readWord = async (at: number) => viewOf(await input.readClaimed(at, 4, "an Arrow message")).getInt32(0, true);
  const first = await readWord(start);
  // Writers before Arrow 0.15 put no marker before the length.
  const [headerStart, length] = first === CONTINUATION ? [start + 8, await readWord(start + 4)] : [start + 4, first];
  if (length === 0) return undefined;
  const message = Message.decode(
    checkHeader(input, await input.readClaimed(headerStart, length, "an Arrow message"), "message"),
  );
  const body = await input.readClaimed(headerStart + length, message.bodyLength, "an Arrow batch");
  return { message, body, end: headerStart + length + body.length };
}
