import {
  Bool,
  type DataType,
  Float16,
  Float32,
  Float64,
  Int8,
  Int16,
  Int32,
  Int64,
  Uint8,
  Uint16,
  Uint32,
  Uint64,
} from "apache-arrow";
import { show } from "../../core/errors.js";
import { SIGNATURES } from "../format.js";
import type { Input } from "../input.js";
import { startsWith, viewOf } from "../source.js";

const MAX_HEADER_BYTES = 2 ** 20;

const TYPES: Record<string, new () => DataType> = {
  b1: Bool,
  i1: Int8,
  i2: Int16,
  i4: Int32,
  i8: Int64,
  u1: Uint8,
  u2: Uint16,
  u4: Uint32,
  u8: Uint64,
  f2: Float16,
  f4: Float32,
  f8: Float64,
};

export interface NpyHeader {
  type: DataType;
  itemBytes: number;
  bigEndian: boolean;
  fortranOrder: boolean;
  shape: number[];
  dataStart: number;
}

/** The header is a Python dictionary literal. It is matched, never evaluated. */
export async function readNpyHeader(input: Input): Promise<NpyHeader> {
  const prefix = await input.readClaimed(0, 12, "the NPY header");
  if (!startsWith(prefix, SIGNATURES.npy)) throw input.error("this is not an NPY file.");
  const [start, length] =
    prefix[6] === 1 ? [10, viewOf(prefix).getUint16(8, true)] : [12, viewOf(prefix).getUint32(8, true)];
  if (length > MAX_HEADER_BYTES) throw input.damaged(`the NPY header claims ${length} bytes`);
  const text = new TextDecoder().decode(await input.readClaimed(start, length, "the NPY header"));

  const descr = /['"]descr['"]:\s*(?:['"]([<>|=]?)([^'"]*)|\[)/.exec(text);
  const order = /['"]fortran_order['"]:\s*(True|False)/.exec(text);
  const shape = /['"]shape['"]:\s*\(([\d\sL,]*)\)/.exec(text);
  if (!descr || !order || !shape) throw input.damaged("the NPY header lacks a type, an order or a shape");
  const [, byteOrder, code] = descr;
  if (!Object.hasOwn(TYPES, code)) {
    const kind = code === undefined ? "records" : `values of type ${show(code)}`;
    throw input.error(`the array holds ${kind}. Save it as booleans, integers or floats of up to 64 bits.`);
  }
  return {
    type: new TYPES[code](),
    itemBytes: Number(code[1]),
    bigEndian: byteOrder === ">",
    fortranOrder: order[1] === "True",
    shape: (shape[1].match(/\d+/g) ?? []).map(Number),
    dataStart: start + length,
  };
}
