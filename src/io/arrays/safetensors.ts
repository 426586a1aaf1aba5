// The length of a JSON header, the header, and then the bytes of every tensor that it lists.
import { show } from "../../core/errors.js";
import type { Input } from "../input.js";
import { viewOf } from "../source.js";
import { chooseArray } from "./choose-array.js";
import { contiguousArray, type ItemCode, type StoredArray, storedBytes } from "./stored-array.js";

const LENGTH_BYTES = 8;
const MAX_HEADER_BYTES = 2 ** 24;

const CODES = new Map<unknown, ItemCode>([
  ["BOOL", "b1"],
  ["I8", "i1"],
  ["I16", "i2"],
  ["I32", "i4"],
  ["I64", "i8"],
  ["U8", "u1"],
  ["U16", "u2"],
  ["U32", "u4"],
  ["U64", "u8"],
  ["F16", "f2"],
  ["BF16", "bf2"],
  ["F32", "f4"],
  ["F64", "f8"],
]);

function isCounts(list: unknown): list is number[] {
  return Array.isArray(list) && list.every((item) => Number.isSafeInteger(item) && item >= 0);
}

export async function safetensorsArray(input: Input): Promise<StoredArray> {
  const length = Number(viewOf(await input.readClaimed(0, LENGTH_BYTES, "the header")).getBigUint64(0, true));
  if (length > MAX_HEADER_BYTES) throw input.damaged(`the header claims ${length} bytes`);
  const json = new TextDecoder().decode(await input.readClaimed(LENGTH_BYTES, length, "the header"));
  const { __metadata__, ...entries } = JSON.parse(json);

  const tensors = Object.entries(entries).map(([name, entry]) => {
    const { dtype, shape, data_offsets: offsets } = Object(entry);
    if (isCounts(shape) && isCounts(offsets) && offsets.length === 2) return { name, dtype, shape, offsets };
    throw input.damaged(`the tensor ${show(name)} lacks a shape or a place`);
  });
  const dataStart = LENGTH_BYTES + length;
  const dataBytes = tensors.reduce((end, { offsets }) => Math.max(end, offsets[1]), 0);
  await input.checkClaim(dataStart, dataBytes, "the header");

  const { name, dtype, shape, offsets } = chooseArray(input, tensors);
  const code = CODES.get(dtype);
  if (!code) throw input.error(`the tensor ${show(name)} has the type ${show(dtype)}. Save it with 16 bits or more.`);
  if (storedBytes(code, shape) !== offsets[1] - offsets[0]) {
    throw input.damaged(`the tensor ${show(name)} has ${offsets[1] - offsets[0]} bytes, which its shape does not fit`);
  }
  return contiguousArray(input, {
    code,
    shape,
    bigEndian: false,
    fortranOrder: false,
    dataStart: dataStart + offsets[0],
  });
}
