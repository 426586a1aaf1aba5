import { type Data, DataType, Message, RecordBatchReader } from "apache-arrow";
import { type RecordBatch as BatchHeader, DictionaryBatch } from "apache-arrow/ipc/metadata/message";
import type { Batches, Input } from "../input.js";
import { decompress } from "./decompress.js";
import { encodeHeader, type Frame, readFrames } from "./messages.js";

export function openArrow(input: Input): Batches {
  return async function* () {
    let selected: number[] | undefined;
    for await (const batch of await RecordBatchReader.from(checkedStream(input))) {
      if (!batch.data.children.every(isComplete)) throw input.damaged("an Arrow column is shorter than it claims");
      selected ??= input.selectColumns(batch.schema.fields.map((field) => field.name));
      yield selected.every((position, i) => position === i) && selected.length === batch.numCols
        ? batch
        : batch.selectAt(selected);
    }
  };
}

/** The file as a plain IPC stream, whose sizes Arrow's reader can safely believe. */
async function* checkedStream(input: Input): AsyncGenerator<Uint8Array> {
  let total = 0;
  for await (const frame of readFrames(input)) {
    const { message, body } = await unpack(input, frame);
    total += body.length;
    input.checkTableBytes(total);
    yield encodeHeader(message);
    if (body.length > 0) yield body;
  }
}

async function unpack(input: Input, { message, body }: Frame): Promise<Frame> {
  if (message.isSchema()) return { message, body };
  const header = message.header() as BatchHeader | DictionaryBatch;
  const packed = header instanceof DictionaryBatch ? header.data : header;
  if (packed.buffers.some(({ offset, length }) => offset < 0 || length < 0 || offset + length > body.length)) {
    throw input.damaged("an Arrow buffer lies outside its batch");
  }
  const [batch, plain] = await decompress(input, packed, body);
  // A value takes at least one bit, unless it is of the null type.
  const claimed = batch.nodes.reduce((most, node) => Math.max(most, node.length), batch.length);
  if (claimed > Math.max(plain.length * 8, 2 ** 20) || batch.length !== (batch.nodes[0]?.length ?? 0)) {
    throw input.damaged(`an Arrow batch of ${plain.length} bytes claims ${claimed} values`);
  }
  const unpacked = header instanceof DictionaryBatch ? new DictionaryBatch(batch, header.id, header.isDelta) : batch;
  return { message: Message.from(unpacked, plain.length), body: plain };
}

function isComplete({ type, length, stride, values, valueOffsets, children }: Data): boolean {
  if (length === 0 || DataType.isUnion(type)) return true;
  if (!children.every(isComplete)) return false;
  if (valueOffsets) return valueOffsets[length] <= (children[0] ?? values).length;
  if (DataType.isBool(type)) return values.length * 8 >= length;
  return (values ? [values] : children).every((part) => part.length >= length * stride);
}
