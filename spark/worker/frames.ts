// The wire to Python: frames on stdin and stdout, each after its length as a little-endian u32. An empty frame ends a
// list. The two sides take turns, so blocking calls lose nothing, and save a copy.
import { readSync, writeSync } from "node:fs";
import { type Table, tableFromIPC, tableToIPC } from "apache-arrow";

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

function writeFrame(payload: Uint8Array): void {
  const length = Buffer.alloc(4);
  length.writeUInt32LE(payload.length);
  for (const bytes of [length, payload]) {
    for (let sent = 0; sent < bytes.length; ) sent += writeSome(bytes, sent);
  }
}

function* readFrames(): Generator<Buffer> {
  for (let frame = readFrame(); frame.length > 0; frame = readFrame()) yield frame;
}

export const readJson = <Value>(): Value => JSON.parse(readFrame().toString());

export function readJsonList<Value>(): Value[] {
  return Array.from(readFrames(), (frame) => JSON.parse(frame.toString()));
}

export function* readTables(): Generator<Table> {
  for (const frame of readFrames()) yield tableFromIPC(frame);
}

/** A reply starts with a letter that says what it is. */
function reply(kind: "R" | "E", payload: Uint8Array): void {
  writeFrame(Buffer.concat([Buffer.from(kind), payload]));
}

export const replyJson = (value: unknown): void => reply("R", Buffer.from(JSON.stringify(value)));
export const replyTable = (table: Table): void => reply("R", tableToIPC(table));
export const replyError = (code: string, message: string): void =>
  reply("E", Buffer.from(JSON.stringify({ code, message })));
