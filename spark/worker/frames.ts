// Python and the worker take turns on stdin and stdout, so blocking calls lose nothing, and save a copy. Python sends
// frames, each after its length as a little-endian u32: a request, and then a list, which an empty frame ends. A reply
// is "R" for a result or "E" for an error, and then a frame. Most frames are messages, as in wire.ts.
import { readSync, writeSync } from "node:fs";
import { pack, unpack } from "./wire.js";

function readBytes(length: number): Buffer {
  const bytes = Buffer.allocUnsafeSlow(length);
  for (let filled = 0; filled < length; ) {
    const count = readSync(0, bytes, filled, length - filled, null);
    // Python has finished, or died.
    if (count === 0) process.exit(0);
    filled += count;
  }
  return bytes;
}

const readFrame = (): Buffer => readBytes(readBytes(4).readUInt32LE());

const NEVER_NOTIFIED = new Int32Array(new SharedArrayBuffer(4));
const FULL_PIPE_WAIT_MS = 0.2;

/** Starting a thread makes stdout non-blocking, and a full pipe is then an error. */
function writeSome(bytes: Uint8Array, from: number): number {
  try {
    return writeSync(1, bytes, from);
  } catch (error) {
    if (Object(error).code !== "EAGAIN") throw error;
    Atomics.wait(NEVER_NOTIFIED, 0, 0, FULL_PIPE_WAIT_MS);
    return 0;
  }
}

function writeReply(kind: "R" | "E", payload: Uint8Array): void {
  const head = Buffer.alloc(5, kind);
  head.writeUInt32LE(payload.length, 1);
  for (const bytes of [head, payload]) {
    for (let sent = 0; sent < bytes.length; ) sent += writeSome(bytes, sent);
  }
}

/** The rest of the current list. */
export function* readFrames(): Generator<Buffer> {
  for (let frame = readFrame(); frame.length > 0; frame = readFrame()) yield frame;
}

export function* readMessages<Message>(): Generator<Message> {
  for (const frame of readFrames()) yield unpack(frame);
}

export const readMessage = <Message>(): Message => unpack(readFrame());
export const replyBytes = (bytes: Uint8Array): void => writeReply("R", bytes);
export const reply = (message: unknown): void => writeReply("R", pack(message));
export const replyError = (code: string, parts: readonly unknown[]): void => writeReply("E", pack({ code, parts }));
