import { show } from "../../core/errors.js";
import { SIGNATURES } from "../format.js";
import type { Input } from "../input.js";
import { startsWith, viewOf } from "../source.js";
import { type ArrayHeader, contiguousArray, isItemCode, type StoredArray, storedBytes } from "./stored-array.js";

const MAX_HEADER_BYTES = 2 ** 20;

/** `code` is NumPy's, and undefined for an array of records. */
export type NpyHeader = Omit<ArrayHeader, "code"> & { code: string | undefined };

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
  return {
    code: descr[2],
    bigEndian: descr[1] === ">",
    fortranOrder: order[1] === "True",
    shape: (shape[1].match(/\d+/g) ?? []).map(Number),
    dataStart: start + length,
  };
}

/** An archive's checksum is tested at the end of an entry, so there the array must reach the end. */
export async function npyArray(input: Input, place: "file" | "entry" = "file"): Promise<StoredArray> {
  const header = await readNpyHeader(input);
  // NumPy has no bfloat16, so it saves that of JAX and ml_dtypes as two bytes of no type.
  if (header.code === "V2") input.warn("its values are two bytes of no type, so they were read as bfloat16.");
  const code = header.code === "V2" ? "bf2" : header.code;
  if (isItemCode(code)) {
    const spare =
      place === "entry" ? (await input.source.size()) - header.dataStart - storedBytes(code, header.shape) : 0;
    if (spare > 0) throw input.damaged(`an array ends ${spare} bytes before its entry does`);
    return contiguousArray(input, { ...header, code });
  }
  const kind = code === undefined ? "records" : `values of type ${show(code)}`;
  throw input.error(`the array holds ${kind}. Save it as booleans, integers or floats of up to 64 bits.`);
}
