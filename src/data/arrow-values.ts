import { lowerBound } from "../core/matrix.js";
import { type ArrowArray, DECIMAL, DICTIONARY, FLOAT, NULL } from "./arrow-types.js";
import type { FloatArray } from "./row-source.js";

/** Writes `count` values, from `first` on, to every `step`th place of `out` from `at` on. A null becomes NaN. */
export type Copier = (first: number, count: number, out: FloatArray, at: number, step: number) => void;

type Decoder = (index: number) => number;

/** The number of values before each array, and after the last. */
function startsOf(arrays: readonly ArrowArray[]): number[] {
  let total = 0;
  return [0, ...arrays.map(({ length }) => (total += length))];
}

export function halfToNumber(bits: number): number {
  const exponent = (bits >> 10) & 31;
  const fraction = bits & 1023;
  const size = exponent ? (1024 + fraction) * (1 << (exponent - 1)) : fraction;
  return (bits >> 15 ? -size : size) * (exponent < 31 ? 2 ** -24 : fraction ? Number.NaN : Infinity);
}

/** Reads 64-bit integers and decimals as 32-bit words, which is many times faster than through BigInt. */
function wideDecoder({ values, stride, offset }: ArrowArray, bitWidth: number, signed: boolean, scale = 0): Decoder {
  const width = bitWidth / 32;
  // Older versions slice every decimal as if it had 128 bits.
  const drift = values.BYTES_PER_ELEMENT === 4 ? (width - stride) * offset * 4 : 0;
  const start = values.byteOffset + drift;
  const words = new Uint32Array(values.buffer, start, (values.buffer.byteLength - start) >>> 2);
  const unit = Number(`1e${Math.abs(scale)}`);
  return (index: number): number => {
    let at = (index + 1) * width - 1;
    let value = signed ? words[at] | 0 : words[at];
    while (at > index * width) value = value * 2 ** 32 + words[--at];
    return scale < 0 ? value * unit : value / unit;
  };
}

/** Undefined where the buffer holds the numbers as they are. */
function decoderOf(array: ArrowArray): Decoder | undefined {
  const { type } = array;
  const { typeId, bitWidth } = type;
  if (typeId === NULL) return () => Number.NaN;
  if (typeId === DECIMAL) return wideDecoder(array, bitWidth ?? 128, true, type.scale);
  if (typeId === FLOAT) return type.precision ? undefined : (index) => halfToNumber(array.values[index]);
  if (typeId !== DICTIONARY) return bitWidth === 64 ? wideDecoder(array, 64, type.isSigned) : undefined;
  // Batches share a dictionary, so its entries are decoded only as they are needed.
  const { data } = array.dictionary;
  const starts = startsOf(data);
  const copiers = data.map(copierOf);
  const entry = new Float64Array(1);
  return (index) => {
    const key = Number(array.values[index]);
    const part = lowerBound(starts, key + 1) - 1;
    entry[0] = Number.NaN;
    copiers[part]?.(key - starts[part], 1, entry, 0, 1);
    return entry[0];
  };
}

export function copierOf(array: ArrowArray): Copier {
  const { values, nullCount } = array;
  const decode = decoderOf(array);
  return (first, count, out, at, step) => {
    if (decode) for (let index = 0; index < count; index++) out[at + index * step] = decode(first + index);
    else if (step === 1 && count > 32) out.set(values.subarray(first, first + count), at);
    else for (let index = 0; index < count; index++) out[at + index * step] = values[first + index];
    for (let index = 0; nullCount > 0 && index < count; index++) {
      if (!array.getValid(first + index)) out[at + index * step] = Number.NaN;
    }
  };
}
